"""Waiting for conditions, and looking at processes and their ports."""

import time
from contextlib import suppress

import psutil
import pytest

DEADLINE_SECONDS = 120


def wait_until(condition, what, details=str):
    """The first true value of `condition`. On failure, `details` is called for the logs."""
    deadline = time.monotonic() + DEADLINE_SECONDS
    while not (value := condition()):
        if time.monotonic() > deadline:
            pytest.fail(f"waited in vain until {what}\n{details()}")
        time.sleep(0.05)
    return value


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def listening(processes):
    """The (address, port) of every socket that the processes listen on."""
    sockets = set()
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            sockets |= {tuple(s.laddr) for s in process.net_connections() if s.status == psutil.CONN_LISTEN}
    return sockets


def family():
    """This process and all below it."""
    return [psutil.Process(), *psutil.Process().children(recursive=True)]

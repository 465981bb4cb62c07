import signal
import subprocess
import sys

import pytest

from eccsim.engine import interrupts
from eccsim.engine.interrupts import Interrupts


def test_a_deferred_signal_is_only_noted_and_the_handlers_come_back():
    before = signal.getsignal(signal.SIGTERM)
    with Interrupts(owns_process=True) as caught:
        caught.deferred = True
        signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGTERM)
    assert caught.signal == signal.SIGTERM
    assert signal.getsignal(signal.SIGTERM) == before


def test_otherwise_it_breaks_off_whatever_is_waiting():
    with Interrupts(owns_process=True), pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGTERM)


def test_a_programs_own_handler_stays():
    heard = []
    before = signal.signal(signal.SIGTERM, lambda number, frame: heard.append(number))
    try:
        with Interrupts(owns_process=False) as caught:
            signal.raise_signal(signal.SIGTERM)
    finally:
        signal.signal(signal.SIGTERM, before)
    assert (heard, caught.signal) == ([signal.SIGTERM], None)


def test_a_second_ctrl_c_ends_the_command_at_once():
    script = f"""
import signal, time
from eccsim.engine.interrupts import Interrupts
with Interrupts(owns_process=True) as caught:
    caught.deferred = True
    try:
        signal.raise_signal(signal.SIGINT)
        print("saving", flush=True)
        time.sleep({2 * interrupts.ECHO_SECONDS})
        signal.raise_signal(signal.SIGINT)
    finally:
        print("cleaning up", flush=True)
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert (ended.returncode, ended.stdout) == (130, "saving\n")

"""Who holds a store's lock, and whether that process still lives."""

import getpass
import os
import secrets
import socket
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

import psutil

ACTIVE_TOKENS: set[str] = set()
"""The writers of this process that have not ended."""


@dataclass(frozen=True)
class Holder:
    token: str
    user: str
    host: str
    pid: int
    system: str
    """Equal for processes that can see each other's ids: one boot of one host, and one container."""
    started: float | None
    """In seconds after the boot. It tells the holder from a later process with the same id."""

    @classmethod
    def this_process(cls) -> Self:
        try:
            user = getpass.getuser()
        except (KeyError, OSError):  # a container's user may have no name
            user = "an unnamed user"
        return cls(
            secrets.token_hex(8), user, socket.gethostname(), os.getpid(), _system(), _started(os.getpid())
        )

    def __str__(self) -> str:
        return f"process {self.pid} of {self.user} on {self.host}"

    def life(self) -> Literal["alive", "dead", "unknown"]:
        if (self.host, self.system) != (socket.gethostname(), _system()):
            return "unknown"
        if self.pid == os.getpid():
            return "alive" if self.token in ACTIVE_TOKENS else "dead"
        if not psutil.pid_exists(self.pid):
            return "dead"
        started = _started(self.pid)
        if started is None or self.started is None or abs(started - self.started) > 1:
            return "unknown"
        with suppress(psutil.Error):
            return "dead" if psutil.Process(self.pid).status() == psutil.STATUS_ZOMBIE else "alive"
        return "unknown"


def _system() -> str:
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{boot} {os.readlink('/proc/self/ns/pid')}"
    except OSError:
        return ""


def _started(pid: int) -> float | None:
    try:
        return round(psutil.Process(pid).create_time() - psutil.boot_time(), 2)
    except (psutil.Error, OSError):
        return None

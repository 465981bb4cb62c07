"""Starts a supervisor on each host, relays what it prints, and starts it again when it is lost."""

import json
import subprocess
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from distributed import Client, Security

from eccsim.engine.clusters.resources import warn_of_file_limit
from eccsim.engine.clusters.supervisor import READY
from eccsim.errors import RunError
from eccsim.store import time_limit

FIRST_PAUSE_SECONDS = 1
LONGEST_PAUSE_SECONDS = 60
STOP_SECONDS = 3


@dataclass(frozen=True)
class Host:
    name: str
    command: Sequence[str]
    """Runs a supervisor there, with its standard input and output here."""
    cores: int | None
    """None for all that it has."""
    environment: Mapping[str, str] | None = field(default=None, repr=False)


def supervisor_command(python: str) -> list[str]:
    # Not multiprocessing, which would run the user's script again. -P keeps the working folder off the path.
    return [python, "-P", "-m", "eccsim.engine.clusters.supervisor"]


class Link(threading.Thread):
    """The connection to one host's supervisor."""

    def __init__(self, host: Host, orders: dict[str, Any], say: Callable[[str], None]) -> None:
        super().__init__(name=f"eccsim-{host.name}", daemon=True)
        self.host = host
        self.ready = False
        self._orders = {**orders, "name": host.name, "cores": host.cores}
        self._say = say
        self._stopping = threading.Event()
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None

    def run(self) -> None:
        pause = FIRST_PAUSE_SECONDS
        while True:
            began = time.monotonic()
            self._attend()
            if self._stopping.is_set():
                return
            if not self.ready:  # trying a wrong password again and again gets an account locked
                self._say(f"{self.host.name}: eccsim did not start, so this host is not used")
                return
            if time.monotonic() - began > LONGEST_PAUSE_SECONDS:
                pause = FIRST_PAUSE_SECONDS
            self._say(f"{self.host.name}: its workers are lost; starting new ones in {pause} s")
            self._stopping.wait(pause)
            pause = min(2 * pause, LONGEST_PAUSE_SECONDS)

    def _attend(self) -> None:
        """Run one supervisor to its end."""
        with self._lock:
            if self._stopping.is_set():
                return
            try:
                # In its own session, it does not get the terminal's Ctrl-C: the coordinator saves first.
                process = self._process = subprocess.Popen(
                    self.host.command,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.STDOUT,
                    env=self.host.environment,
                    start_new_session=True,
                )
            except OSError as error:
                self._say(f"{self.host.name}: {error}")
                return
            assert process.stdin is not None
            assert process.stdout is not None
            with suppress(OSError):  # it has failed already, and its output says why
                process.stdin.write(json.dumps(self._orders).encode() + b"\n")
                process.stdin.flush()
        with suppress(BrokenPipeError), process:
            for data in process.stdout:
                line = data.decode(errors="replace").rstrip()
                if line.endswith(READY):
                    self.ready = True
                elif line and not self._stopping.is_set():
                    self._say(f"{self.host.name}: {line}")

    def hang_up(self) -> None:
        with self._lock:
            self._stopping.set()
            if self._process is not None and self._process.stdin is not None:
                with suppress(OSError):
                    self._process.stdin.close()

    def wait(self, deadline: float) -> None:
        if self._process is None:
            return
        # A dead link, or a fork of this process that holds the pipe open, keeps the news from arriving.
        for end in (self._process.terminate, self._process.kill):
            try:
                self._process.wait(max(deadline - time.monotonic(), 0))
                return
            except subprocess.TimeoutExpired:
                end()
                deadline = time.monotonic() + 1
        self._process.wait()


@contextmanager
def supervised(
    hosts: Sequence[Host], client: Client, security: Security, *, processes: bool, say: Callable[[str], None]
) -> Iterator[None]:
    """Keep workers on the hosts. It is entered as soon as one supervisor runs."""
    keys = ("require_encryption", "tls_ca_file", "tls_worker_cert", "tls_worker_key")
    orders = {
        "scheduler": client.scheduler_info()["address"],
        "security": {key: getattr(security, key) for key in keys},
        "processes": processes,
    }
    workers = sum((host.cores or 1) if processes else 1 for host in hosts)
    warn_of_file_limit(workers, say)
    links = [Link(host, orders, say) for host in hosts]
    try:
        for link in links:
            link.start()
        while not any(link.ready for link in links):
            if not any(link.is_alive() for link in links):
                raise RunError("no host could start workers; the lines above say why")
            time_limit.sleep(0.02, "a host to start its workers")
        yield
    finally:
        for link in links:
            link.hang_up()
        deadline = time.monotonic() + STOP_SECONDS
        for link in links:
            link.wait(deadline)

"""Ctrl-C, SIGTERM and SIGHUP as requests to stop, so that none strikes amid the book-keeping."""

import os
import signal
import threading
import time
from types import FrameType
from typing import Any, Self

ECHO_SECONDS = 0.05
"""Wrappers such as `timeout` pass on a Ctrl-C that the terminal has delivered already."""
HANG_UP = getattr(signal, "SIGHUP", None)


class Interrupts:
    """A signal raises KeyboardInterrupt, unless it is `deferred`. Either way `signal` tells which it was.

    The command line `owns_process`: there a second Ctrl-C exits on the spot. In a user's program it raises
    KeyboardInterrupt, and handlers that the program has set stay in place.
    """

    def __init__(self, owns_process: bool) -> None:
        self.signal: signal.Signals | None = None
        self.deferred = False
        self._owns_process = owns_process
        self._first_at = 0.0
        self._terminals: list[int] = []
        self._previous: dict[signal.Signals, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            self._terminals = [descriptor for descriptor in (1, 2) if os.isatty(descriptor)]
            for number in filter(None, (signal.SIGINT, signal.SIGTERM, HANG_UP)):
                handler = signal.getsignal(number)
                if number == HANG_UP and handler == signal.SIG_IGN:  # as under nohup
                    continue
                if self._owns_process or handler in (signal.SIG_DFL, signal.default_int_handler):
                    self._previous[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, handler)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        if number == HANG_UP:
            self._leave_closed_terminal()
        if self.signal is None:
            self.signal, self._first_at = signal.Signals(number), time.monotonic()
            if not self.deferred:
                raise KeyboardInterrupt
        elif number == signal.SIGINT and time.monotonic() - self._first_at > ECHO_SECONDS:
            if self._owns_process:
                os._exit(128 + signal.SIGINT)  # The store is made to survive this.
            raise KeyboardInterrupt

    def _leave_closed_terminal(self) -> None:
        """Every write to it would fail, and Python would end with a status of its own."""
        for descriptor in self._terminals:
            if not os.isatty(descriptor):
                with open(os.devnull, "wb") as nowhere:
                    os.dup2(nowhere.fileno(), descriptor)

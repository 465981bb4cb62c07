"""Ctrl-C and SIGTERM as requests to stop, so that they never strike in the middle of the book-keeping."""

import os
import signal
import threading
import time
from types import FrameType
from typing import Any, Self

ECHO_SECONDS = 0.05
"""Wrappers such as `timeout` pass on a Ctrl-C that the terminal has delivered already."""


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
        self._previous: dict[signal.Signals, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                handler = signal.getsignal(number)
                if self._owns_process or handler in (signal.SIG_DFL, signal.default_int_handler):
                    self._previous[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, handler)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        if self.signal is None:
            self.signal, self._first_at = signal.Signals(number), time.monotonic()
            if not self.deferred:
                raise KeyboardInterrupt
        elif number == signal.SIGINT and time.monotonic() - self._first_at > ECHO_SECONDS:
            if self._owns_process:
                os._exit(128 + signal.SIGINT)  # The store is made to survive this.
            raise KeyboardInterrupt

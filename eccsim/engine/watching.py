"""Showing a run's results so far to the caller's function."""

import time
from collections.abc import Callable
from typing import Any

from eccsim.store.reader import open_store

MOST_SHARE = 0.25
"""Of the run's time. No chunk is handed out while the function runs."""


class Watcher:
    def __init__(self, location: str, function: Callable[[Any], object]) -> None:
        self._location, self._function, self._due = location, function, 0.0

    def __call__(self) -> None:
        """After a checkpoint. A slow function, or a large store, makes it skip some."""
        began = time.monotonic()
        if began >= self._due:
            self._function(open_store(self._location))
            self._due = began + (time.monotonic() - began) / MOST_SHARE

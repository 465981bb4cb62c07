"""One line of progress on standard error: redrawn in a terminal, and repeated ever more rarely in a log."""

import shutil
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Self

from eccsim.engine.durations import format_duration

REDRAW_SECONDS = 0.25
FIRST_LOG_SECONDS, LONGEST_LOG_SECONDS = 2.0, 600.0


class ProgressLine:
    """A standard error that is closed or full stops no run."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._started, self._width = clock, clock(), 0
        self._terminal = sys.stderr is not None and sys.stderr.isatty()
        self._due = self._started + self._pause(0)
        self._point_started = self._started

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._width:
            self._write(f"\r{'':{self._width + len('^C')}}\r")

    def next_point(self) -> None:
        self._point_started = self._clock()

    def is_due(self) -> bool:
        return self._clock() >= self._due

    def show(self, text: str, share_done: float) -> None:
        now = self._clock()
        self._due = now + self._pause(now - self._started)
        if share_done > 0:
            text += f", about {format_duration((now - self._point_started) * (1 / share_done - 1))} left"
        if self._terminal:
            text = text[: shutil.get_terminal_size().columns - 1]
            self._width = max(self._width, len(text))
        self._write(f"\r{text:{self._width}}" if self._terminal else f"{text}\n")

    def _pause(self, elapsed: float) -> float:
        return (
            REDRAW_SECONDS
            if self._terminal
            else min(max(elapsed / 2, FIRST_LOG_SECONDS), LONGEST_LOG_SECONDS)
        )

    def _write(self, text: str) -> None:
        if sys.stderr is not None:
            with suppress(OSError, ValueError):
                print(text, end="", file=sys.stderr, flush=True)

"""Tells the user why a first run seems to stand still."""

import logging
import time
from collections.abc import Callable
from typing import Self

from eccsim.engine.scheduling.planner import Planner

FIRST_RESULT_SECONDS = 3.0


class CompileNotice(logging.Handler):
    """Hears of compiling in this process. Of workers elsewhere it can only notice the silence."""

    def __init__(self, say: Callable[[str], None]) -> None:
        super().__init__()
        self._say = say
        self._said = False
        self._had_no_workers = time.monotonic()
        self._logger = logging.getLogger("eccsim.compile")
        self._level_before = self._logger.level

    def __enter__(self) -> Self:
        self._logger.addHandler(self)
        if not self._logger.isEnabledFor(logging.INFO):
            self._logger.setLevel(logging.INFO)
        return self

    def __exit__(self, *exception: object) -> None:
        self._logger.removeHandler(self)
        self._logger.setLevel(self._level_before)

    def emit(self, record: logging.LogRecord) -> None:
        self._say_once("Compiling kernels for this CPU. They are kept, so later runs start at once.")

    def watch(self, planner: Planner) -> None:
        if not planner.threads:
            self._had_no_workers = time.monotonic()
        elif not planner.results and time.monotonic() - self._had_no_workers > FIRST_RESULT_SECONDS:
            self._say_once("No result yet: workers compile each kernel the first time that they need it.")

    def _say_once(self, news: str) -> None:
        if not self._said:
            self._said = True
            self._say(news)

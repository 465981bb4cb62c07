"""Saves a run's progress in the background, so that a slow or failing store leaves no worker idle."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait

from eccsim.engine.durations import format_duration
from eccsim.engine.scheduling.planner import Planner
from eccsim.errors import RunError
from eccsim.plan.counts import Failures, Progress
from eccsim.plan.plan import Point
from eccsim.store.writer import Writer

PATIENCE_SECONDS = 600.0
"""How long a store may fail before the run ends."""
HURRIED_SECONDS = 15.0
"""The same once the run has been told to stop. Slurm kills a job 30 s after its SIGTERM."""
FIRST_PAUSE_SECONDS = 0.25
LONGEST_PAUSE_SECONDS = 15.0


class Checkpoints:
    """One is written at a time. Until it is safe, later results wait in the planner."""

    def __init__(self, writer: Writer, planner: Planner, interval: float, say: Callable[[str], None]) -> None:
        self._writer, self._planner, self._interval, self._say = writer, planner, interval, say
        self._writing: Future[None] | None = None
        self._due = time.monotonic() + interval
        self._failing_since = math.inf
        self._pause = FIRST_PAUSE_SECONDS

    def tick(self) -> bool:
        """Call it often; it never waits. True if a checkpoint has just become safe."""
        if self._writing is not None:
            return self._writing.done() and self._conclude(PATIENCE_SECONDS)
        if time.monotonic() >= self._due:
            self._begin()
        return False

    def flush(self, hurried: Callable[[], bool]) -> None:
        """Return when all results so far are safe."""
        hurried_at, complete = math.inf, False
        self._due, self._pause = 0.0, FIRST_PAUSE_SECONDS
        while True:
            if hurried():
                hurried_at = min(hurried_at, time.monotonic())
            last_try = time.monotonic() >= hurried_at + HURRIED_SECONDS
            if self._writing is None and (last_try or time.monotonic() >= self._due):
                self._begin()
                complete = True
            if self._writing is None:
                time.sleep(0.05)
            elif wait([self._writing], 0.05).done and self._conclude(0 if last_try else PATIENCE_SECONDS):
                if complete:
                    return
                self._due = 0.0

    def close(self) -> None:
        """Leave the writer alone, with all results noted in it."""
        if self._writing is not None:
            wait([self._writing])
        for change in self._planner.changes():
            self._writer.update(*change)

    def _begin(self) -> None:
        self._due = time.monotonic() + self._interval
        writing = self._writing = Future()
        arguments = writing, list(self._planner.changes())
        threading.Thread(target=self._write, args=arguments, name="eccsim-checkpoint", daemon=True).start()

    def _write(self, writing: Future[None], changes: list[tuple[Point, Progress, Failures]]) -> None:
        try:
            for change in changes:
                self._writer.update(*change)
            self._writer.checkpoint()
        except BaseException as error:
            writing.set_exception(error)
        else:
            writing.set_result(None)

    def _conclude(self, patience: float) -> bool:
        assert self._writing is not None
        error, self._writing, now = self._writing.exception(), None, time.monotonic()
        if error is None:
            if self._failing_since <= now:
                self._say("The store can be written again, and nothing was lost.")
            self._failing_since, self._pause = math.inf, FIRST_PAUSE_SECONDS
            return True
        cause = error.__cause__
        if not (isinstance(error, RunError) and isinstance(cause, OSError)):
            raise error
        if max(now - self._failing_since, 0) >= patience:
            raise error
        if self._failing_since > now:
            self._failing_since = now
            self._say(
                f"warning: cannot write to the store: {cause.strerror or cause}."
                f" The results are kept in memory, and saving is tried for {format_duration(patience)}."
            )
        self._due, self._pause = now + self._pause, min(2 * self._pause, LONGEST_PAUSE_SECONDS)
        return False

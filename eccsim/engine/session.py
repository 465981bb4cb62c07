"""One sitting of a sweep: from the store, through a cluster, back into the store."""

import math
import time
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import Any

from eccsim.engine.clusters.connect import connect
from eccsim.engine.durations import format_duration
from eccsim.engine.execution.driver import Driver
from eccsim.engine.interrupts import Interrupts
from eccsim.engine.progress.compile_notice import CompileNotice
from eccsim.engine.progress.display import Display
from eccsim.engine.progress.run_status import point_name
from eccsim.engine.scheduling.planner import Planner
from eccsim.errors import RunError
from eccsim.plan.plan import Plan
from eccsim.store.writer import Writer

CHECKPOINT_SECONDS = 2.0
TRACEBACKS = 5


@dataclass
class Session:
    plan: Plan
    location: str
    display: Display
    interrupts: Interrupts
    deadline: float = math.inf
    """On the monotonic clock."""
    chunk_frames: int | None = None

    def run(self, **where: Any) -> Planner:
        """Work until all points end, the deadline passes or a signal comes. `where` goes to `connect`."""
        say = self.display.say
        processes = not all(point.decoder.builtin for point in self.plan.points)
        cluster = connect(**where, processes=processes, say=say)
        started = time.monotonic()
        # The store closes first, since a cluster may be slow to go, and a batch system may not wait.
        with ExitStack() as stack, Writer(self.location, self.plan) as writer:
            planner = Planner(self.plan, writer.progress, self.chunk_frames)
            _save(planner, writer)
            if not planner.open:
                say(f"Nothing to do: {self.location} has all {len(planner.tracks)} points.")
                return planner
            say(f"Running {len(planner.open)} of {len(planner.tracks)} points into {self.location}")
            client = stack.enter_context(cluster)
            driver = stack.enter_context(closing(Driver(client, self.plan, planner, say)))
            self.interrupts.deferred = True
            try:
                self._work(driver, planner, writer)
            finally:
                self.display.update(planner, self.plan.experiment.axis, last=True)
            _save(planner, writer)
        self.interrupts.deferred = False
        say(self._parting_words(planner, time.monotonic() - started))
        return planner

    def _work(self, driver: Driver, planner: Planner, writer: Writer) -> None:
        axis = self.plan.experiment.axis
        checkpoint = time.monotonic() + CHECKPOINT_SECONDS
        with CompileNotice(self.display.say) as compiling:
            while planner.open and self.interrupts.signal is None and time.monotonic() < self.deadline:
                try:
                    driver.step()
                except RunError:
                    _save(planner, writer)
                    raise
                while planner.newly_ended:
                    self.display.ended(planner.newly_ended.popleft(), axis)
                self.display.update(planner, axis)
                compiling.watch(planner)
                if time.monotonic() >= checkpoint:
                    checkpoint = time.monotonic() + CHECKPOINT_SECONDS
                    _save(planner, writer)

    def _parting_words(self, planner: Planner, seconds: float) -> str:
        if not planner.open:
            return f"Ran for {format_duration(seconds)}. The results are in {self.location}"
        why = "at the time limit" if self.interrupts.signal is None else f"by {self.interrupts.signal.name}"
        return (
            f"Stopped {why} with {len(planner.open)} of {len(planner.tracks)} points unfinished."
            f" The work so far is saved in {self.location}: run the same command again to continue."
        )


def failure_report(planner: Planner, axis: str) -> str | None:
    """The failed points with their tracebacks, each traceback once."""
    names: dict[str, list[str]] = {}
    for track in planner.tracks:
        if track.ledger.status == "failed":
            names.setdefault(track.ledger.error, []).append(point_name(track, axis))
    if not names:
        return None
    failed = sum(map(len, names.values()))
    parts = [f"{failed} of {len(planner.tracks)} points failed; the next run tries them again."]
    for error, points in list(names.items())[:TRACEBACKS]:
        others = f" (and {len(points) - 1} more)" if len(points) > 1 else ""
        parts.append(f"{points[0]}{others}:\n{error}")
    if len(names) > TRACEBACKS:
        parts.append(f"There were {len(names) - TRACEBACKS} other errors.")
    return "\n\n".join(parts)


def _save(planner: Planner, writer: Writer) -> None:
    for point, progress, failures in planner.changes():
        writer.update(point, progress, failures)
    writer.checkpoint()

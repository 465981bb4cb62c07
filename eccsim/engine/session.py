"""One sitting of a sweep: from the store, through a cluster, back into the store."""

import math
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from typing import Any

from eccsim.engine.checkpoints import Checkpoints
from eccsim.engine.clusters.connect import connect
from eccsim.engine.durations import format_duration
from eccsim.engine.execution.driver import Driver
from eccsim.engine.interrupts import Interrupts
from eccsim.engine.progress.compile_notice import CompileNotice
from eccsim.engine.progress.display import Display
from eccsim.engine.progress.run_status import point_name
from eccsim.engine.scheduling.planner import Planner
from eccsim.engine.scheduling.window_notes import shortened
from eccsim.engine.scheduling.window_planner import planner_for
from eccsim.errors import RunError
from eccsim.plan.counts import Progress
from eccsim.plan.plan import Plan
from eccsim.store import time_limit
from eccsim.store.reader import preview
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
    after_checkpoint: Callable[[], None] | None = None
    _cluster_failure: str | None = field(default=None, init=False)

    def run(self, **where: Any) -> Planner:
        """Work until all points end, the deadline passes or a signal comes. `where` goes to `connect`."""
        try:
            with time_limit.until(self.deadline):
                planner = self._run(where)
            for warning in shortened(planner.warnings()):
                self.display.say(f"warning: {warning}")
            return planner
        except time_limit.OutOfTime as waiting_for:
            self.display.say(
                f"Stopped at the time limit, while waiting for {waiting_for}."
                " Nothing is lost: run the same command again to continue."
            )
        stored = preview(self.location, self.plan)
        return planner_for(self.plan, lambda point: stored.get(point.key, Progress()))

    def _run(self, where: dict[str, Any]) -> Planner:
        say = self.display.say
        processes = not (self.plan.experiment.builtin and all(point.builtin for point in self.plan.points))
        cluster = connect(**where, processes=processes, say=say, give_up=self._give_up)
        started = time.monotonic()
        # The store closes first, since a cluster may be slow to go, and a batch system may not wait.
        with ExitStack() as stack, Writer(self.location, self.plan, say) as writer:
            planner = planner_for(writer.without_twins(), writer.progress, self.chunk_frames)
            with closing(Checkpoints(writer, planner, CHECKPOINT_SECONDS, say)) as checkpoints:
                checkpoints.flush(self._told_to_stop)
                if not planner.open:
                    say(f"Nothing to do: {self.location} has all {len(planner.wanted())} points.")
                    return planner
                say(f"Running {planner.work_left()} into {self.location}")
                client = stack.enter_context(cluster)
                driver = stack.enter_context(closing(Driver(client, self.plan, planner, say)))
                self.interrupts.deferred = True
                try:
                    self._work(driver, planner, checkpoints)
                finally:
                    self.display.update(planner, self.plan.experiment.axis, last=True)
                checkpoints.flush(self._told_to_stop)
        self.interrupts.deferred = False
        say(self._parting_words(planner, time.monotonic() - started))
        return planner

    def _work(self, driver: Driver, planner: Planner, checkpoints: Checkpoints) -> None:
        axis = self.plan.experiment.axis
        with CompileNotice(self.display.say) as compiling:
            while planner.open and not self._told_to_stop():
                if self._cluster_failure is not None:
                    raise RunError(self._cluster_failure)
                driver.step()
                while planner.newly_ended:
                    self.display.ended(planner.newly_ended.popleft(), axis)
                self.display.update(planner, axis)
                compiling.watch(planner)
                if checkpoints.tick() and self.after_checkpoint:
                    self.after_checkpoint()

    def _told_to_stop(self) -> bool:
        return self.interrupts.signal is not None or time.monotonic() >= self.deadline

    def _give_up(self, reason: str) -> None:
        """From any thread."""
        self._cluster_failure = reason

    def _parting_words(self, planner: Planner, seconds: float) -> str:
        if not planner.open:
            return f"Ran for {format_duration(seconds)}. The results are in {self.location}"
        why = "at the time limit" if self.interrupts.signal is None else f"by {self.interrupts.signal.name}"
        return (
            f"Stopped {why} with {planner.work_left()} unfinished."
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
    parts = [f"{failed} of {len(planner.wanted())} points failed; the next run tries them again."]
    for error, points in list(names.items())[:TRACEBACKS]:
        others = f" (and {len(points) - 1} more)" if len(points) > 1 else ""
        parts.append(f"{points[0]}{others}:\n{error}")
    if len(names) > TRACEBACKS:
        parts.append(f"There were {len(names) - TRACEBACKS} other errors.")
    return "\n\n".join(parts)

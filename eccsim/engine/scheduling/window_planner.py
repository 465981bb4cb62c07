"""The planner of a sweep with a window: each curve's search decides which points get chunks."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from eccsim.engine.scheduling.ledger import Chunk, Ledger
from eccsim.engine.scheduling.planner import Planner, Track
from eccsim.engine.scheduling.point_queue import Pair
from eccsim.engine.scheduling.window_evidence import NO_RUN, Depth, Evidence
from eccsim.engine.scheduling.window_notes import notes_on
from eccsim.engine.scheduling.window_search import CurveSearch
from eccsim.plan.counts import NO_FAILURES, Failures, Progress
from eccsim.plan.plan import Plan, Point
from eccsim.plan.window import FIRST_FAILURES, Rules, Window, rules_for


def planner_for(plan: Plan, stored: Callable[[Point], Progress], chunk_frames: int | None = None) -> Planner:
    if plan.window is None:
        return Planner(plan, stored, chunk_frames)
    return WindowPlanner(plan, plan.window, stored, chunk_frames)


@dataclass(eq=False)
class Curve:
    pair: Pair
    indices: list[int] = field(default_factory=list)
    """Of its points in the plan, by rising axis value."""
    search: CurveSearch = field(init=False)


@dataclass(slots=True)
class Member:
    """A point's part in its curve."""

    curve: Curve
    place: int
    stored: Progress
    """All that the store keeps of a point that the search never asks for."""
    depth: Depth = Depth.NONE
    """That of its ledger."""
    failures: list[Failures] = field(default_factory=list)
    """Counted, and not reported yet."""

    @property
    def asked(self) -> Depth:
        return self.curve.search.depths[self.place]

    @property
    def evidence(self) -> Evidence:
        return self.curve.search.points[self.place]


class WindowPlanner(Planner):
    """A point that is neither running nor shown has the status `skipped`.

    Threads that would be idle glance at points that a bisection may come to. Such a guess is not open,
    and nothing of it is stored until the search asks for it, since it depends on the cluster.
    """

    def __init__(
        self, plan: Plan, window: Window, stored: Callable[[Point], Progress], chunk_frames: int | None = None
    ) -> None:
        super().__init__(replace(plan, points=()), stored, chunk_frames)
        self.curves: dict[Pair, Curve] = {}
        self._axis = plan.experiment.axis
        self._members: dict[int, Member] = {}
        self._due: list[int] = []
        """The points whose ledgers may be behind what the search asks."""
        self._hunches: dict[Curve, Iterator[int]] = {}
        self._guesses: deque[Track] = deque()
        for index, point in enumerate(plan.points):
            self.tracks.append(track := Track(point, _idle(index, point, stored(point))))
            if track.pair not in self.curves:
                self.curves[track.pair] = Curve(track.pair)
            self.curves[track.pair].indices.append(index)
        for curve in self.curves.values():
            self._begin(curve, plan, window, stored)
        self.newly_ended.clear()

    def take(self, prepared: Pair | None = None, idle: bool = True) -> Chunk | None:
        chunk = super().take(prepared, idle)
        if chunk is None and self.open and self._chunks_out < min(self.threads, self.window):
            return self._guess()
        return chunk

    def changes(self) -> Iterator[tuple[Point, Progress, Failures]]:
        while self._changed:
            index = self._changed.pop()
            track, member = self.tracks[index], self._members[index]
            if member.asked == Depth.NONE:
                yield track.point, replace(member.stored, status="skipped", error=""), NO_FAILURES
                continue
            progress = self._collect(track)
            failures, member.failures = np.concatenate([NO_FAILURES, *member.failures]), []
            yield track.point, progress, failures

    def wanted(self) -> list[int]:
        return [
            index
            for index, track in enumerate(self.tracks)
            if track.ledger.status != "skipped" and self._members[index].asked
        ]

    def searching(self) -> int:
        return sum(not curve.search.finished for curve in self.curves.values())

    def is_short_run(self, index: int) -> bool:
        return self._members[index].depth < Depth.FULL

    def work_left(self) -> str:
        return f"{self.searching()} of {len(self.curves)} curves"

    def warnings(self) -> list[str]:
        return [
            f"{', '.join(curve.pair)}: the curve {note}"
            for curve in self.curves.values()
            if curve.search.finished
            for note in notes_on(
                curve.search, self._axis, [self.tracks[i].point.value for i in curve.indices]
            )
        ]

    def _begin(self, curve: Curve, plan: Plan, window: Window, stored: Callable[[Point], Progress]) -> None:
        curve.indices.sort(key=lambda index: plan.points[index].value)
        bits = plan.points[curve.indices[0]].code.bits_per_frame
        short_runs = plan.experiment.estimator != "importance"
        rules = rules_for(window, plan.stop, bits) if short_runs else Rules(plan.stop, plan.stop, plan.stop)
        points = []
        for place, index in enumerate(curve.indices):
            progress = stored(plan.points[index])
            self._members[index] = Member(curve, place, progress)
            points.append(Evidence(rules, bits, progress.counted, progress.first_failures))
        self._changed.update(curve.indices)
        curve.search = CurveSearch(
            window, points, lambda place: self._due.append(curve.indices[place]), short_runs
        )
        self._follow(curve)

    def _settle(self, track: Track, change: Callable[[], None]) -> None:
        ledger = track.ledger
        member = self._members[ledger.index]
        super()._settle(track, change)
        if ledger.ended and member.depth < Depth.FULL and not (ledger.status == "failed" and member.asked):
            self.newly_ended.pop()
        if not member.asked:
            if ledger.status == "failed":  # It is tried again if the search comes to it.
                track.ledger, member.depth = _idle(ledger.index, track.point, member.stored), Depth.NONE
        elif ledger.ended or len(member.evidence.first_failures) < FIRST_FAILURES:
            self._due.append(ledger.index)
            self._follow(member.curve)

    def _follow(self, curve: Curve) -> None:
        """Let the search take in the results, and start the runs that it asks for."""
        search, gaps = curve.search, curve.search.gaps
        while True:
            while self._due:
                self._catch_up(self._due.pop())
            search.advance()
            if not self._due:
                break
        if search.gaps != gaps:
            self._hunches[curve] = search.hunches()
        if search.finished:
            for place in search.sides().keys() - search.shown():
                self.tracks[curve.indices[place]].ledger.status = "skipped"
                self._changed.add(curve.indices[place])

    def _catch_up(self, index: int) -> None:
        """A shorter run that is going on is left to end first, so that none of its chunks is wasted."""
        track, member = self.tracks[index], self._members[index]
        self._changed.add(index)
        progress = self._collect(track) if member.depth else member.stored
        if track.ledger.ended and track.ledger.status != "failed" and member.asked > member.depth:
            self._deepen(track, member.asked, progress)
            self._collect(track)
            if track.ledger.ended and member.depth == Depth.FULL:
                self.newly_ended.append(track)
        if not track.ledger.ended:
            self.open.add(index)
            self._line_up(track)
        elif member.depth < Depth.FULL and track.ledger.status != "failed":
            track.ledger.status = "skipped"

    def _deepen(self, track: Track, depth: Depth, progress: Progress) -> None:
        member = self._members[track.ledger.index]
        track.ledger = Ledger(track.ledger.index, member.evidence.rule(depth), member.evidence.bits, progress)
        member.depth = depth

    def _collect(self, track: Track) -> Progress:
        member = self._members[track.ledger.index]
        progress, failures = track.ledger.report()
        member.evidence.add(progress.counted, failures)
        member.failures += [failures] * bool(len(failures))
        return progress

    def _line_up(self, track: Track) -> None:
        if self._members[track.ledger.index].asked:
            super()._line_up(track)
        elif not track.ledger.lent and not track.deaths:
            self._guesses.append(track)

    def _guess(self) -> Chunk | None:
        """A guess has one chunk out at a time. The curves take turns to start new ones."""
        while self._guesses or self._hunches:
            if not self._guesses:
                curve = next(iter(self._hunches))
                hunches = self._hunches.pop(curve)
                if (place := next(hunches, None)) is not None:
                    self._hunches[curve] = hunches
                    track, member = self.tracks[curve.indices[place]], self._members[curve.indices[place]]
                    if not member.depth:
                        self._deepen(track, Depth.GLANCE, member.stored)
                        self._line_up(track)
                continue
            track = self._guesses.popleft()
            member = self._members[track.ledger.index]
            likely = any(min(gap) < member.place < max(gap) for gap in member.curve.search.gaps)
            if likely and not member.asked and self._worth_a_chunk(track):
                return self._lend(track)
        return None


def _idle(index: int, point: Point, stored: Progress) -> Ledger:
    ledger = Ledger(index, NO_RUN, point.code.bits_per_frame, Progress(stored.counted))
    ledger.status = "skipped"
    return ledger

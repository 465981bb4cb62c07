"""The planner of a sweep with a window: each curve's search decides which points get chunks."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from eccsim.engine.scheduling.ledger import Chunk, Ledger
from eccsim.engine.scheduling.planner import Planner, Track
from eccsim.engine.scheduling.point_queue import Pair, PointQueue
from eccsim.engine.scheduling.window_curve import Curve, Member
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


class WindowPlanner(Planner):
    """A point that is neither running nor shown has the status `skipped`.

    Threads that would be idle start the runs that a search may ask for next. Such a guess is not open,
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
        self._hunches: dict[Curve, Iterator[tuple[int, Depth]]] = {}
        self._guesses = PointQueue()
        self._turns = itertools.count()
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
        if ledger.ended:
            self.newly_ended.pop()  # Most runs that end are no news.
        if not member.asked:
            if ledger.status == "failed":  # It is tried again if the search comes to it.
                self._forget(track)
        elif ledger.ended or len(member.evidence.first_failures) < FIRST_FAILURES:
            self._due.append(ledger.index)
            self._follow(member.curve)

    def _follow(self, curve: Curve) -> None:
        """Let the search take in the results, and start the runs that it asks for."""
        search, outlook = curve.search, curve.search.outlook
        while True:
            while self._due:
                self._catch_up(self._due.pop())
            search.advance()
            if not self._due:
                break
        if search.outlook != outlook:
            self._hunches[curve] = search.outlook.runs()
        if search.finished:
            for place in search.sides().keys() - search.shown():
                self.tracks[curve.indices[place]].ledger.status = "skipped"
                self._changed.add(curve.indices[place])

    def _catch_up(self, index: int) -> None:
        """A shorter run that is going on is left to end first, so that none of its chunks is wasted."""
        track, member = self.tracks[index], self._members[index]
        self._changed.add(index)
        if member.depth > member.asked:
            self._forget(track)
        progress = self._collect(track) if member.depth else member.stored
        if track.ledger.ended and track.ledger.status != "failed" and member.asked > member.depth:
            self._deepen(track, member.asked, progress)
            self._collect(track)
        if not track.ledger.ended:
            self.open.add(index)
            self._line_up(track)
        elif member.depth < Depth.FULL and track.ledger.status != "failed":
            track.ledger.status = "skipped"
        elif not member.announced:
            member.announced = True
            self.newly_ended.append(track)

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
        if (member := self._members[track.ledger.index]).asked:
            super()._line_up(track)
        elif not track.deaths:
            self._guesses.enter(track.ledger.index, track.pair, 0, member.turn)

    def _guess(self) -> Chunk | None:
        """Guesses are served in the order in which they began. The curves take turns to begin new ones."""
        while (index := self._guesses.next(None, 0)) is not None or self._hunches:
            if index is None:
                self._begin_guess(next(iter(self._hunches)))
            elif self._members[index].is_promising(self.tracks[index]) and self._worth_a_chunk(
                self.tracks[index]
            ):
                return self._lend(self.tracks[index])
            else:
                self._guesses.leave(index)
        return None

    def _begin_guess(self, curve: Curve) -> None:
        hunches = self._hunches.pop(curve)
        for place, depth in hunches:
            track, member = self.tracks[curve.indices[place]], self._members[curve.indices[place]]
            if not member.asked and depth >= member.depth:
                if depth > member.depth:
                    self._forget(track)
                    self._deepen(track, depth, member.stored)
                    member.turn = next(self._turns)
                self._line_up(track)
                self._hunches[curve] = hunches
                return

    def _forget(self, track: Track) -> None:
        """Only a guess can be forgotten: the search and the store have seen nothing of it."""
        member = self._members[track.ledger.index]
        self._chunks_out -= len(track.ledger.lent)
        track.ledger, member.depth = _idle(track.ledger.index, track.point, member.stored), Depth.NONE


def _idle(index: int, point: Point, stored: Progress) -> Ledger:
    ledger = Ledger(index, NO_RUN, point.code.bits_per_frame, Progress(stored.counted))
    ledger.status = "skipped"
    return ledger

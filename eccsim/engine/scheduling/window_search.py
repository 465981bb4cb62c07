"""Which points of one curve are run, and how far: a state machine without Dask, disk or clock.

Short runs bisect the axis for the top of the window. From there, full runs spread up and down the curve
until one lies outside the window on each side. The search is a few strands of reasoning, written as
generators, each of which waits for the one result that it needs next. Results depend on the point alone,
and no strand looks at another. So they ask for the same runs in the end, whatever the order of the results,
and a resumed run gets to the same state by going through them again.
"""

from collections.abc import Callable, Generator, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

from eccsim.engine.scheduling.window_evidence import Depth, Evidence
from eccsim.engine.scheduling.window_outlook import Outlook
from eccsim.plan.counts import Counts
from eccsim.plan.window import Window

T = TypeVar("T")
Steps = Generator[None, None, T]

SURVEY = 4
"""The axis is first cut into so many parts, which also shows a curve that turns back."""
MARGIN = 2.5
"""A point whose first failures come this much faster than at the low edge is taken to be above it."""


class CurveSearch:
    """`points` are by rising axis value, and `ask` is told the place of each that must run further.

    Without `short_runs` it bisects with full ones, since weighted frames leave no record of their start.
    """

    def __init__(
        self, window: Window, points: Sequence[Evidence], ask: Callable[[int], None], short_runs: bool = True
    ) -> None:
        self.window, self.points = window, points
        self.depths = [Depth.NONE] * len(points)
        """How far each point has been asked to run."""
        self.order = self._places = range(len(points))
        """The places from the worst channel to the best."""
        self.outlook = Outlook()
        self._ask, self._short_runs = ask, short_runs
        self._strands: list[Steps[None]] = [self._search()]

    @property
    def finished(self) -> bool:
        return not self._strands

    def advance(self) -> None:
        """Go as far as the results allow."""
        waiting = []
        while self._strands:
            strand = self._strands.pop()
            if next(strand, strand) is None:
                waiting.append(strand)
        self._strands = waiting

    def sides(self) -> dict[int, int]:
        """Of a finished search: each full run's side of the window, from the worst channel to the best."""
        run = (place for place in self.order if self.depths[place] == Depth.FULL)
        return {place: self.window.side(self.points[place].counted) for place in run}

    def shown(self) -> set[int]:
        """Of a finished search: the places in the window, and the nearest on each side."""
        sides = self.sides()
        shown = {
            place
            for place, side in sides.items()
            if side == 0 or any(sides.get(place + step, side) != side for step in (-1, 1))
        }
        # A curve that stays on one side comes nearest at an end.
        return shown or {min(sides, key=lambda place: -sides[place] * self.order.index(place))}

    def _search(self) -> Steps[None]:
        if not (yield from self._falls()):
            self.order = self.order[::-1]
        order, last = self.order, len(self.order) - 1
        parts = range(SURVEY + 1) if self._short_runs else ()
        survey = list(dict.fromkeys(order[last * part // SURVEY] for part in parts))
        before, after = order[0] - order.step, order[-1] + order.step
        self.outlook = Outlook(frozenset(pairwise([before, *survey, after])))
        self._start(survey, Depth.GLANCE)
        # Beyond its ends, a curve is taken to be above the window and below it.
        high = {before: True}
        for place in survey:
            high[place] = yield from self._exceeds(place, Depth.GLANCE, self.window.top)
        high[after] = False

        crossings = [
            pair if high[pair[0]] else pair[::-1] for pair in pairwise(high) if high[pair[0]] != high[pair[1]]
        ]
        self.outlook = Outlook(frozenset(crossings))
        self._strands += [self._cross(*pair, first=pair is crossings[0]) for pair in crossings]
        self._strands += [self._look_closer(place) for place in survey if not high[place]]
        if self.window.high >= 1:
            for one, other in pairwise(high):
                if high[one] and high[other]:
                    self._start(_between(one, other), Depth.FULL)

    def _falls(self) -> Steps[bool]:
        if self.window.falls is not None:
            return self.window.falls
        for depth in (Depth.PROBE, Depth.FULL):
            self._want(self._places[-1], depth)
            first = self.window.rate((yield from self._result(0, depth)))
            last = self.window.rate((yield from self._result(self._places[-1], depth)))
            if max(first, last) >= self.window.middle:
                break
        return first >= last

    def _cross(self, above: int, below: int, first: bool) -> Steps[None]:
        """Find where the curve passes the top of the window between two places, and follow it from there."""
        began, down = above, 1 if below > above else -1
        while abs(below - above) > 1:
            gap, middle = (above, below), (above + below) // 2
            exceeds = yield from self._exceeds(middle, Depth.GLANCE, self.window.top)
            above, below = (middle, below) if exceeds else (above, middle)
            self.outlook = replace(self.outlook, gaps=self.outlook.gaps - {gap} | {(above, below)})

        # A window without a high edge holds all that comes before.
        self._start(_between(began if self.window.high >= 1 else above, below), Depth.FULL)
        start = above if above in self._places else below
        # Nothing low was seen above the first crossing, so a point below the window is chance there.
        self._strands.append(self._walk(start, -down, self._is_not_above if first else self._is_inside))
        self._strands.append(self._walk(start, down, self._reaches_low_edge))
        if self._short_runs and below in self._places:
            self._strands.append(self._gallop(below, down))

    def _walk(self, first: int, step: int, goes_on: Callable[[int], Steps[bool]]) -> Steps[None]:
        """From point to point. One that has come far is likely to go as far again."""
        place, going = first, True
        while going and place in self._places:
            end = min(max(2 * place - first + 3 * step, -1), len(self._places))
            ahead = {range(place + step, end, step)}
            self.outlook = replace(self.outlook, stretches=self.outlook.stretches | ahead)
            going = yield from goes_on(place)
            self.outlook = replace(self.outlook, stretches=self.outlook.stretches - ahead)
            place += step

    def _gallop(self, first: int, down: int) -> Steps[None]:
        """Probes at doubling distances set a long curve's points going together, and not one by one."""
        reached, stride = first, 2
        while (place := min(max(reached + down * stride, 0), self._places[-1])) != reached:
            if not (yield from self._exceeds(place, Depth.PROBE, self.window.middle)):
                break
            self._start(_between(reached, place), Depth.FULL)
            reached, stride = place, 2 * stride
        if reached != first:
            yield from self._walk(reached, down, self._reaches_low_edge)

    def _look_closer(self, place: int) -> Steps[None]:
        """A curve may come back into the window after it has left, and never get to its top."""
        if (yield from self._exceeds(place, Depth.PROBE, self.window.middle)):
            self._strands += [self._walk(place, step, self._is_inside) for step in (-1, 1)]

    def _is_inside(self, place: int) -> Steps[bool]:
        return self.window.side((yield from self._result(place, Depth.FULL))) == 0

    def _is_not_above(self, place: int) -> Steps[bool]:
        return self.window.side((yield from self._result(place, Depth.FULL))) <= 0

    def _reaches_low_edge(self, place: int) -> Steps[bool]:
        """It answers as soon as that is clear, so that the next point can start."""
        self._start([place], Depth.FULL)
        point = self.points[place]
        while True:
            if (opening := point.opening()) and self.window.rate(opening) >= MARGIN * self.window.low:
                return True
            if result := point.result(Depth.FULL):
                return self.window.side(result) >= 0
            yield

    def _start(self, places: Iterable[int], depth: Depth) -> None:
        """These run side by side, and the search is not finished before they are."""
        wanted = [place for place in places if place in self._places]
        for place in wanted:
            self._want(place, depth)
        self._strands.append(self._await(wanted, depth))

    def _await(self, places: Sequence[int], depth: Depth) -> Steps[None]:
        for place in places:
            yield from self._result(place, depth)

    def _exceeds(self, place: int, depth: Depth, rate: float) -> Steps[bool]:
        return self.window.rate((yield from self._result(place, depth))) >= rate

    def _result(self, place: int, depth: Depth) -> Steps[Counts]:
        self._want(place, depth)
        while (result := self.points[place].result(depth)) is None:
            yield
        return result

    def _want(self, place: int, depth: Depth) -> None:
        depth = depth if self._short_runs else Depth.FULL
        if depth > self.depths[place]:
            self.depths[place] = depth
            self._ask(place)


def _between(one: int, other: int) -> range:
    """Both ends included."""
    return range(min(one, other), max(one, other) + 1)

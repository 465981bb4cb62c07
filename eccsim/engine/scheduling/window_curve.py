"""What the planner of a window keeps for each curve, and for each of its points."""

from dataclasses import dataclass, field

from eccsim.engine.scheduling.planner import Track
from eccsim.engine.scheduling.point_queue import Pair
from eccsim.engine.scheduling.window_evidence import Depth, Evidence
from eccsim.engine.scheduling.window_search import CurveSearch
from eccsim.plan.counts import Failures, Progress

TRIAL_PROBES = 8
"""A guess is given up if, after the frames of so many probes, it seems well below the window."""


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
    turn: int = 0
    """Among the guesses."""
    announced: bool = False

    @property
    def asked(self) -> Depth:
        return self.curve.search.depths[self.place]

    @property
    def evidence(self) -> Evidence:
        return self.curve.search.points[self.place]

    def is_promising(self, track: Track) -> bool:
        """As a guess."""
        search, seen = self.curve.search, track.ledger.seen
        if self.asked or not search.outlook.has(self.place, self.depth):
            return False
        tried = seen.frames > TRIAL_PROBES * self.evidence.rules.probe.cap(self.evidence.bits)
        return not tried or search.window.rate(seen) > search.window.low / 2

"""Where a curve's search may go next. Idle threads start there, and no result depends on it."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from eccsim.engine.scheduling.window_evidence import Depth


@dataclass(frozen=True)
class Outlook:
    gaps: frozenset[tuple[int, int]] = frozenset()
    """Pairs of places, between which the top of the window is still being looked for."""
    stretches: frozenset[range] = frozenset()
    """What lies ahead of each walk along the curve, the nearest place first."""

    def runs(self) -> Iterator[tuple[int, Depth]]:
        """The likeliest first."""
        gaps = deque(sorted(self.gaps))
        while gaps:
            one, other = gaps.popleft()
            if abs(one - other) > 1:
                yield (middle := (one + other) // 2), Depth.GLANCE
                gaps += [(one, middle), (middle, other)]
        for stretch in self.stretches:
            yield from ((place, Depth.FULL) for place in stretch)

    def has(self, place: int, depth: Depth) -> bool:
        if depth == Depth.FULL:
            return any(place in stretch for stretch in self.stretches)
        return any(min(gap) < place < max(gap) for gap in self.gaps)

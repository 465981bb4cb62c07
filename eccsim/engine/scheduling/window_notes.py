"""What is worth telling about a curve once its search has ended."""

from collections.abc import Sequence

import numpy as np

from eccsim.analysis.intervals import fer_interval
from eccsim.analysis.weighted import weighted_rates
from eccsim.engine.scheduling.window_evidence import Depth
from eccsim.engine.scheduling.window_search import CurveSearch
from eccsim.plan.counts import Counts

RISE = 1.5
"""By this factor, a point's whole interval must lie above an earlier one's. Chance alone seldom does that."""
LISTED = 12


def notes_on(search: CurveSearch, axis: str, values: Sequence[float]) -> list[str]:
    """Each goes on from the words "the curve"."""
    window, sides, order = search.window, search.sides(), search.order
    first, last = order[0], order[-1]

    def at(place: int) -> str:
        rate = window.rate(search.points[place].counted)
        return f"{window.metric.upper()} {rate:.2g} at {axis} = {values[place]:.12g}"

    notes = []
    if 0 not in sides.values():
        jumps = [place for place in sides if (sides[place], sides.get(place + order.step)) == (1, -1)]
        if jumps:
            ends = f"from {at(jumps[0])} to {at(jumps[0] + order.step)}"
            if window.low < window.high:  # Equal edges ask for no more than the two neighbours.
                notes.append(f"never enters the window: it jumps over it, {ends}; refine the axis")
        elif sides.get(first) == -1:
            notes.append(f"never enters the window: it starts below it, with {at(first)}; extend the axis")
        else:
            notes.append(f"never enters the window: it ends above it, with {at(last)}; extend the axis")
    elif sides.get(last) == 0 and len(order) > 1:
        notes.append(
            f"is still in the window at the end of the axis, with {at(last)}: "
            "it has an error floor, or the axis is too short"
        )
    run = [place for place in order if search.depths[place] > Depth.NONE]
    if rise := _rise([search.points[place].counted for place in run]):
        notes.append(
            f"is not monotone: it rises from {at(run[rise[0]])} to {at(run[rise[1]])}, so skipped points "
            "may lie in the window; run it without [window] to see them all"
        )
    return notes


def shortened(warnings: list[str]) -> list[str]:
    """As many as a reader would go through."""
    if len(warnings) <= LISTED:
        return warnings
    rest = (
        f"there are {len(warnings) - LISTED + 1:,} more such warnings about curves; --dry-run lists them all"
    )
    return [*warnings[: LISTED - 1], rest]


def _rise(points: Sequence[Counts]) -> tuple[int, int] | None:
    """Two points of which the later clearly has the higher frame error rate."""
    if any(counts.sums for counts in points):
        rates = [weighted_rates(counts.frames, counts.bits, counts.sums) for counts in points]
        low, high = np.array([(rate.fer_low, rate.fer_high) for rate in rates]).T
        high = np.nan_to_num(high, nan=1.0)
    else:
        low, high = fer_interval(*np.array([(c.frames, c.frame_errors) for c in points], np.float64).T)
    risen = np.flatnonzero(low > RISE * np.minimum.accumulate(high))
    return (int(np.argmin(high[: risen[0]])), int(risen[0])) if risen.size else None

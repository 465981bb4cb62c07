"""The error rates that a sweep wants to see, and the stop rules that follow from them."""

import math
from bisect import bisect_left
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Literal

from eccsim import limits
from eccsim.plan.counts import Counts, Status
from eccsim.plan.stop import StopRule, next_fixed_test, relative_error

Metric = Literal["fer", "ber"]

PROBE_ERRORS = 8
FIRST_FAILURES = 16
"""So many of a point's failed frames tell what each short run of it gave, however far it has gone since."""
FEWEST_ERRORS = 10
"""A rule that wants bit errors alone is taken to want this many frame errors, until bursts are seen."""


@dataclass(frozen=True)
class Window:
    metric: Metric
    low: float
    high: float = 1.0
    falls: bool | None = True
    """Whether error rates fall as the axis value rises. None if that has to be found out."""

    def attributes(self) -> dict[str, str | float]:
        """As a Dataset has them."""
        return {"window_metric": self.metric, "window_low": self.low, "window_high": self.high}

    def rate(self, counts: Counts) -> float:
        """As the Dataset has it."""
        if counts.sums:
            from eccsim.analysis.weighted import weighted_rates

            return float(getattr(weighted_rates(counts.frames, counts.bits, counts.sums), self.metric))
        return (
            counts.frame_errors / counts.frames if self.metric == "fer" else counts.bit_errors / counts.bits
        )

    def side(self, counts: Counts) -> int:
        """1 above the window, 0 in it, and −1 below it."""
        rate = self.rate(counts)
        return (rate > self.high) - (rate < self.low)

    @property
    def top(self) -> float:
        """The rate that a curve is first searched for. Curves are too flat to be searched near their most."""
        return min(self.high, max(0.5 if self.metric == "fer" else 0.1, self.low))

    @property
    def middle(self) -> float:
        """A short run that finds this rate leaves no doubt that the point is above the low edge."""
        return min(16 * self.low, self.top)


@dataclass(frozen=True)
class LowEdgeRule(StopRule):
    """A stop rule that also ends a point after the frames that it would take at the window's low edge.

    Where the rule counts frame errors and the window bit errors, or the other way round, that number depends
    on the bit errors of a failed frame. The point's own are used, at fixed frame counts.
    """

    window: Window = field(kw_only=True)
    errors: int = field(kw_only=True)
    """The frame errors that meet the rule's `frame_errors` and `relative_error`."""
    first_test: int = field(kw_only=True)
    """No point ends for being below the window before this many frames."""

    def next_test(self, frames: int) -> int | None:
        if self.relative_error is None and self.first_test < (self.max_frames or 0):
            return next_fixed_test(max(frames, self.first_test - 1))
        return super().next_test(frames)

    def status(self, counted: Counts, bits_per_frame: int) -> Status:
        status = super().status(counted, bits_per_frame)
        frames = counted.frames
        if status == "partial" and frames >= self.first_test and self.next_test(frames - 1) == frames:
            return "capped" if frames >= self._frames_at_edge(counted, bits_per_frame) else status
        return status

    def _frames_at_edge(self, counted: Counts, bits: int) -> float:
        low, seen = self.window.low, counted.frame_errors
        if self.window.metric == "fer":
            return self.bit_errors * seen / counted.bit_errors / low if seen else 0
        # Few errors say little about bursts, and one that is yet to come could spoil half of a frame.
        unseen = 2 / (seen + 1) / low
        return max(self.errors * counted.bit_errors / max(seen, 1) / bits / low, unseen)


@dataclass(frozen=True)
class Rules:
    """Each ends no later than the next, so a point's short runs are the start of its long one."""

    glance: StopRule
    """Tells whether the rate is above `Window.top`."""
    probe: StopRule
    """Tells whether it is above `Window.middle`."""
    full: StopRule


@lru_cache(maxsize=256)
def rules_for(window: Window, stop: StopRule, bits: int) -> Rules:
    """For Monte Carlo, on frames with so many counted bits."""
    full = _with_low_edge(window, stop, bits)
    longest = full.first_test
    # A probe must not run past a frame on which `stop` is met.
    precise = 0 if stop.relative_error is None else PROBE_ERRORS if stop.relative_error <= 0.5 else 1
    errors = min(max(stop.frame_errors, -(-stop.bit_errors // bits), precise), PROBE_ERRORS) or PROBE_ERRORS
    # A failed frame has between one wrong bit and nearly all, and the geometric mean is a fair guess.
    trials = 1 if window.metric == "fer" else math.sqrt(bits)
    glance = min(max(math.ceil(min(PROBE_ERRORS / trials / window.top, longest)), 16), longest)
    probe = max(math.ceil(min(PROBE_ERRORS / trials / window.middle, longest / 64)), glance)
    return Rules(StopRule(errors, max_frames=glance), StopRule(errors, max_frames=probe), full)


def _with_low_edge(window: Window, stop: StopRule, bits: int) -> LowEdgeRule:
    errors = max(stop.frame_errors, _errors_for(stop.relative_error))
    if window.metric == "fer":
        fewest = Fraction(max(errors, min(stop.bit_errors, FEWEST_ERRORS)))
        most = Fraction(max(errors, stop.bit_errors))
    else:
        fewest = Fraction(max(errors, stop.bit_errors), bits)
        most = max(Fraction(errors), Fraction(stop.bit_errors, bits))
    first_test, cap = (
        max(math.ceil(wanted / Fraction(repr(window.low))), stop.min_frames, 1) for wanted in (fewest, most)
    )
    cap = min(stop.next_test(cap - 1) or cap, stop.cap(bits))
    first_test = min(first_test, cap)
    return LowEdgeRule(
        **{**vars(stop), "max_frames": cap}, window=window, errors=errors, first_test=first_test
    )


@lru_cache(maxsize=16)
def _errors_for(target: float | None) -> int:
    """The fewest frame errors that give this relative error, however rare they are."""
    if target is None:
        return 0
    most = limits.FRAMES >> 24
    return bisect_left(range(most), True, 1, key=lambda n: relative_error(Counts(n << 24, n)) <= target)

"""When a point ends: on the first frame that meets all of its targets, or at its cap."""

from dataclasses import dataclass

from eccsim import limits
from eccsim.plan.counts import Counts, Status

FIRST_TEST = 64


@dataclass(frozen=True, slots=True)
class Budget:
    """A chunk ends early on the first frame with which it has counted at least all of these."""

    frame_errors: int = 0
    bit_errors: int = 0
    frames: int = 0


@dataclass(frozen=True)
class StopRule:
    """`frames = N` in a sweep file is `min_frames = max_frames = N`."""

    frame_errors: int = 0
    bit_errors: int = 0
    min_frames: int = 0
    relative_error: float | None = None
    max_frames: int | None = None
    max_bits: int | None = None

    def cap(self, bits_per_frame: int) -> int:
        """The most frames that a point may run. `max_bits` is reached by the frame that holds that bit."""
        caps = [limits.FRAMES // bits_per_frame]
        if self.max_frames is not None:
            caps.append(self.max_frames)
        if self.max_bits is not None:
            caps.append(-(-self.max_bits // bits_per_frame))
        return min(caps)

    def next_test(self, frames: int) -> int | None:
        """The next frame count above `frames` that no chunk may run across, or None.

        An interval can widen again, so a rule with `relative_error` is tested only at fixed frame
        counts, four to a doubling: 64, 80, 96, 112, 128, 160, …
        """
        return None if self.relative_error is None else next_fixed_test(frames)

    def budget(self, counted: Counts) -> Budget | None:
        """What is still missing after `counted`. None if the rule is tested at fixed frame counts."""
        if self.relative_error is not None:
            return None
        return Budget(
            max(self.frame_errors - counted.frame_errors, 0),
            max(self.bit_errors - counted.bit_errors, 0),
            max(self.min_frames - counted.frames, 0),
        )

    def met(self, counted: Counts) -> bool:
        return (
            counted.frames >= max(self.min_frames, 1)
            and counted.frame_errors >= self.frame_errors
            and counted.bit_errors >= self.bit_errors
            and (self.relative_error is None or relative_error(counted) <= self.relative_error)
        )

    def status(self, counted: Counts, bits_per_frame: int) -> Status:
        """`done` and `capped` end the point."""
        if counted.frames >= self.cap(bits_per_frame):
            return "done" if self.met(counted) else "capped"
        if counted.frames == 0:
            return "pending"
        tested = self.relative_error is None or next_fixed_test(counted.frames - 1) == counted.frames
        return "done" if tested and self.met(counted) else "partial"


def next_fixed_test(frames: int) -> int:
    if frames < FIRST_TEST:
        return FIRST_TEST
    step = 1 << (frames.bit_length() - 3)
    return (frames // step + 1) * step


def relative_error(counted: Counts) -> float:
    """Half the width of the FER's 95% interval, as a share of the FER."""
    from eccsim.analysis.intervals import fer_interval
    from eccsim.analysis.weighted import weighted_rates

    if counted.frame_errors == 0:
        return float("inf")
    if counted.sums:
        rates = weighted_rates(counted.frames, counted.bits, counted.sums)
        return (rates.fer_high - rates.fer_low) / 2 / rates.fer if rates.fer else float("inf")
    low, high = fer_interval(counted.frames, counted.frame_errors)
    return float(high - low) / 2 * counted.frames / counted.frame_errors

"""How many frames a point is likely to need. This sizes chunks and tells the time left, no more."""

import math
from fractions import Fraction
from functools import lru_cache

from eccsim.engine.scheduling.ledger import Ledger
from eccsim.plan.counts import Counts
from eccsim.plan.stop import next_fixed_test, relative_error


def cautious_frames(ledger: Ledger) -> int:
    """The frames that the point will probably reach: running them early is seldom a waste."""
    return _frames(ledger, unseen_errors=1 + math.sqrt(ledger.seen.frame_errors) / 2)


def expected_frames(ledger: Ledger) -> int:
    """The best guess. A point that wants errors and has seen none is expected to reach its cap."""
    return _frames(ledger, unseen_errors=1e-30)


def _frames(ledger: Ledger, unseen_errors: float) -> int:
    """Where the rule is met, if the frames seen so far should have had `unseen_errors` more frame errors."""
    stop, seen = ledger.stop, ledger.seen
    burst = seen.bit_errors / seen.frame_errors if seen.frame_errors else ledger.bits_per_frame / 2
    frames = float(stop.min_frames)
    for target, errors, unseen in (
        (stop.frame_errors, seen.frame_errors, unseen_errors),
        (stop.bit_errors, seen.bit_errors, unseen_errors * burst),
    ):
        if target:
            frames = max(frames, seen.frames * (1 + (target - errors) / (errors + unseen)))
    if stop.relative_error is not None:
        # The interval narrows with the root of the frames. With one error it is about 2 FERs to each side.
        now = _relative_error(seen) if seen.frame_errors else 2 / math.sqrt(unseen_errors)
        ratio = min(now / stop.relative_error, 1e30)
        frames = max(frames, seen.frames * ratio**2, ledger.counted.frames + 1)
    whole = math.ceil(min(frames, ledger.cap))
    return whole if stop.relative_error is None else min(next_fixed_test(whole - 1), ledger.cap)


def _relative_error(seen: Counts) -> float:
    """An interval takes longer than all else that a chunk needs, and a bundle's chunks ask for the same."""
    return _remembered(seen.frames, seen.frame_errors, seen.bits, tuple(seen.sums.items()))


@lru_cache(maxsize=1024)
def _remembered(frames: int, frame_errors: int, bits: int, sums: tuple[tuple[str, Fraction], ...]) -> float:
    return relative_error(Counts(frames, frame_errors, bits, sums=dict(sums)))

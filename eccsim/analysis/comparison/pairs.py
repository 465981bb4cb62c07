"""Counting the frames on which two decoders differ, and the exact test of those counts."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Counts = NDArray[np.int64]


class Outcomes(NamedTuple):
    """What a store knows of one decoder's frames, with one row a point."""

    frames: Counts
    errors: Counts
    failed: Counts
    """The numbers of the first failed frames, rising, and then −1."""

    def known_frames(self) -> Counts:
        """Every frame's outcome is known up to the last recorded failure, or to the end if all are."""
        recorded = np.logical_and.accumulate(self.failed >= 0, axis=1)
        last = self.failed.max(axis=1, initial=-1, where=recorded)
        return np.where(recorded.sum(axis=1) < self.errors, last + 1, self.frames)


class Pairs(NamedTuple):
    frames: Counts
    only_first: Counts
    only_second: Counts
    both: Counts


def pair_up(first: Outcomes, second: Outcomes) -> Pairs:
    frames = np.minimum(first.known_frames(), second.known_frames())
    shared = [np.where(one.failed < frames[:, None], one.failed, -1) for one in (first, second)]
    merged = np.sort(np.concatenate(shared, axis=1), axis=1)
    both = ((merged[:, 1:] == merged[:, :-1]) & (merged[:, 1:] >= 0)).sum(axis=1)
    only_first, only_second = ((failed >= 0).sum(axis=1) - both for failed in shared)
    return Pairs(frames, only_first, only_second, both)


def p_value(only_first: ArrayLike, only_second: ArrayLike) -> NDArray[np.float64]:
    """McNemar's exact test, two-sided: is each frame that one decoder alone fails a toss of a fair coin?

    The number of tosses depends on their results when a run stops at so many errors, yet the test holds.
    A run that ends with a ≥ a' and b ≤ b' has had a' heads among its first a' + b' tosses. Where more errors
    can only end a run sooner, that is so of every end whose tail is at most that of (a', b'), and so the
    binomial tail bounds their probability.
    """
    fewer, tosses = np.minimum(only_first, only_second), np.add(only_first, only_second)
    return np.minimum(2 * special.bdtr(fewer, tosses, 0.5), 1)

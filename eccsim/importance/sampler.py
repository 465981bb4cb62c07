"""What a biased channel offers, and the exact sums of its weights."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from eccsim.chain.chain import Chain
from eccsim.channels.channel import Noise
from eccsim.channels.philox import Key
from eccsim.simd.planes import Array

Floats = NDArray[np.float64]

DEFENSIVE_SHARE = 0.1
"""Of the frames get the true channel, so no weight is above 10."""


class Sampler(ABC):
    """It does not change once built, so threads share it."""

    constants: Mapping[str, float]
    """What the interval needs to know of the bias. They are summed over frames, so that they add too."""

    @property
    def table_bytes(self) -> int:
        return sum(table.nbytes for table in vars(self).values() if isinstance(table, np.ndarray))

    @abstractmethod
    def noise(self, chain: Chain, key: Key, tags: Array) -> Noise:
        """The channel's stages. They leave a tag for each frame, from which its weight follows."""

    @abstractmethod
    def weights(self, tags: Array) -> Floats:
        """The true probability of each frame over its biased one."""

    def sums(self, frames: int, tags: Array, bit_errors: Array) -> dict[str, Fraction]:
        """Of a run of frames, given the tags and bit errors of those that failed."""
        weights = self.weights(tags)
        return {
            "frames": exact_sum(weights),
            "frames_squared": exact_sum(weights, power=2),
            "bits": exact_sum(weights * bit_errors),
            "bits_squared": exact_sum(weights * bit_errors, power=2),
            **{name: frames * Fraction(value) for name, value in self.constants.items()},
        }


def exact_sum(values: Floats, power: int = 1) -> Fraction:
    """Σ xᵖ with each term rounded to 30 bits and no rounding after, so that the order does not matter.

    There may be up to 2²³ values.
    """
    if not values.size:
        return Fraction()
    mantissas, exponents = np.frexp(values)
    lowest = int(exponents.min())
    terms = np.rint((mantissas if power == 1 else mantissas * mantissas) * (1 << 30))
    totals = np.bincount(exponents - lowest, terms)
    whole = sum(int(totals[shift]) << (power * shift) for shift in np.flatnonzero(totals).tolist())
    return whole * Fraction(2) ** (power * lowest - 30)


def cumulative(masses: Floats) -> Floats:
    """For `choose`. NumPy accumulates in order, so the result is the same on every machine."""
    running = np.cumsum(masses)
    return running / running[-1]

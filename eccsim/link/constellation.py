"""The points of a modulation."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from eccsim.errors import InputError
from eccsim.parameters import Numbers

MOST_POINTS = 4096


@dataclass(frozen=True, eq=False)
class Constellation:
    name: str
    points: NDArray[np.float64]
    """Real and imaginary part for each label, whose first bit is the highest. The mean energy is 1."""
    levels: NDArray[np.float64] | None = None
    """If each real axis carries its own bits: the amplitude for each label of one axis."""

    @property
    def bits_per_symbol(self) -> int:
        return len(self.points).bit_length() - 1

    @property
    def is_bpsk(self) -> bool:
        return self.name == "bpsk"

    @property
    def splits(self) -> bool:
        """Whether each bit has a real dimension to itself, so that its LLR loses nothing."""
        return self.levels is not None and self.levels.size == 2


@cache
def named_constellation(name: str) -> Constellation:
    if name == "bpsk":
        return Constellation(name, np.array([[1.0, 0.0], [-1.0, 0.0]]), np.array([1.0, -1.0]))
    if name == "8psk":
        root, steps = math.sqrt(0.5), np.arange(8)
        cosines = np.array([1, root, 0, -root, -1, -root, 0, root])
        circle = np.column_stack([cosines, cosines[steps - 2]])
        return Constellation(name, circle[np.argsort(steps ^ steps >> 1)])
    size = 4 if name == "qpsk" else int(name.removesuffix("qam"))
    bits = size.bit_length() // 2
    # TS 38.211: with s = 1 − 2b, an axis is s₀(4 − s₁(2 − s₂)), and even bits go to the real one.
    levels = np.array([1.0, -1.0])
    for bit in range(1, bits):
        levels = np.r_[2**bit - levels, levels - 2**bit]
    levels /= math.sqrt(2 * (size - 1) / 3)
    labels = np.arange(size)
    real, imaginary = (sum((labels >> (2 * bit + axis) & 1) << bit for bit in range(bits)) for axis in (1, 0))
    return Constellation(name, np.column_stack([levels[real], levels[imaginary]]), levels)


def own_constellation(given: Numbers) -> Constellation:
    """From rows of a real and an imaginary part, or of a real part alone."""
    points = given.table
    count, columns = points.shape
    if columns > 2:
        raise InputError(
            f"it has {columns} numbers in a row; write one point a row, as its real and imaginary part"
        )
    if not 2 <= count <= MOST_POINTS or count & (count - 1):
        raise InputError(f"it has {count:,} points, and needs a power of two from 2 to {MOST_POINTS:,}")
    points = np.pad(points, ((0, 0), (0, 2 - columns)))
    points /= np.abs(points).max() or 1
    labels: dict[bytes, int] = {}
    for label, point in enumerate(points.astype(np.float32) + 0):
        if (earlier := labels.setdefault(point.tobytes(), label)) != label:
            raise InputError(f"the labels {earlier} and {label} have the same point; give each its own")
    return Constellation("custom", points / math.sqrt(math.fsum((points * points).ravel()) / count))

"""Bits of a batch of frames, sliced: row i is one vector that holds bit i of all 512 frames."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from eccsim.simd.compile import inline
from eccsim.simd.memory import load, store, vectors
from eccsim.simd.operations import bits, lane_count
from eccsim.simd.vector import VECTOR_BYTES, Lanes

BATCH = 8 * VECTOR_BYTES
FLOAT_LANES = VECTOR_BYTES // 4

Array = NDArray[Any]
Planes = NDArray[np.int64]
Bits = NDArray[np.uint8]


def planes(rows: int) -> Planes:
    return vectors(rows, np.int64)


def by_group(sliced: Planes, values: Array) -> Array:
    """The planes as [row, group]: one integer for each group of as many frames as `values` has lanes."""
    return sliced.view(f"i{values.shape[-1] // 8}")


def pack(words: Bits, sliced: Planes) -> None:
    """Write up to 512 words, one a row, into the planes. All else becomes zero."""
    packed = np.packbits(words.T, axis=1, bitorder="little")
    sliced[:] = 0
    sliced.view(np.uint8)[: packed.shape[0], : packed.shape[1]] = packed


def unpack(sliced: Planes, first: int, end: int) -> Bits:
    """The words in lanes `first` to `end`, one a row."""
    lanes = np.unpackbits(sliced.view(np.uint8)[:, first // 8 : -(-end // 8)], axis=1, bitorder="little")
    return np.ascontiguousarray(lanes[:, first % 8 :][:, : end - first].T)


@inline
def group_of(frame: int, values: Array) -> int:
    """The column of `by_group(planes, values)` that holds the frame."""
    return (frame & (BATCH - 1)) // lane_count(values)


@inline
def any_set(plane: Lanes) -> bool:
    return bits(plane != 0) != 0


@inline
def count_up(counter: Planes, first: int, digits: int, carry: Lanes) -> None:
    """Add one plane to 512 binary numbers, whose digits are the rows from `first`, the lowest first."""
    for row in range(first, first + digits):
        digit = load(counter, row)
        store(counter, row, digit ^ carry)
        carry &= digit

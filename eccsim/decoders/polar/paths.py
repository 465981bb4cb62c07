"""The paths of a list decoder, one a lane, and the choice of those that survive.

A frame has `span` neighbouring lanes, the list size rounded up to a power of two. A *row* has a value for
each path: one vector, which then holds 16 / span frames, or `width` vectors of one frame.
"""

from typing import NamedTuple

import numpy as np
from numba import float32, int32

from eccsim.decoders.polar.lanes import exchange, gather, permute
from eccsim.simd.compile import inline
from eccsim.simd.memory import load, load_sixteen, store, vectors
from eccsim.simd.operations import bits, lane_numbers, minimum, view, where
from eccsim.simd.planes import FLOAT_LANES, Array
from eccsim.simd.vector import Lanes

EMPTY = float("inf")
"""The metric of a lane that has no path."""
WORD = 32
"""A lane holds the bits of so many positions, the first on top."""
_WIDEST_PERMUTED = 16
"""Beyond so many vectors a row, loading lane by lane is faster than permuting each vector."""

METRICS, RIVALS = range(2)
"""The rows of `Paths.scores`. A path's rival is the same path with its last decision reversed."""
PARENTS, SPARE, REGISTER, ORIGINS = range(4)
"""The rows of `Paths.state`. Row ORIGINS + ℓ has the lane in which each path left its data of level ℓ."""


class Paths(NamedTuple):
    tree: Array
    """LLRs. Those of the current node of a size are the rows from that size to twice it."""
    words: Array
    """The bits of the nodes that are done, in the places of their positions."""
    scores: Array
    state: Array


class Shape(NamedTuple):
    size: int
    """Of the list."""
    span: int
    width: int
    levels: int


def widest(list_size: int) -> int:
    return max((1 << (list_size - 1).bit_length()) // FLOAT_LANES, 1)


def new_paths(length: int, list_size: int, precision: str) -> Paths:
    width = widest(list_size)
    return Paths(
        vectors(2 * length * width * np.dtype(precision).itemsize // 4, precision),
        vectors(-(-length // WORD) * width, np.int32),
        vectors(2 * width, np.float32),
        vectors((ORIGINS + length.bit_length()) * width, np.int32),
    )


@inline
def own_lanes(part: int) -> Lanes:
    """The numbers in their row of the lanes of its vector number `part`."""
    return view(lane_numbers(), int32) + part * FLOAT_LANES


@inline
def fetch(array: Array, row: int, width: int, lanes: Lanes) -> Lanes:
    """What a row has in the given lanes."""
    if width > _WIDEST_PERMUTED:
        return gather(array, row * width, lanes)
    found = permute(load_sixteen(array, row * width), lanes)
    for part in range(1, width):
        found = where(
            lanes < part * FLOAT_LANES, found, permute(load_sixteen(array, row * width + part), lanes)
        )
    return found


@inline
def least_of_frame(values: Lanes, span: int) -> Lanes:
    """In each lane, the least value among the lanes of its frame."""
    if span > 1:
        values = minimum(values, exchange(values, 1))
    if span > 2:
        values = minimum(values, exchange(values, 2))
    if span > 4:
        values = minimum(values, exchange(values, 4))
    if span > 8:
        values = minimum(values, exchange(values, 8))
    return values


@inline
def _rank(scores: Array, row: int, part: int, shape: Shape) -> Lanes:
    """A score as an integer that is least for the best rival, and for the worst path.

    Floats that are not negative are in the order of their bits. A lane beyond the list never takes a path.
    """
    order = view(load(scores, row * shape.width + part), int32)
    return order if row == RIVALS else where(own_lanes(part) & shape.span - 1 < shape.size, ~order, -1)


@inline
def _extreme(scores: Array, row: int, shape: Shape) -> tuple[Lanes, Lanes]:
    """For each frame, the least `_rank` and the first lane that has it."""
    least, lane = _rank(scores, row, 0, shape), own_lanes(0)
    for part in range(1, shape.width):
        rank = _rank(scores, row, part, shape)
        least, lane = minimum(least, rank), where(rank < least, own_lanes(part), lane)
    overall = least_of_frame(least, shape.span)
    return overall, least_of_frame(where(least == overall, lane, 1 << 30), shape.span)


@inline
def worst_metric(scores: Array, shape: Shape) -> Lanes:
    return view(~_extreme(scores, METRICS, shape)[0], float32)


@inline
def admit_rivals(paths: Paths, shape: Shape) -> None:
    """The best rival takes the worst path's lane, for as long as it is better. PARENTS says whose it was.

    That leaves the best half of paths and rivals. On a tie a path stays, and the lowest lane is taken first.
    """
    scores, state, width = paths.scores, paths.state, shape.width
    for part in range(width):
        store(state, PARENTS * width + part, own_lanes(part))
    while True:
        (best, source), (worst, target) = _extreme(scores, RIVALS, shape), _extreme(scores, METRICS, shape)
        better = best < ~worst
        if not bits(better):
            return
        for part in range(width):
            taken, metrics, rivals = better & (own_lanes(part) == target), part, RIVALS * width + part
            store(scores, metrics, where(taken, view(best, float32), load(scores, metrics)))
            store(state, PARENTS * width + part, where(taken, source, load(state, PARENTS * width + part)))
            store(scores, rivals, where(own_lanes(part) == source, EMPTY, load(scores, rivals)))


@inline
def inherit(array: Array, first: int, end: int, state: Array, width: int) -> None:
    """In the rows `first` to `end`, each path gets what its parent has."""
    if width == 1:
        parents = load(state, PARENTS)
        for row in range(first, end):
            store(array, row, permute(load(array, row), parents))
        return
    for row in range(first, end):
        for part in range(width):
            store(state, SPARE * width + part, fetch(array, row, width, load(state, PARENTS * width + part)))
        for part in range(width):
            store(array, row * width + part, load(state, SPARE * width + part))

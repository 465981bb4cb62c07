"""The lanes of an iterative soft decoder: which frame each holds, and taking frames in and out."""

from typing import NamedTuple

import numpy as np
from numba import int64

from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, load, put, store, vectors
from eccsim.simd.operations import bits, lane_count, lowest_bit, mask, short_loop, splat, where
from eccsim.simd.planes import BATCH, Array, group_of
from eccsim.simd.shuffles import permuted, permutes_fast
from eccsim.simd.vector import VECTOR_BYTES

_TILE = 64
"""Positions that are moved together, so that all lanes find them in the cache."""


class Pool(NamedTuple):
    busy: Array
    """One number: the lanes that hold a frame."""
    seasoned: Array
    """One number: the lanes whose frame has had an iteration."""
    sources: Array
    """One vector: the lane in which each lane's frame arrived."""
    frames: Array
    """Each lane's frame, within the batch."""
    iterations: Array
    """Of each frame of the batch, so far."""
    decisions: Array
    """For each position, the lanes that take it for a 1."""
    words: Array
    """[group, position]: the same for the finished frames, in their own places."""


def new_pool(word: Array, iterations: Array) -> Pool:
    """`word` is where the results go in the end, as [position, group]."""
    length, groups = word.shape
    rows = -(-length * word.itemsize // VECTOR_BYTES)
    decisions, words = (
        vectors(rows, word.dtype).ravel(),
        vectors(groups * rows, word.dtype).reshape(groups, -1),
    )
    lanes = BATCH // groups
    (busy, seasoned), sources = np.zeros((2, 1), np.int64), vectors(1, f"u{VECTOR_BYTES // lanes}")
    return Pool(busy, seasoned, sources, np.zeros(lanes, np.int64), iterations, decisions, words)


@inline
def _unmet_in_run(
    first: int, end: int, degree: int, ones: Array, lanes: int, unmet: int, decisions: Array
) -> int:
    while first < end and unmet & lanes != lanes:
        parity = 0
        for edge in range(degree):
            short_loop()
            parity ^= item(decisions, item(ones, first + edge))
        first, unmet = first + degree, unmet | parity
    return unmet


@inline
def unmet_checks(runs: Array, ones: Array, beliefs: Array, lanes: int, decisions: Array) -> int:
    """Take hard decisions. Gives those of the lanes whose word fails a check."""
    for position in range(len(beliefs)):
        put(decisions, position, bits(load(beliefs, position) < 0))
    unmet = 0
    for run in range(len(runs)):
        first, end, degree = runs[run, 0], runs[run, 1], runs[run, 2]
        if degree == 6:  # The usual degrees become straight code.
            unmet = _unmet_in_run(first, end, int64(6), ones, lanes, unmet, decisions)
        elif degree == 7:
            unmet = _unmet_in_run(first, end, int64(7), ones, lanes, unmet, decisions)
        elif degree == 8:
            unmet = _unmet_in_run(first, end, int64(8), ones, lanes, unmet, decisions)
        else:
            unmet = _unmet_in_run(first, end, degree, ones, lanes, unmet, decisions)
    return unmet & lanes


@inline
def settle_codewords(frame: int, runs: Array, ones: Array, llrs: Array, pool: Pool) -> int:
    """A word that arrives as a codeword is finished. Gives the group's other frames."""
    first = frame & (BATCH - 1)
    for lane in range(lane_count(llrs)):
        put(pool.iterations, first + lane, 0)
    return unmet_checks(runs, ones, llrs, bits(splat(0, llrs) == 0), pool.words[group_of(frame, llrs)])


@inline
def admit(frame: int, waiting: int, free: int, llrs: Array, channel: Array, pool: Pool) -> int:
    """Move as many of the group's waiting frames as there are free lanes. Gives those left waiting."""
    taken = 0
    while waiting and free:
        source, lane = lowest_bit(waiting), lowest_bit(free)
        put(pool.sources, lane, source)
        put(pool.frames, lane, (frame & (BATCH - 1)) + source)
        waiting, free, taken = waiting & (waiting - 1), free & (free - 1), taken | 1 << lane
    pool.busy[0] |= taken
    pool.seasoned[0] &= ~taken
    _copy_lanes(taken, pool.sources, llrs, channel)
    return waiting


@inline
def _copy_lanes(lanes: int, sources: Array, llrs: Array, channel: Array) -> None:
    order = load(sources, 0)
    if permutes_fast(order):
        chosen = mask(lanes, order)
        for position in range(len(llrs)):
            short_loop()
            moved = permuted(load(llrs, position), load(sources, 0))  # loaded here, or LLVM sees no permute
            store(channel, position, where(chosen, moved, load(channel, position)))
        return
    width = lane_count(llrs)
    for tile in range(0, len(llrs), _TILE):
        left = lanes
        while left:
            lane, left = lowest_bit(left), left & (left - 1)
            source = item(sources, lane)
            for position in range(tile, min(tile + _TILE, len(llrs))):
                short_loop()
                put(channel, position * width + lane, item(llrs, position * width + source))


@inline
def retire(unmet: int, limit: int, like: Array, pool: Pool) -> None:
    """After an iteration: free the lanes that meet all checks or are at the limit, and keep their words."""
    busy = pool.busy[0]
    pool.seasoned[0] = -1
    while busy:
        lane = lowest_bit(busy)
        busy &= busy - 1
        frame = item(pool.frames, lane)
        put(pool.iterations, frame, item(pool.iterations, frame) + 1)
        if unmet >> lane & 1 and item(pool.iterations, frame) < limit:
            continue
        pool.busy[0] ^= 1 << lane
        word, place = pool.words[group_of(frame, like)], frame & (lane_count(like) - 1)
        for row in range(len(word) // lane_count(word)):
            bit = (load(pool.decisions, row) >> lane & 1) << place
            store(word, row, load(word, row) & ~(1 << place) | bit)


@kernel
def collect_words(_: int, words: Array, word: Array) -> None:
    for position in range(len(word)):
        for group in range(len(words)):
            word[position, group] = words[group, position]

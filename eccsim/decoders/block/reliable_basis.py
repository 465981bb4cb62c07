"""The first half of ordered-statistics decoding: one frame's most reliable basis.

It works on H. The least reliable positions whose columns are independent are the parity, and what is left
is the most reliable information set.
"""

from typing import NamedTuple

import numpy as np

from eccsim.codes.gf2 import pack_rows
from eccsim.simd.compile import inline
from eccsim.simd.memory import item, load, put, store, vectors
from eccsim.simd.operations import lowest_bit, splat, where
from eccsim.simd.planes import FLOAT_LANES, Array, Bits


class Basis(NamedTuple):
    checks: Array
    """H as [word, position], with 64 rows a word."""
    columns: Array
    """The same by rank, the least reliable first, and then the syndrome. Reduced, a column names the parity
    bits that flip with its position."""
    ranks: Array
    """[position, lane]."""
    positions: Array
    """The position of each rank."""
    parity: Array
    """The rank that has its pivot in each row."""
    free: Array
    """The other ranks, rising."""
    used: Array
    """The rows that have a pivot, 64 a word."""


def new_basis(checks: Bits) -> Basis:
    """The rows must be independent."""
    rows, n = checks.shape
    words, width = max(-(-rows // 64), 1), n // 8 + 1
    packed = np.zeros((words, n), np.int64)
    if rows:
        packed[:] = pack_rows(np.ascontiguousarray(checks.T))[:, :words].T
    columns = vectors(words * width, np.int64).reshape(words, -1)
    positions, parity, free, used = (np.zeros(size, np.int64) for size in (n, rows, n - rows, words))
    return Basis(packed, columns, vectors(n, np.int32), positions, parity, free, used)


@inline
def rank_positions(sizes: Array, ranks: Array) -> None:
    """For 16 frames, by counting the smaller LLRs. Of equal ones, the first is the less reliable."""
    for position in range(len(sizes)):
        size, rank = load(sizes, position), splat(0, ranks)
        for other in range(position):
            rank = where(load(sizes, other) <= size, rank + 1, rank)
        for other in range(position + 1, len(sizes)):
            rank = where(load(sizes, other) < size, rank + 1, rank)
        store(ranks, position, rank)


@inline
def find_syndrome(basis: Basis, llrs: Array, lane: int) -> bool:
    """Whether the hard decisions fail any check."""
    n, failed = len(llrs), 0
    for word in range(len(basis.checks)):
        syndrome = 0
        for position in range(n):
            syndrome ^= item(basis.checks, word * n + position) & -(
                item(llrs, position * FLOAT_LANES + lane) < 0
            )
        basis.columns[word, n] = syndrome
        failed |= syndrome
    return failed != 0


@inline
def reduce_columns(basis: Basis, lane: int) -> None:
    """Gauss–Jordan from the least reliable column on."""
    n, columns, free = len(basis.positions), basis.columns, 0
    for position in range(n):
        put(basis.positions, item(basis.ranks, position * FLOAT_LANES + lane), position)
    for word in range(len(columns)):
        put(basis.used, word, 0)
        for rank in range(n):
            put(columns[word], rank, item(basis.checks[word], item(basis.positions, rank)))
    for rank in range(n):
        for word in range(len(columns)):
            unused = item(columns[word], rank) & ~item(basis.used, word)
            if unused:
                put(basis.used, word, item(basis.used, word) | (unused & -unused))
                put(basis.parity, 64 * word + lowest_bit(unused), rank)
                _eliminate(columns, rank, word, unused & -unused)
                break
        else:
            put(basis.free, free, rank)
            free += 1


@inline
def _eliminate(columns: Array, rank: int, pivot_word: int, pivot: int) -> None:
    """Adds the pivot's row to the other rows of its column. Earlier columns are 0 in that row."""
    width = columns.shape[1] // 8
    for word in range(len(columns)):
        others = item(columns[word], rank) & ~(pivot if word == pivot_word else 0)
        for part in range(rank // 8, width):
            column = load(columns, word * width + part)
            in_row = load(columns, pivot_word * width + part) & pivot != 0
            store(columns, word * width + part, where(in_row, column ^ others, column))

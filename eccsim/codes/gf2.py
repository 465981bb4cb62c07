"""Linear algebra over GF(2): elimination on packed rows, and sparse products on bit planes."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eccsim.codes.matrix import Matrix
from eccsim.simd.compile import kernel
from eccsim.simd.memory import item, load, store
from eccsim.simd.operations import splat
from eccsim.simd.planes import BATCH, Array, Bits, Planes
from eccsim.simd.stage import Stage

Packed = NDArray[np.int64]
"""Rows of bits, 64 a word and the lowest first, padded to whole vectors."""


def packed_zeros(rows: int, columns: int) -> Packed:
    return np.zeros((rows, -(-columns // BATCH) * (BATCH // 64)), np.int64)


def pack_rows(matrix: Bits) -> Packed:
    packed = packed_zeros(*matrix.shape)
    packed.view(np.uint8)[:, : -(-matrix.shape[1] // 8)] = np.packbits(matrix, axis=1, bitorder="little")
    return packed


def unpack_rows(packed: Packed, first: int, end: int) -> Bits:
    """Columns `first` to `end`."""
    unpacked = np.unpackbits(packed.view(np.uint8)[:, first // 8 : -(-end // 8)], axis=1, bitorder="little")
    return unpacked[:, first % 8 :][:, : end - first]


def packed_identity(size: int) -> Packed:
    packed, places = packed_zeros(size, size), np.arange(size)
    packed[places, places >> 6] = 1 << (places & 63)
    return packed


def sparse_rows(packed: Packed, columns: int) -> Matrix:
    """Unpacked a few rows at a time, since a list of all entries would be several times the result."""
    starts = np.concatenate([[0], np.cumsum(np.bitwise_count(packed.view(np.uint64)).sum(axis=1, dtype=int))])
    ones = np.empty(starts[-1], np.int32)
    for first in range(0, len(packed), 64):
        found = np.nonzero(unpack_rows(packed[first : first + 64], 0, columns).view(bool))[1]
        ones[starts[first] : starts[first] + found.size] = found
    return Matrix(columns, starts.astype(np.int32), ones)


@kernel
def _eliminate(rows: Packed, columns: int, pivots: Array, heads: Array, owed: Array, sums: Packed) -> int:
    """The method of the four Russians: each row takes a sum of several pivot rows at once, from a table.

    `heads` has each row's present bits in one word of columns. Row r lacks the sum `sums[owed[r]]`.
    """
    rank, width, filled = 0, rows.shape[1] // 8, 1
    for column in range(columns):
        word, bit, start = column >> 6, column & 63, column // BATCH
        if bit == 0:
            if rank == len(rows):
                break
            for row in range(len(rows)):
                heads[row] = rows[row, word]
        found = rank
        while found < len(rows) and not heads[found] >> bit & 1:
            found += 1
        if found < len(rows):
            head, debt = heads[found], owed[found]
            heads[found], owed[found] = heads[rank], owed[rank]
            for part in range(start, width):
                stored = load(rows, found * width + part)
                store(rows, found * width + part, load(rows, rank * width + part))
                store(rows, rank * width + part, stored)
                pivot = stored ^ load(sums, debt * width + part)
                for entry in range(filled):
                    store(sums, (filled + entry) * width + part, load(sums, entry * width + part) ^ pivot)
            for row in range(len(rows)):
                mask = -(heads[row] >> bit & 1)
                heads[row] ^= head & mask
                owed[row] |= filled & mask
            heads[rank], owed[rank], pivots[rank] = head, debt, column
            rank, filled = rank + 1, 2 * filled
        if filled > 1 and (filled == len(sums) or bit == 63 or column == columns - 1):
            for row in range(len(rows)):
                debt = owed[row]
                if debt:
                    for part in range(start, width):
                        at = row * width + part
                        store(rows, at, load(rows, at) ^ load(sums, debt * width + part))
                    owed[row] = 0
            filled = 1
    return rank


def row_reduce(rows: Packed, columns: int) -> NDArray[np.int64]:
    """Gauss–Jordan in place, with pivots among the first `columns`. Gives the pivots, leftmost first."""
    pivots, heads, owed = np.zeros((3, len(rows)), np.int64)
    sums = np.zeros((1 << min(max(len(rows).bit_length() - 3, 1), 8), rows.shape[1]), np.int64)
    return pivots[: _eliminate(rows, columns, pivots, heads, owed, sums)]


def reduce_with_transform(matrix: Bits) -> tuple[NDArray[np.int64], Bits, Bits]:
    """The pivots, the reduced rows R that are not zero, and T such that T·matrix = R."""
    height, width = matrix.shape
    rows = pack_rows(np.hstack([matrix, np.eye(height, dtype=np.uint8)]))
    pivots = row_reduce(rows, width)
    rows = rows[: pivots.size]
    return pivots, unpack_rows(rows, 0, width), unpack_rows(rows, width, width + height)


@kernel
def _xor_rows(_: int, starts: Array, ones: Array, source: Planes, targets: Array, target: Planes) -> None:
    for row in range(len(targets)):
        total = splat(0, source)
        for entry in range(starts[row], starts[row + 1]):
            total ^= load(source, item(ones, entry))
        store(target, targets[row], total)


def multiply(matrix: Matrix, source: Planes, target: Planes, rows: ArrayLike | None = None) -> Stage:
    """target[rows[i]] = row i of the matrix times `source`, for each i in turn. The two may be one array."""
    targets = np.arange(matrix.rows, dtype=np.uint32) if rows is None else np.array(rows, np.uint32)
    if targets.size != matrix.rows or matrix.columns > len(source) or (targets >= len(target)).any():
        raise ValueError("the matrix does not fit the planes")
    return Stage(_xor_rows, matrix.starts, matrix.ones, source, targets, target)


def selection(columns: int, chosen: ArrayLike) -> Matrix:
    """The matrix whose row i copies column chosen[i]."""
    ones = np.array(chosen, np.int32)
    return Matrix(columns, np.arange(ones.size + 1, dtype=np.int32), ones)

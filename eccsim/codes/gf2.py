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


@kernel
def _eliminate(rows: Packed, columns: int, pivots: Array) -> int:
    rank, width = 0, rows.shape[1] // 8
    for column in range(columns):
        word, bit, start = column >> 6, column & 63, column // BATCH
        found = rank
        while found < len(rows) and not rows[found, word] >> bit & 1:
            found += 1
        if found == len(rows):
            continue
        for part in range(start, width):
            pivot = load(rows, found * width + part)
            store(rows, found * width + part, load(rows, rank * width + part))
            store(rows, rank * width + part, pivot)
        for row in range(len(rows)):
            if row != rank and rows[row, word] >> bit & 1:
                for part in range(start, width):
                    store(
                        rows,
                        row * width + part,
                        load(rows, row * width + part) ^ load(rows, rank * width + part),
                    )
        pivots[rank] = column
        rank += 1
    return rank


def row_reduce(rows: Packed, columns: int) -> NDArray[np.int64]:
    """Gauss–Jordan in place, with pivots among the first `columns`. Gives the pivots, leftmost first."""
    pivots = np.empty(len(rows), np.int64)
    return pivots[: _eliminate(rows, columns, pivots)]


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

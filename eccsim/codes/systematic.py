"""A systematic encoder for any parity-check matrix, sparse or dense, with dependent rows or without.

Most parity bits follow one by one from a check whose other bits are known. The few that do not, the
gap, come from a small dense inverse (Richardson and Urbanke, 2001).

The message takes the leftmost positions that can hold it. That choice fixes every codeword, so counts
do not depend on how the checks happen to be ordered here.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from eccsim import limits
from eccsim.codes.gf2 import (
    Packed,
    multiply,
    pack_rows,
    packed_identity,
    row_reduce,
    selection,
    sparse_rows,
    unpack_rows,
)
from eccsim.codes.matrix import Matrix
from eccsim.codes.triangular import Triangular, triangular
from eccsim.errors import InputError
from eccsim.simd.planes import Planes, planes
from eccsim.simd.stage import Stage

Columns = NDArray[np.int64]

_BLOCK = 4096
"""The fewest columns that are made dense at a time."""


class SystematicEncoder:
    """Solves the checks for the `parity` bits, whose columns must be a basis of all columns."""

    def __init__(self, checks: Matrix, parity: NDArray[np.bool_]) -> None:
        self.length = checks.columns
        self.information = np.flatnonzero(~parity)
        self._solved, self._steps, self._left_over = form = _triangular(checks, parity)
        self._gap = np.setdiff1d(np.flatnonzero(parity), self._solved)
        height = self._left_over.rows
        _, _, transform = _reduced(form.check_sums, packed_identity(height), self._gap)
        self._inverse = sparse_rows(transform[: self._gap.size], height)

    def stages(self, message: Planes, codeword: Planes) -> list[Stage]:
        k = self.information.size
        place = multiply(selection(k, np.arange(k)), message, codeword, self.information)
        solve = multiply(self._steps, codeword, codeword, self._solved)
        if not self._gap.size:
            return [place, solve]
        syndrome = planes(self._left_over.rows)
        return [
            place,
            multiply(Matrix.from_entries((self._gap.size, 1), [], []), codeword, codeword, self._gap),
            solve,
            multiply(self._left_over, codeword, syndrome),
            multiply(self._inverse, syndrome, codeword, self._gap),
            solve,
        ]


def systematic_encoder(checks: Matrix) -> SystematicEncoder:
    """The encoder whose message takes the leftmost positions that can hold it."""
    return SystematicEncoder(checks, _rightmost_basis(checks))


def _rightmost_basis(checks: Matrix) -> NDArray[np.bool_]:
    """The columns that are no sums of columns to their right. Most are among the last, one for each check."""
    n = checks.columns
    edge = max(n - checks.rows, 0)
    parity = np.arange(n) >= edge
    form = _triangular(checks, parity)
    unsolved = np.setdiff1d(np.arange(edge, n), form.solved)
    pivots, reduced, sums = _reduced(form.check_sums, packed_identity(form.left_over.rows), unsolved)

    # What the last columns lack in rank, columns further left make up.
    parity[_pivots(form.check_sums, sums[pivots.size :], np.arange(edge)[::-1])] = True

    # Each spare bit gives a codeword within the last columns. Their leftmost pivots belong to the message.
    spare = np.setdiff1d(np.arange(unsolved.size), pivots)
    if spare.size:
        values = np.zeros((spare.size, unsolved.size), np.uint8)
        values[:, pivots] = unpack_rows(reduced[: pivots.size], 0, unsolved.size)[:, spare].T
        values[np.arange(spare.size), spare] = 1
        given = selection(n, unsolved)
        message = _pivots(lambda rows, at: form.words(rows, given, at), pack_rows(values), np.arange(edge, n))
        parity[message] = False
    return parity


def _triangular(checks: Matrix, candidates: NDArray[np.bool_]) -> Triangular:
    form = triangular(checks, candidates)
    height = form.left_over.rows
    if height * (checks.columns - form.solved.size + height) // 8 > limits.DECODER_BYTES:
        raise InputError(
            f"{height:,} of the matrix's checks need dense elimination, which would take more than "
            f"{limits.DECODER_BYTES >> 30} GB; remove rows that are sums of others, or use a shorter code"
        )
    return form


def _reduced(
    rows_at: Callable[[Packed, Columns], Packed], picks: Packed, columns: Columns
) -> tuple[Columns, Packed, Packed]:
    """Eliminates the rows that `picks` stand for. Gives the pivots, the new rows, and the picks of those."""
    rows = rows_at(picks, columns)
    width = rows.shape[1]
    rows = np.hstack([rows, picks])
    return row_reduce(rows, columns.size), rows[:, :width], rows[:, width:]


def _pivots(rows_at: Callable[[Packed, Columns], Packed], picks: Packed, columns: Columns) -> Columns:
    """The pivots among `columns`, taken in their order. Only rows without one go on to the next block."""
    found = [columns[:0]]
    while len(picks) and columns.size:
        block, columns = np.split(columns, [max(_BLOCK, 2 * len(picks))])
        pivots, _, picks = _reduced(rows_at, picks, block)
        found.append(block[pivots])
        picks = picks[pivots.size :].copy()
    return np.concatenate(found)

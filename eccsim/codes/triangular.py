"""Parity checks in an order in which most of them give one new bit each, and what is left over."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eccsim.codes.gf2 import Packed, packed_zeros
from eccsim.codes.matrix import Matrix
from eccsim.simd.compile import kernel
from eccsim.simd.planes import Array


class Triangular(NamedTuple):
    solved: NDArray[np.int64]
    steps: Matrix
    """Row i has the bits whose sum is bit solved[i]: unsolved ones, and those of earlier steps."""
    left_over: Matrix
    """The checks that give no bit."""

    def check_sums(self, sums: Packed, columns: NDArray[np.int64]) -> Packed:
        """Each row of `sums` picks left-over checks. Their sum in the unsolved bits alone, at `columns`."""
        return self._spread(sums, self.left_over, columns, backwards=True)

    def words(self, values: Packed, given: Matrix, columns: NDArray[np.int64]) -> Packed:
        """Each row of `values` picks rows of `given`, whose bits are 1. Its word at `columns`."""
        return self._spread(values, given, columns, backwards=False)

    def _spread(self, picks: Packed, seeds: Matrix, columns: NDArray[np.int64], backwards: bool) -> Packed:
        result, word = packed_zeros(len(picks), columns.size), np.zeros(seeds.columns, np.int64)
        steps = self.steps.starts, self.steps.ones, self.solved
        _substitute(picks, seeds.starts, seeds.ones, *steps, backwards, columns.copy(), word, result)
        return result


def triangular(checks: Matrix, candidates: NDArray[np.bool_]) -> Triangular:
    """Only `candidates` are solved for.

    When no check has just one of them left, the check with the fewest gives up all but one.
    """
    by_column = checks.transposed()
    open_bits = np.bincount(checks.owners[candidates[checks.ones]], minlength=checks.rows)
    top = np.full(open_bits.max(initial=0) + 1, -1)
    stack = np.empty((checks.rows + open_bits.sum(), 2), np.int32)
    order = np.empty((checks.rows, 2), np.int64)
    lists = checks.starts, checks.ones, by_column.starts, by_column.ones
    rows, solved = order[: _peel(*lists, candidates.copy(), open_bits, top, stack, order)].T.copy()
    used = checks.take(rows)
    others = used.ones != solved[used.owners]
    steps = Matrix.from_entries(used.shape, used.owners[others], used.ones[others])
    return Triangular(solved, steps, checks.take(np.setdiff1d(np.flatnonzero(checks.row_weights), rows)))


@kernel
def _peel(
    starts: Array,
    ones: Array,
    column_starts: Array,
    column_ones: Array,
    unknown: Array,
    open_bits: Array,
    top: Array,
    stack: Array,
    order: Array,
) -> int:
    """Fills `order` with rows and their bits. Rows wait in a linked stack for each count of open bits."""
    pushed = 0
    for row in range(len(open_bits) - 1, -1, -1):
        stack[pushed, 0], stack[pushed, 1] = row, top[open_bits[row]]
        top[open_bits[row]] = pushed
        pushed += 1
    count, fewest = 0, 1
    while fewest < len(top):
        if top[fewest] < 0:
            fewest += 1
            continue
        row, top[fewest] = stack[top[fewest], 0], stack[top[fewest], 1]
        if open_bits[row] != fewest:
            continue
        for entry in range(starts[row], starts[row + 1]):
            column = ones[entry]
            if unknown[column]:
                unknown[column] = False
                order[count, 0], order[count, 1] = row, column
                for place in range(column_starts[column], column_starts[column + 1]):
                    other = column_ones[place]
                    open_bits[other] -= 1
                    stack[pushed, 0], stack[pushed, 1] = other, top[open_bits[other]]
                    top[open_bits[other]] = pushed
                    pushed += 1
        count, fewest = count + 1, 1
    return count


@kernel
def _substitute(
    picks: Packed,
    starts: Array,
    ones: Array,
    step_starts: Array,
    step_ones: Array,
    solved: Array,
    backwards: bool,
    columns: Array,
    word: Array,
    result: Packed,
) -> None:
    """64 rows a pass, one in each bit of `word`'s elements."""
    for first in range(0, len(picks), 64):
        count = min(64, len(picks) - first)
        for column in range(len(word)):
            word[column] = 0
        for seed in range(len(starts) - 1):
            lanes = 0
            for lane in range(count):
                lanes |= (picks[first + lane, seed >> 6] >> (seed & 63) & 1) << lane
            if lanes:
                for entry in range(starts[seed], starts[seed + 1]):
                    word[ones[entry]] ^= lanes
        if backwards:
            for step in range(len(solved) - 1, -1, -1):
                lanes = word[solved[step]]
                if lanes:
                    for entry in range(step_starts[step], step_starts[step + 1]):
                        word[step_ones[entry]] ^= lanes
        else:
            for step in range(len(solved)):
                for entry in range(step_starts[step], step_starts[step + 1]):
                    word[solved[step]] ^= word[step_ones[entry]]
        for place in range(len(columns)):
            lanes = word[columns[place]]
            if lanes:
                for lane in range(count):
                    result[first + lane, place >> 6] |= (lanes >> lane & 1) << (place & 63)

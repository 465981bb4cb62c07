"""A systematic encoder for any parity-check matrix, sparse or dense, with dependent rows or without.

Most parity bits follow one by one from a check whose other bits are known. The few that do not, the
gap, come from a small dense inverse (Richardson and Urbanke, 2001).

The message takes the leftmost positions that can hold it. That choice fixes every codeword, so counts
do not depend on how the checks happen to be ordered here.
"""

import numpy as np
from numpy.typing import NDArray

from eccsim import limits
from eccsim.codes.gf2 import Packed, multiply, pack_rows, packed_zeros, row_reduce, selection, unpack_rows
from eccsim.codes.matrix import Matrix
from eccsim.errors import InputError
from eccsim.simd.compile import kernel
from eccsim.simd.planes import BATCH, Array, Bits, Planes, pack, planes, unpack
from eccsim.simd.stage import Stage


class SystematicEncoder:
    """Solves the checks for parity bits among `candidates`, and then among the others from the right."""

    def __init__(self, checks: Matrix, candidates: NDArray[np.bool_]) -> None:
        self.length = n = checks.columns
        rows, self._solved = _triangulate(checks, candidates)
        self._steps = _without(checks.take(rows), self._solved)
        self._left_over = checks.take(np.setdiff1d(np.flatnonzero(checks.row_weights), rows))

        # Write the left-over checks in the unsolved bits alone, and eliminate, keeping the transform.
        unsolved = np.setdiff1d(np.arange(n), self._solved)[::-1]
        height, width = self._left_over.rows, unsolved.size
        if height * (width + height) // 8 > limits.DECODER_BYTES:
            raise InputError(
                f"{height:,} of the matrix's checks need dense elimination, which would take more than "
                f"{limits.DECODER_BYTES >> 30} GB; remove rows that are sums of others, or use a shorter code"
            )
        dense = packed_zeros(height, width + height)
        left, steps = self._left_over, self._steps
        word = np.zeros(n, np.int64)
        _substitute(
            left.starts, left.ones, steps.starts, steps.ones, self._solved, unsolved.copy(), word, dense
        )
        pivots = row_reduce(dense, width)
        self._gap = unsolved[pivots]
        self._inverse = Matrix.from_dense(unpack_rows(dense[: pivots.size], width, width + height))
        self.information = np.setdiff1d(unsolved, self._gap)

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

    def generator_rows(self, positions: NDArray[np.integer]) -> Bits:
        """The codewords that have one of these information positions set, and no other."""
        message, codeword = planes(self.information.size), planes(self.length)
        stages = self.stages(message, codeword)
        words = np.empty((positions.size, self.length), np.uint8)
        for first in range(0, positions.size, BATCH):
            batch = positions[first : first + BATCH]
            pack((batch[:, None] == self.information).view(np.uint8), message)
            for stage in stages:
                stage(0)
            words[first : first + BATCH] = unpack(codeword, 0, batch.size)
        return words


def systematic_encoder(checks: Matrix) -> SystematicEncoder:
    """The encoder whose message takes the leftmost positions that can hold it."""
    last = np.arange(checks.columns) >= checks.columns - checks.rows
    encoder = SystematicEncoder(checks, last)
    spare = encoder.information[last[encoder.information]]
    if not spare.size:
        return encoder
    # Some codewords lie within the last columns. Their leftmost pivots belong to the message.
    parity = np.ones(checks.columns, bool)
    parity[np.setdiff1d(encoder.information, spare)] = False
    parity[row_reduce(pack_rows(encoder.generator_rows(spare)), checks.columns)] = False
    return SystematicEncoder(checks, parity)


def _triangulate(checks: Matrix, candidates: NDArray[np.bool_]) -> tuple[Array, Array]:
    """Rows in an order in which each has one unknown bit left, and those bits.

    When no row has just one, the row with the fewest gives up all but one to the gap.
    """
    by_column = checks.transposed()
    unknown = candidates.tolist()
    open_bits = np.bincount(checks.owners[candidates[checks.ones]], minlength=checks.rows).tolist()
    waiting: list[list[int]] = [[] for _ in range(max(open_bits, default=0) + 1)]
    for row in reversed(range(checks.rows)):
        waiting[open_bits[row]].append(row)
    rows, solved, fewest = [], [], 1
    while fewest < len(waiting):
        if not waiting[fewest]:
            fewest += 1
        elif open_bits[row := waiting[fewest].pop()] == fewest:
            columns = [column for column in checks.row(row).tolist() if unknown[column]]
            rows.append(row)
            solved.append(columns[-1])
            for column in columns:
                unknown[column] = False
                for other in by_column.row(column).tolist():
                    open_bits[other] -= 1
                    waiting[open_bits[other]].append(other)
            fewest = 1
    return np.array(rows, np.int64), np.array(solved, np.int64)


def _without(matrix: Matrix, columns: Array) -> Matrix:
    """The matrix less the one at (i, columns[i]) in each row."""
    keep = matrix.ones != columns[matrix.owners]
    return Matrix.from_entries(matrix.shape, matrix.owners[keep], matrix.ones[keep])


@kernel
def _substitute(
    starts: Array,
    ones: Array,
    step_starts: Array,
    step_ones: Array,
    solved: Array,
    unsolved: Array,
    word: Array,
    dense: Packed,
) -> None:
    """Fill `dense` with the checks over the unsolved bits, and then an identity. 64 checks a pass."""
    for first in range(0, len(dense), 64):
        count = min(64, len(dense) - first)
        for column in range(len(word)):
            word[column] = 0
        for lane in range(count):
            for entry in range(starts[first + lane], starts[first + lane + 1]):
                word[ones[entry]] |= 1 << lane
        for step in range(len(solved) - 1, -1, -1):
            for entry in range(step_starts[step], step_starts[step + 1]):
                word[step_ones[entry]] ^= word[solved[step]]
        for lane in range(count):
            for place in range(len(unsolved)):
                dense[first + lane, place >> 6] |= (word[unsolved[place]] >> lane & 1) << (place & 63)
            place = len(unsolved) + first + lane
            dense[first + lane, place >> 6] |= 1 << (place & 63)

"""A quasi-cyclic parity-check matrix, as its blocks."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import gcd
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eccsim.codes.matrix import Matrix


@dataclass(frozen=True, eq=False)
class Circulants:
    """Blocks of z × z. One with the shift s has the one of its row i in column (i + s) mod z."""

    z: int
    blocks: NDArray[np.int64]
    """The block row, the block column and the shift of each, sorted. Two in one place are added."""
    positions: NDArray[np.int64]
    """[block column, i]: the position in the codeword."""
    open_block: int | None = None
    """The index of a block whose first row is empty, as where an accumulator starts."""

    @classmethod
    def of(cls, z: int, blocks: ArrayLike, columns: int | None = None) -> Self:
        """With the codeword's positions in their natural order."""
        table = np.array(blocks, np.int64)
        table[:, 2] %= z
        width = columns or int(table[:, 1].max()) + 1
        return cls(z, table[np.lexsort(table.T[::-1])], np.arange(width * z).reshape(width, z))

    @classmethod
    def from_shifts(cls, z: int, rows: Sequence[Sequence[str]]) -> Self:
        """From a table of shifts, in which -1 is a zero block and a+b a sum of two."""
        cells = [(row, *cell) for row, line in enumerate(rows) for cell in enumerate(line) if cell[1] != "-1"]
        return cls.of(z, [(row, column, int(s)) for row, column, cell in cells for s in cell.split("+")])

    @classmethod
    def found_in(cls, checks: Matrix, smallest: int) -> Self | None:
        """The largest blocks that give this matrix with its rows in their order, if there are any."""
        common, weights = gcd(*checks.shape), checks.row_weights
        for z in range(common if checks.rows else 0, smallest - 1, -1):
            if common % z or not weights.all() or np.ptp(weights.reshape(-1, z), axis=1).any():
                continue
            tops = checks.take(np.arange(0, checks.rows, z))
            found = cls.of(z, np.c_[tops.owners, tops.ones // z, tops.ones], checks.columns // z)
            if np.array_equal(found.matrix().ones, checks.ones):
                return found
        return None

    @property
    def shape(self) -> tuple[int, int]:
        """In blocks."""
        return int(self.blocks[-1, 0]) + 1, len(self.positions)

    def block_rows(self) -> list[NDArray[np.int64]]:
        """The column and the shift of each block, for each block row."""
        return np.split(self.blocks[:, 1:], np.flatnonzero(np.diff(self.blocks[:, 0])) + 1)

    def matrix(self) -> Matrix:
        """Its rows go block row by block row. That is the order of the layered schedule, so it must stay."""
        (row, column, shift), within = self.blocks.T[:, :, None], np.arange(self.z)
        rows, columns = row * self.z + within, self.positions[column, (within + shift) % self.z]
        present = np.ones(rows.shape, bool)
        if self.open_block is not None:
            present[self.open_block, 0] = False
        shape = self.shape[0] * self.z, self.positions.size
        return Matrix.from_entries(shape, rows[present], columns[present])

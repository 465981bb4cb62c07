"""What all polar codes share: message → v → precoder → u → polar transform → codeword."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from eccsim import limits
from eccsim.codes.block import BlockCode
from eccsim.codes.gf2 import multiply
from eccsim.codes.matrix import Matrix
from eccsim.codes.polar.transform import complete, transform
from eccsim.errors import InputError
from eccsim.simd.moves import copy_rows
from eccsim.simd.planes import Planes, planes
from eccsim.simd.rows import map_rows
from eccsim.simd.stage import Stage


class PolarBlock(BlockCode):
    """v has the message at the positions `information`, and is 0 elsewhere."""

    information: NDArray[np.int64]
    precoder: Matrix
    """u = v + precoder·v. A row has ones only at earlier positions, and only at those of `information`."""
    systematic = False
    """Whether the message stands at the positions `information` of the codeword, and not of v."""

    def lay_out(self, length: int, information: NDArray[np.int64], precoder: Matrix | None = None) -> None:
        self.length, self.k, self.information = length, information.size, information
        self.sent = self._positions = np.arange(length, dtype=np.uint32)
        self.frozen = ~np.isin(self._positions, information)
        self.precoder = precoder or Matrix.from_entries((length, length), [], [])

    def encoder(self, message: Planes, codeword: Planes) -> list[Stage]:
        place_of = np.zeros(self.length, np.int64)
        place_of[self.information] = np.arange(self.k)
        rows, columns = (
            np.r_[self.information, self.precoder.owners],
            np.r_[self.information, self.precoder.ones],
        )
        spread = multiply(
            Matrix.from_entries((self.length, self.k), rows, place_of[columns]), message, codeword
        )
        return [
            spread,
            Stage(complete, self.frozen, codeword) if self.systematic else Stage(transform, codeword),
        ]

    def extractor(self, word: Planes, message: Planes) -> list[Stage]:
        if self.systematic:
            return [copy_rows(word, message, self.information)]
        v = planes(self.length)
        return [*self._undo(word, v), copy_rows(v, message, self.information)]

    def _undo(self, word: Planes, v: Planes) -> list[Stage]:
        stages = [copy_rows(word, v), Stage(transform, v)]
        if self.precoder.ones.size:  # Row by row, so that each finds the earlier bits of v.
            rows, columns = (
                np.r_[self._positions, self.precoder.owners],
                np.r_[self._positions, self.precoder.ones],
            )
            stages.append(multiply(Matrix.from_entries(self.precoder.shape, rows, columns), v, v))
        return stages

    @cached_property
    def checks(self) -> Matrix:
        """One for each frozen bit of v. It is dense, so belief propagation does badly on it."""
        if self.check_ones > limits.MATRIX_ONES:
            raise InputError(
                f"this needs the code's parity-check matrix, of up to {self.check_ones:,} ones, and the limit"
                f' is {limits.MATRIX_ONES:,}; use the decoder "sc" or "scl", or a shorter code'
            )
        frozen = np.flatnonzero(self.frozen)
        if not self.precoder.ones.size:
            return Matrix.from_rows(
                self.length, (np.flatnonzero(self._positions & row == row) for row in frozen)
            )
        word, v = planes(self.length), planes(self.length)
        units = np.eye(self.length, dtype=np.uint8)
        return Matrix.from_dense(map_rows(self._undo(word, v), units, word, v, frozen).T)

    @property
    def check_ones(self) -> int:
        """With a precoder, a generous bound."""
        if self.precoder.ones.size:
            return self.length**2
        return int((self.length >> np.bitwise_count(self._positions[self.frozen]).astype(np.int64)).sum())

    def distance(self) -> int | None:
        if self.precoder.ones.size or self.framing:
            return super().distance()
        return 1 << int(np.bitwise_count(self.information).min())

"""Block codes: those with a parity-check matrix, which the iterative and ML decoders work on."""

from abc import abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from eccsim.codes.code import Code, read_only
from eccsim.codes.gf2 import multiply, pack_rows, row_reduce, selection, unpack_rows
from eccsim.codes.matrix import Matrix
from eccsim.codes.spectrum import ENUMERABLE, Spectrum, enumerated_spectrum, words_from_dual
from eccsim.codes.systematic import systematic_encoder
from eccsim.errors import InputError
from eccsim.simd.planes import Bits, Planes, planes
from eccsim.simd.stage import Stage

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_MOST_DENSE = 1 << 32


class BlockCode(Code):
    @property
    @abstractmethod
    def checks(self) -> Matrix:
        """H, over all `length` bits. Its rows may be dependent."""

    @abstractmethod
    def extractor(self, word: Planes, message: Planes) -> list[Stage]:
        """Stages that read the message from an information set of a word, codeword or not."""

    @property
    def check_ones(self) -> int:
        """The number of ones in H, without building it."""
        return self.checks.ones.size

    @property
    def flipping_checks(self) -> Matrix:
        """The checks that bit flipping counts."""
        return self.checks

    @property
    def can_hide_bits(self) -> bool:
        return self.n + self.known.size < self.length

    @cached_property
    def parity_check(self) -> Bits:
        """H as a NumPy array."""
        rows, columns = self.checks.shape
        if rows * columns > _MOST_DENSE:
            raise InputError(f"H is {rows:,}×{columns:,}, too large for an array; use sparse_parity_check")
        return read_only(self.checks.dense())

    @cached_property
    def sparse_parity_check(self) -> "csr_array":
        from scipy.sparse import csr_array

        checks = self.checks
        ones = np.ones(checks.ones.size, np.uint8)
        return csr_array((ones, checks.ones.copy(), checks.starts.copy()), checks.shape)

    def syndromes(self, words: Bits) -> Bits:
        """(frames, length) to (frames, checks)."""
        return (self.sparse_parity_check @ words.T).T & 1

    @cached_property
    def message_positions(self) -> NDArray[np.intp] | None:
        """Where each message bit stands in the codeword. None if the code is not systematic."""
        word, message = planes(self.length), planes(self.k)
        word[:] = np.random.PCG64(0).random_raw(word.shape).view(np.int64)  # a mark for each position
        marks = {mark.tobytes(): position for position, mark in enumerate(word)}
        for stage in self.extractor(word, message):
            stage(0)
        positions = np.array([marks.get(mark.tobytes(), -1) for mark in message])
        return positions if positions.min() >= 0 else None

    @cached_property
    def independent_checks(self) -> Bits:
        """A basis of H's rows, dense."""
        rows = pack_rows(self.checks.dense())
        return unpack_rows(rows[: row_reduce(rows, self.length).size], 0, self.length)

    @property
    def has_small_dual(self) -> bool:
        return self.n == self.length and self.n - self.k <= ENUMERABLE

    def spectrum(self) -> Spectrum | None:
        return enumerated_spectrum(self.generator) if self.k <= ENUMERABLE else None

    def distance(self) -> int | None:
        if self.k <= ENUMERABLE or not self.has_small_dual:
            return super().distance()
        words = words_from_dual(self.independent_checks, self.n - self.k + 1)
        return next(weight for weight, count in enumerate(words) if weight and count)


class CheckedCode(BlockCode):
    """The code of a parity-check matrix, encoded systematically."""

    def __init__(self, checks: Matrix) -> None:
        self._checks = checks
        self._encoder = systematic_encoder(checks)
        self.length, self.k = checks.columns, self._encoder.information.size
        self.sent = np.setdiff1d(np.arange(self.length), checks.untransmitted).astype(np.uint32)
        if self.k == 0:
            raise InputError(
                f"the {checks.rows}×{checks.columns} parity-check matrix has rank {self.length}, so no "
                "message bits are left; give one row a check and one column a code bit (is it transposed?)"
            )
        if self.n < self.k:
            raise InputError(f"only {self.n} bits are sent for {self.k} message bits; send more columns")

    @property
    def checks(self) -> Matrix:
        return self._checks

    def encoder(self, message: Planes, codeword: Planes) -> list[Stage]:
        return self._encoder.stages(message, codeword)

    def extractor(self, word: Planes, message: Planes) -> list[Stage]:
        return [multiply(selection(self.length, self._encoder.information), word, message)]

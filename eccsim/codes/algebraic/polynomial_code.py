"""What cyclic, BCH and Reed–Solomon codes share. A word's first symbol has the highest power of x."""

from abc import abstractmethod
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from eccsim import limits
from eccsim.codes.algebraic.division import divider
from eccsim.codes.algebraic.polynomials import coefficients, degree, powers_of_x, written
from eccsim.codes.block import BlockCode
from eccsim.codes.gf2 import multiply
from eccsim.codes.matrix import Matrix
from eccsim.errors import InputError
from eccsim.simd.moves import copy_rows
from eccsim.simd.planes import Bits, Planes
from eccsim.simd.stage import Stage


class PolynomialCode(BlockCode):
    """The message, and then the remainder that makes the word a multiple of g(x)."""

    symbol_bits = 1
    """A symbol's bits are adjacent, the top bit first."""
    extended = False
    """Whether an overall parity bit follows."""

    def _lay_out(self, k: int, responses: Bits) -> None:
        """`responses` are those of `divider`."""
        self.k, self.remainder_bits, self._responses = k, responses.shape[1], responses
        self.length = k + self.remainder_bits + self.extended
        self.sent = np.arange(self.length, dtype=np.uint32)

    def divider(self, message: Planes, remainder: Planes) -> Stage:
        return divider(self._responses, message[: self.k], remainder)

    def encoder(self, message: Planes, codeword: Planes) -> list[Stage]:
        remainder = codeword[self.k :][: self.remainder_bits]
        return [
            copy_rows(message[: self.k], codeword),
            self.divider(message, remainder),
            *self.extender(codeword),
        ]

    def extender(self, word: Planes) -> list[Stage]:
        """Stages that fill in the overall parity bit, if there is one."""
        if not self.extended:
            return []
        last = self.length - 1
        return [multiply(Matrix.from_rows(last, [np.arange(last)]), word, word, [last])]

    def extractor(self, word: Planes, message: Planes) -> list[Stage]:
        return [copy_rows(word[: self.k], message)]

    @cached_property
    def message_positions(self) -> NDArray[np.intp]:
        return np.arange(self.k)

    @cached_property
    def checks(self) -> Matrix:
        if self.check_ones > limits.MATRIX_ONES:
            raise InputError(
                f"this needs the code's parity-check matrix, which has up to {self.check_ones:,} ones, and"
                f" the limit is {limits.MATRIX_ONES:,}; use a shorter code"
            )
        return Matrix.from_rows(self.length, self._check_rows())

    @abstractmethod
    def _check_rows(self) -> list[NDArray[np.intp]]:
        """The positions in each row of H."""


class BinaryPolynomialCode(PolynomialCode):
    def _generate(self, n: int, polynomial: int) -> None:
        """`n` leaves out the overall parity bit."""
        self.polynomial, size = polynomial, degree(polynomial)
        overflows = islice(powers_of_x(polynomial), size, size + 8)
        self._lay_out(n - size, np.array([coefficients(rest, size) for rest in overflows])[::-1])

    @cached_property
    def _tops(self) -> Bits:
        """The top coefficient of xʲ mod g(x), with j falling to 0.

        Check i says that xⁱ·c(x) mod g(x) has none. In a cyclic code these are the shifts of h(x).
        """
        size = self.remainder_bits
        tops = (rest >> (size - 1) for rest in powers_of_x(self.polynomial))
        return np.fromiter(tops, np.uint8, self.k + 2 * size - 1)[::-1]

    @property
    def check_ones(self) -> int:
        before, size = np.r_[0, np.cumsum(self._tops, dtype=np.int64)], self.remainder_bits
        return int(before[-size:].sum() - before[:size].sum()) + self.extended * self.length

    def _check_rows(self) -> list[NDArray[np.intp]]:
        size = self.remainder_bits
        rows = [np.flatnonzero(self._tops[first:][: self.k + size]) for first in reversed(range(size))]
        return rows + [np.arange(self.length)] * self.extended

    def properties(self) -> dict[str, str]:
        return super().properties() | {"generator polynomial": written(self.polynomial)}

"""The binary Golay codes."""

import numpy as np
from pydantic import Field

from eccsim import parameters
from eccsim.codes.block import CheckedCode
from eccsim.codes.matrix import Matrix

_POLYNOMIAL = 0b1010_1110_0011
"""g(x) = x¹¹ + x⁹ + x⁷ + x⁶ + x⁵ + x + 1."""


class Golay(CheckedCode):
    """The (23, 12) Golay code, which corrects three errors, or the extended (24, 12) one.

    Bit i is the coefficient of x²²⁻ⁱ, and codewords are the multiples of g(x).
    """

    class Parameters(parameters.Parameters):
        extended: bool = Field(False, description="add an overall parity bit")

    def __init__(self, parameters: Parameters) -> None:
        remainders = [1]
        for _ in range(22):
            shifted = remainders[-1] << 1
            remainders.append(min(shifted, shifted ^ _POLYNOMIAL))
        checks = np.array(remainders[::-1]) >> np.arange(10, -1, -1)[:, None] & 1
        if parameters.extended:
            checks = np.pad(checks, (0, 1))
            checks[-1] = (1 + checks.sum(axis=0)) % 2
        super().__init__(Matrix.from_dense(checks))

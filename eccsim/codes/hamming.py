"""Hamming codes."""

import numpy as np
from pydantic import Field

from eccsim import parameters
from eccsim.codes.block import CheckedCode
from eccsim.codes.matrix import Matrix
from eccsim.codes.spectrum import Spectrum, words_from_dual


class Hamming(CheckedCode):
    """The (2ᵐ − 1, 2ᵐ − 1 − m) Hamming code, which corrects one error.

    H's columns are the m-bit numbers in rising order, with the powers of two moved to the end.
    """

    class Parameters(parameters.Parameters):
        m: int = Field(ge=2, le=16, description="the number of parity bits")

    def __init__(self, parameters: Parameters) -> None:
        numbers = np.arange(1, 1 << parameters.m)
        numbers = numbers[np.argsort(np.bitwise_count(numbers) == 1, kind="stable")]
        super().__init__(Matrix.from_dense(numbers >> np.arange(parameters.m)[:, None] & 1))

    def spectrum(self) -> Spectrum:
        # By the code's symmetry every position is in the same share of the words of each weight.
        words = np.array(words_from_dual(self.checks.dense(), 31), float)
        words[0] = 0
        return Spectrum.from_histograms(words, words * np.arange(words.size) * self.rate)

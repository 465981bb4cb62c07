"""Any linear block code, from its generator or its parity-check matrix."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from eccsim import limits, parameters
from eccsim.codes.block import CheckedCode
from eccsim.codes.gf2 import multiply, reduce_with_transform
from eccsim.codes.matrix import Matrix
from eccsim.errors import InputError
from eccsim.simd.planes import Planes
from eccsim.simd.stage import Stage


class Linear(CheckedCode):
    """Any linear block code, from its generator or its parity-check matrix.

    With a generator G, the message u is sent as u·G.
    """

    class Parameters(parameters.Parameters):
        generator: Matrix | None = Field(None, description="G: a matrix file, or its rows")
        parity_check: Matrix | None = Field(None, description="H: a matrix file, or its rows")

        @model_validator(mode="after")
        def _one_matrix(self) -> Self:
            if (self.generator is None) == (self.parity_check is None):
                raise ValueError('give either "generator" or "parity_check"')
            return self

    def __init__(self, parameters: Parameters) -> None:
        self._maps: tuple[Matrix, Matrix] | None = None
        checks = parameters.parity_check
        if parameters.generator is not None:
            checks, reader = _checks_and_reader(parameters.generator)
            self._maps = parameters.generator.transposed(), reader
        assert checks is not None
        super().__init__(checks)

    def encoder(self, message: Planes, codeword: Planes) -> list[Stage]:
        return (
            [multiply(self._maps[0], message, codeword)] if self._maps else super().encoder(message, codeword)
        )

    def extractor(self, word: Planes, message: Planes) -> list[Stage]:
        return [multiply(self._maps[1], word, message)] if self._maps else super().extractor(word, message)


def _checks_and_reader(generator: Matrix) -> tuple[Matrix, Matrix]:
    """H, and the matrix that turns a codeword back into its message."""
    k, n = generator.shape
    if k * n > limits.MATRIX_ONES:
        raise InputError(
            f"the generator is {k}×{n}, and the limit is {limits.MATRIX_ONES:,} entries; "
            'give the code\'s "parity_check" matrix'
        )
    pivots, reduced, transform = reduce_with_transform(generator.dense()[: n + 1])
    if pivots.size < k:
        raise InputError(
            f"the {k} rows of the generator have rank {pivots.size}, so two messages would share a codeword; "
            "remove the rows that are sums of others"
        )
    free = np.setdiff1d(np.arange(n), pivots)
    pivot, check = np.nonzero(reduced[:, free])
    rows, columns = np.concatenate([check, np.arange(n - k)]), np.concatenate([pivots[pivot], free])
    pivot, bit = np.nonzero(transform)
    checks = Matrix.from_entries((n - k, n), rows, columns, generator.untransmitted)
    return checks, Matrix.from_entries((k, n), bit, pivots[pivot])

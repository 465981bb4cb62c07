"""Repetition codes."""

import numpy as np
from pydantic import Field

from eccsim import limits, parameters
from eccsim.codes.block import CheckedCode
from eccsim.codes.matrix import Matrix


class Repetition(CheckedCode):
    """One bit, sent n times. Each check joins two neighbours."""

    class Parameters(parameters.Parameters):
        n: int = Field(ge=1, le=limits.BLOCK_LENGTH, description="the number of copies")

    def __init__(self, parameters: Parameters) -> None:
        rows = np.arange(parameters.n - 1)
        super().__init__(
            Matrix.from_entries((rows.size, parameters.n), np.r_[rows, rows], np.r_[rows, rows + 1])
        )

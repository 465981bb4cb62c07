"""Low-density parity-check codes."""

from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from eccsim import limits, parameters
from eccsim.codes.block import CheckedCode
from eccsim.codes.ldpc.regular_matrix import regular_matrix, why_impossible
from eccsim.codes.matrix import Matrix

_MOST_PAIRS = 20_000_000


class Ldpc(CheckedCode):
    """An LDPC code, from its parity-check matrix or constructed regular and free of 4-cycles.

    k is n less the rank of H. The message takes the first k positions whenever they can hold it.
    """

    class Parameters(parameters.Parameters):
        matrix: Matrix | None = Field(None, description="H: a matrix file, or its rows")
        n: int | None = Field(None, ge=2, le=limits.BLOCK_LENGTH, description="the length to construct")
        column_weight: int | None = Field(None, ge=1, le=32, description="the ones in each column")
        row_weight: int | None = Field(None, ge=2, le=1024, description="the ones in each row")
        seed: int = Field(0, ge=0, description="picks one of the constructions")

        @model_validator(mode="after")
        def _given_or_constructed(self) -> Self:
            if self.matrix is not None:
                if self.n or self.column_weight or self.row_weight or self.seed:
                    raise ValueError('give either "matrix", or "n", "column_weight", "row_weight" and "seed"')
            elif not (self.n and self.column_weight and self.row_weight):
                raise ValueError('give "matrix", or all of "n", "column_weight" and "row_weight"')
            elif reason := why_impossible(self.n, self.column_weight, self.row_weight):
                raise ValueError(reason)
            return self

    def __init__(self, parameters: Parameters) -> None:
        matrix = parameters.matrix
        if matrix is None:
            matrix = regular_matrix(
                **parameters.model_dump(include={"n", "column_weight", "row_weight", "seed"})
            )
        super().__init__(matrix)

    def properties(self) -> dict[str, str]:
        checks, cycles = self.checks, four_cycles(self.checks)
        return {
            **super().properties(),
            "checks": f"{checks.rows}, of rank {self.length - self.k}",
            **weight_properties(checks),
            "4-cycles": "not counted" if cycles is None else str(cycles),
            **({"columns not sent": str(self.length - self.n)} if self.n < self.length else {}),
        }

    def warnings(self) -> list[str]:
        found = []
        if cycles := four_cycles(self.checks):
            found.append(
                f"the matrix has 4-cycles ({cycles:,}): two checks share two bits, so iterative decoders "
                "count the same evidence twice and do worse"
            )
        if unchecked := int((self.checks.column_weights == 0).sum()):
            found.append(
                f"{unchecked:,} of the matrix's columns are in no check, so those bits have no protection"
            )
        return found


def four_cycles(checks: Matrix) -> int | None:
    """Two columns that share s rows close s(s − 1)/2 of them. None if there are too many pairs to list."""
    weights = checks.row_weights.astype(np.int64)
    if (weights * (weights - 1) // 2).sum() > _MOST_PAIRS:
        return None
    pairs = [np.empty(0, np.int64)]
    for weight in np.unique(weights[weights > 1]):
        rows = checks.take(np.flatnonzero(weights == weight)).ones.reshape(-1, weight).astype(np.int64)
        left, right = np.triu_indices(weight, 1)
        pairs.append((rows[:, left] * checks.columns + rows[:, right]).ravel())
    _, shared = np.unique(np.concatenate(pairs), return_counts=True)
    return int((shared * (shared - 1) // 2).sum())


def weight_properties(checks: Matrix) -> dict[str, str]:
    return {
        "column weights": _distribution(checks.column_weights),
        "row weights": _distribution(checks.row_weights),
    }


def _distribution(weights: NDArray[np.integer]) -> str:
    values, counts = np.unique(weights, return_counts=True)
    return ", ".join(f"{count} of {value}" for value, count in zip(values, counts, strict=True))

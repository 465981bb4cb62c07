"""The base of all parameters: of codes, decoders and channels."""

import hashlib
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import BaseModel, ConfigDict


class Parameters(BaseModel):
    """The keys that an entry of a sweep file may have, one value each: grids are expanded before.

    A validator raises ValueError with the rule and the way out. The sweep file adds the place.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", arbitrary_types_allowed=True, allow_inf_nan=False)

    @classmethod
    def as_written(cls, table: dict[str, Any]) -> dict[str, Any]:
        """Sees an entry once, as the user wrote it and before its lists become a grid. It may warn."""
        return table


class Numbers:
    """A parameter that is a table of numbers, from a file or written in place: points, or positions.

    Like a matrix, it is stored and sent under the digest of its bytes.
    """

    def __init__(self, values: ArrayLike) -> None:
        table = np.array(values, np.float64) + 0.0
        self.table: NDArray[np.float64] = table.reshape(len(table), -1)
        """One row for each line of the file."""

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        values = np.frombuffer(data, "<f8")
        return cls(values[1:].reshape(-1, int(values[0])))

    def to_bytes(self) -> bytes:
        """Little-endian float64: the number of columns, and then the rows."""
        return np.r_[self.table.shape[1], self.table.ravel()].astype("<f8").tobytes()

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.to_bytes()).hexdigest()

    def permutation(self, size: int) -> NDArray[np.int64]:
        """The numbers as positions that count from 0. Raises ValueError unless each comes once."""
        values = self.table.ravel()
        if values.size != size:
            raise ValueError(f"it has {values.size:,} numbers, and needs each of 0 to {size - 1:,} once")
        if np.array_equal(np.sort(values), np.arange(1, size + 1)):
            raise ValueError(f"it has the numbers 1 to {size:,}, but positions count from 0; take 1 off each")
        if (missing := np.setdiff1d(np.arange(size), values)).size:
            raise ValueError(f"it is no permutation of 0 to {size - 1:,}: {missing[0]:,} is missing")
        return values.astype(np.int64)

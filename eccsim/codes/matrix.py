"""A sparse binary matrix, as a value that can be compared, hashed and sent."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True, eq=False)
class Matrix:
    """Row r has its ones in the columns `ones[starts[r]:starts[r + 1]]`, in rising order."""

    columns: int
    starts: NDArray[np.int32]
    ones: NDArray[np.int32]
    untransmitted: NDArray[np.int32] = field(default_factory=lambda: np.empty(0, np.int32))
    """Columns whose bits are not sent, in rising order."""

    @classmethod
    def from_entries(
        cls, shape: tuple[int, int], rows: ArrayLike, columns: ArrayLike, untransmitted: ArrayLike = ()
    ) -> Self:
        """The matrix with a one at each (row, column). The entries must be in range and distinct."""
        flat = np.sort(np.asarray(rows, np.int64) * shape[1] + np.asarray(columns, np.int64))
        starts = np.searchsorted(flat, np.arange(shape[0] + 1) * shape[1])
        unsent = np.unique(np.asarray(untransmitted, np.int32))
        return cls(int(shape[1]), starts.astype(np.int32), (flat % shape[1]).astype(np.int32), unsent)

    @classmethod
    def from_dense(cls, array: ArrayLike) -> Self:
        bits = np.asarray(array)
        rows, columns = np.nonzero(bits)
        return cls.from_entries((bits.shape[0], bits.shape[1]), rows, columns)

    @classmethod
    def from_rows(cls, columns: int, rows: Iterable[Sequence[int] | NDArray[np.integer]]) -> Self:
        """The matrix whose rows have their ones in the listed columns."""
        listed = [np.asarray(row, np.int64) for row in rows]
        owners = np.repeat(np.arange(len(listed)), [len(row) for row in listed])
        return cls.from_entries(
            (len(listed), columns), owners, np.concatenate([np.empty(0, np.int64), *listed])
        )

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        words = np.frombuffer(data, "<i4").astype(np.int32)
        rows, columns, ones = (int(word) for word in words[:3])
        return cls(columns, *np.split(words[3:], [rows + 1, rows + 1 + ones]))

    def to_bytes(self) -> bytes:
        """Little-endian int32: rows, columns, the number of ones; `starts`; `ones`; `untransmitted`."""
        header = [self.rows, self.columns, self.ones.size]
        return np.concatenate([header, self.starts, self.ones, self.untransmitted]).astype("<i4").tobytes()

    @property
    def rows(self) -> int:
        return self.starts.size - 1

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def row_weights(self) -> NDArray[np.int32]:
        return np.diff(self.starts)

    @property
    def column_weights(self) -> NDArray[np.intp]:
        return np.bincount(self.ones, minlength=self.columns)

    @property
    def owners(self) -> NDArray[np.intp]:
        """The row of each entry of `ones`."""
        return np.repeat(np.arange(self.rows), self.row_weights)

    def row(self, index: int) -> NDArray[np.int32]:
        return self.ones[self.starts[index] : self.starts[index + 1]]

    def take(self, rows: NDArray[np.integer]) -> "Matrix":
        """The matrix of these rows, in this order."""
        weights = self.row_weights[rows]
        starts = np.concatenate([[0], np.cumsum(weights)]).astype(np.int32)
        entries = np.arange(starts[-1]) + np.repeat(self.starts[rows] - starts[:-1], weights)
        return Matrix(self.columns, starts, self.ones[entries])

    def transposed(self) -> "Matrix":
        return Matrix.from_entries((self.columns, self.rows), self.ones, self.owners)

    def dense(self) -> NDArray[np.uint8]:
        array = np.zeros(self.shape, np.uint8)
        array[self.owners, self.ones] = 1
        return array

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.to_bytes()).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Matrix) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

"""What every format asks of a matrix: a size within the limits, and distinct entries that are ones."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from eccsim import limits
from eccsim.codes.matrix import Matrix
from eccsim.errors import InputError


def check_size(place: str, rows: int, columns: int, ones: int = 0) -> None:
    """To be called on what a header claims, before anything of that size is allocated."""
    if rows < 1 or columns < 1 or ones < 0:
        raise InputError(f"{place}: a matrix of {rows:,} × {columns:,} is empty; it needs rows and columns")
    for count, limit, what in (
        (columns, limits.BLOCK_LENGTH, "columns"),
        (rows, limits.MATRIX_ROWS, "rows"),
        (ones, limits.MATRIX_ONES, "ones"),
    ):
        if count > limit:
            raise InputError(f"{place}: the matrix has {count:,} {what}; the limit is {limit:,}")


def check_unpacked_size(place: str, size: int) -> None:
    if size > limits.FILE_BYTES:
        raise InputError(
            f"{place}: the content unpacks to {size:,} bytes, and the limit is {limits.FILE_BYTES:,};"
            " save the matrix alone, as a sparse one"
        )


def from_array(place: str, array: NDArray) -> Matrix:
    """A vector is a matrix of one row."""
    if array.dtype.kind not in "biuf" or array.ndim not in (1, 2):
        raise InputError(
            f"{place}: an array of {array.dtype} with the shape {array.shape} is no matrix of 0s and 1s"
        )
    array = np.atleast_2d(array)
    height, width = array.shape
    check_size(place, height, width, int(np.count_nonzero(array)))
    rows, columns = np.nonzero(array)
    return from_entries(lambda _: place, (height, width), rows, columns, array[rows, columns])


def from_entries(
    place_of: Callable[[int], str], shape: tuple[int, int], rows: NDArray, columns: NDArray, values: NDArray
) -> Matrix:
    """The matrix of a list of entries that count from 0. `place_of(i)` tells where entry i was read."""

    def refuse(wrong: NDArray[np.intp], problem: str) -> None:
        if wrong.size:
            i = int(wrong.min())
            entry = f"the entry in row {int(rows[i]) + 1}, column {int(columns[i]) + 1}"
            raise InputError(f"{place_of(i)}: {entry} {problem.format(values[i])}")

    outside = (rows < 0) | (rows >= shape[0]) | (columns < 0) | (columns >= shape[1])
    refuse(np.flatnonzero(outside), f"lies outside the {shape[0]} × {shape[1]} matrix; indices count from 1")
    refuse(np.flatnonzero((values != 0) & (values != 1)), "is {}; a binary matrix has only 0s and 1s")
    flat = rows.astype(np.int64) * shape[1] + columns.astype(np.int64)
    order = np.argsort(flat, kind="stable")
    refuse(order[1:][np.diff(flat[order]) == 0], "is listed twice; list it once")
    return Matrix.from_entries(shape, rows[values != 0], columns[values != 0])

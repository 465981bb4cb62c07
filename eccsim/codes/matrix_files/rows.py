"""A matrix written out in full: rows of 0s and 1s, apart or run together."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from eccsim.codes.matrix import Matrix
from eccsim.codes.matrix_files.checks import check_size
from eccsim.errors import InputError
from eccsim.reading.doubts import warn
from eccsim.reading.names import quoted
from eccsim.reading.numbers import Row

LARGEST_STACK = 4096


def parse_rows(rows: Iterable[Row], place: str) -> Matrix:
    listed: list[NDArray[np.intp]] = []
    first = None
    lines = []
    columns = ones = 0
    for row in rows:
        bits = _bits(row)
        if first is None:
            first, columns = row, bits.size
        if bits.size != columns:
            raise row.error(
                f"row {len(listed) + 1} has {bits.size:,} entries, but the first row has {columns:,};"
                " make all rows the same length"
            )
        listed.append(np.flatnonzero(bits))
        lines.append(row.line)
        ones += listed[-1].size
        check_size(f"{place}: line {row.line}", len(listed), columns, ones)
    if first is None:
        raise InputError(f"{place}: there are no numbers; write the matrix as rows of 0s and 1s")
    if (
        len(listed) == 1
        and len(first.cells) > 1
        and first.digits() is not None
        and columns > len(first.cells)
    ):
        raise first.error("these groups of bits could be one row or several; put each row on its own line")
    matrix = Matrix.from_rows(columns, listed)
    _warn_of_stack(matrix, np.array(lines), place)
    return matrix


def _warn_of_stack(matrix: Matrix, lines: NDArray[np.int64], place: str) -> None:
    """An H and its G are square together, and each row of one is orthogonal to each row of the other."""
    steps = np.diff(lines)
    if not 2 < matrix.rows == matrix.columns <= LARGEST_STACK or (steps > steps.min()).sum() != 1:
        return
    above, below = np.split(matrix.dense().astype(np.float32), [steps.argmax() + 1])
    if not (above @ below.T % 2).any():
        warn(
            f"{place}: line {lines[len(above)]}: the rows from here on are orthogonal to those above, like"
            " a G and its H, but all are read as one matrix; put # H and # G above the two, or close the gap"
        )


def _bits(row: Row) -> NDArray[np.uint8]:
    if (bits := row.digits()) is not None:
        return bits
    values = row.numbers()
    if (wrong := np.flatnonzero((values != 0) & (values != 1))).size:
        raise row.error(
            f"value {wrong[0] + 1} is {quoted(row.cells[wrong[0]])}, but a matrix has only 0s and 1s; if this"
            " is an alist or a table of shifts, end the file's name in .alist or .qc"
        )
    return values.astype(np.uint8)

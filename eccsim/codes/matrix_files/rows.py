"""A matrix written out in full: rows of 0s and 1s, apart or run together."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from eccsim.codes.matrix import Matrix
from eccsim.codes.matrix_files.checks import check_size
from eccsim.errors import InputError
from eccsim.reading.names import quoted
from eccsim.reading.numbers import Row


def parse_rows(rows: Iterable[Row], place: str) -> Matrix:
    listed: list[NDArray[np.intp]] = []
    first = None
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
    return Matrix.from_rows(columns, listed)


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

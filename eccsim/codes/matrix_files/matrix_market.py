"""The Matrix Market exchange format, as a list of entries or as an array in column order."""

from array import array

import numpy as np

from eccsim.codes.matrix import Matrix
from eccsim.codes.matrix_files.checks import check_size, from_entries
from eccsim.codes.matrix_files.cursor import Cursor
from eccsim.errors import InputError
from eccsim.reading.names import quoted

BANNER = "%%matrixmarket"
LAYOUTS = ("coordinate", "array")
FIELDS = ("pattern", "integer", "unsigned-integer", "real", "double")
SYMMETRIES = ("general", "symmetric")


def parse_matrix_market(cursor: Cursor, banner: str, banner_place: str) -> Matrix:
    words = banner.lower().replace(",", " ").replace(";", " ").split()[1:5]
    if len(words) < 4 or not all(map(tuple.__contains__, (("matrix",), LAYOUTS, FIELDS, SYMMETRIES), words)):
        raise InputError(
            f"{banner_place}: {quoted(banner)} is not a binary matrix's banner, such as"
            ' "%%MatrixMarket matrix coordinate pattern general"'
        )
    _, layout, field, symmetry = words
    if layout == "array":
        rows, columns = cursor.take("the numbers of rows and columns", 2)
        count = rows * columns if symmetry == "general" else rows * (rows + 1) // 2
    else:
        rows, columns, count = cursor.take("the numbers of rows, columns and entries", 3)
    check_size(cursor.place, rows, columns, count)
    if symmetry == "symmetric" and rows != columns:
        raise cursor.error(f"a symmetric matrix is square, but this one is {rows} × {columns}")

    numbers, lines = array("q"), array("q")
    width = 1 if layout == "array" else 2 if field == "pattern" else 3
    for entry in range(1, count + 1):
        numbers.extend(cursor.take(f"entry {entry} of {count}", width))
        lines.append(cursor.last.line)
    cursor.finish()

    table = np.array(numbers, np.int64).reshape(count, width)
    values = np.ones(count, np.int64) if width == 2 else table[:, -1]
    if layout == "coordinate":
        row_of, column_of = table[:, 0] - 1, table[:, 1] - 1
    elif symmetry == "general":
        column_of, row_of = np.divmod(np.arange(count), rows)
    else:
        column_of, row_of = np.triu_indices(rows)
    source = np.arange(count)
    if symmetry == "symmetric":  # only one triangle is listed
        mirrored = np.flatnonzero(row_of != column_of)
        row_of, column_of = np.r_[row_of, column_of[mirrored]], np.r_[column_of, row_of[mirrored]]
        source = np.r_[source, mirrored]
    place = cursor.last.place
    return from_entries(
        lambda i: f"{place}: line {lines[source[i]]}", (rows, columns), row_of, column_of, values[source]
    )

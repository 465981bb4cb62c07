"""Octave's text format, which its `save` writes by default: named variables, each under a header."""

import re

import numpy as np

from eccsim import limits
from eccsim.codes.matrix import Matrix
from eccsim.codes.matrix_files.checks import check_size, from_array, from_entries
from eccsim.codes.matrix_files.cursor import Cursor
from eccsim.codes.matrix_files.rows import parse_rows
from eccsim.codes.matrix_files.variables import Role, choose_variable
from eccsim.errors import InputError
from eccsim.reading.numbers import rows_of

VARIABLE = re.compile(r"(?m)^[ \t]*+[#%] name: *+(\S++)[ \t]*+\n\s*+[#%] type: *+(.*)")
TYPES = re.compile(r"(?:global )?(sparse )?(?:bool |float |u?int\d+ )?matrix\s*")


def parse_octave(text: str, place: str, role: Role) -> Matrix:
    headers = list(VARIABLE.finditer(text))
    ends = [header.start() for header in headers[1:]] + [len(text)]
    matrices = {
        header[1]: (header.start(), end, bool(kind[1]))
        for header, end in zip(headers, ends, strict=True)
        if (kind := TYPES.fullmatch(header[2]))
    }
    start, end, sparse = matrices[choose_variable(place, list(matrices), role)]
    body = "\n" * text.count("\n", 0, start) + text[start:end]
    sizes = {key: int(size) for key, size in re.findall(r"(?m)^[ \t]*[#%] (\w+): *([0-9]{1,15})\b", body)}
    rows = rows_of(body, place, longest=limits.MATRIX_ROWS)
    if sparse:
        return _sparse(Cursor(rows, place), sizes, place)
    if "ndims" in sizes:
        return _by_column(Cursor(rows, place))
    matrix = parse_rows(rows, place)
    if matrix.shape != (promised := (sizes.get("rows", matrix.rows), sizes.get("columns", matrix.columns))):
        raise InputError(
            f"{place}: the header says {promised[0]} × {promised[1]}, but the matrix is {matrix.rows} ×"
            f" {matrix.columns}; is it cut short?"
        )
    return matrix


def _sparse(cursor: Cursor, sizes: dict[str, int], place: str) -> Matrix:
    if not {"rows", "columns"} <= sizes.keys():
        raise InputError(f'{place}: Octave\'s lines "# rows:" and "# columns:" are missing; save it again')
    shape = sizes["rows"], sizes["columns"]
    check_size(place, *shape, sizes.get("nnz", 0))
    entries: list[list[int]] = []
    lines = []
    while len(entries) < sizes["nnz"] if "nnz" in sizes else cursor.next is not None:
        entries.append(cursor.take(f"the row, column and value of entry {len(entries) + 1}", 3))
        lines.append(cursor.last.line)
    cursor.finish()
    rows, columns, values = np.array(entries, np.int64).reshape(-1, 3).T
    return from_entries(lambda i: f"{place}: line {lines[i]}", shape, rows - 1, columns - 1, values)


def _by_column(cursor: Cursor) -> Matrix:
    """Logical and integer matrices have their shape on a line, and then one value a line."""
    rows, columns = cursor.take("the numbers of rows and columns", 2)
    check_size(place := cursor.place, rows, columns)
    values = [cursor.take(f"value {index + 1} of {rows * columns}", 1)[0] for index in range(rows * columns)]
    cursor.finish()
    return from_array(place, np.array(values).reshape(columns, rows).T)

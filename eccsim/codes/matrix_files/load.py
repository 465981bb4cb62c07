"""A matrix from a file of any format. The content decides the format first, and then the extension."""

import itertools
import os
import re
from pathlib import Path

from eccsim import limits
from eccsim.codes.matrix import Matrix
from eccsim.codes.matrix_files.alist import parse_alist
from eccsim.codes.matrix_files.checks import check_size
from eccsim.codes.matrix_files.cursor import Cursor
from eccsim.codes.matrix_files.headings import section_for
from eccsim.codes.matrix_files.matlab import is_mat, parse_mat
from eccsim.codes.matrix_files.matrix_market import BANNER, parse_matrix_market
from eccsim.codes.matrix_files.numpy_files import NPY, ZIP, parse_npy, parse_npz
from eccsim.codes.matrix_files.octave import VARIABLE, parse_octave
from eccsim.codes.matrix_files.quasi_cyclic import parse_quasi_cyclic
from eccsim.codes.matrix_files.rows import parse_rows
from eccsim.codes.matrix_files.variables import NAMED_LIKE, Role, other_role, warn_of_role
from eccsim.errors import InputError
from eccsim.reading.doubts import warn
from eccsim.reading.names import match
from eccsim.reading.numbers import Row, rows_of
from eccsim.reading.text import FilePath, decode, read_bytes

HEAD = 1 << 16
"""The characters in which a banner or a variable's name is looked for."""
WAYS = ("transposed", "as-stored")


def load_matrix(path: FilePath, role: Role = "H") -> Matrix:
    """`role` picks the matrix from a file of several, and keeps one named G from being used as H.

    After the file's name, `:transposed` or `:as-stored` says how it is to be taken.
    """
    name, colon, how = str(path).rpartition(":")
    if not colon or os.path.lexists(path) or not (way := match(how, WAYS)):
        name, way = str(path), None
    matrix = parse_matrix(read_bytes(name), name, role)
    if way == "transposed":
        if matrix.untransmitted.size:
            raise InputError(f"{name}: a matrix with columns that are not sent cannot be transposed")
        check_size(name, matrix.columns, matrix.rows)
        return matrix.transposed()
    if way is None:
        _warn_of_slips(matrix, name, role)
    return matrix


def _warn_of_slips(matrix: Matrix, name: str, role: Role) -> None:
    file = Path(name)
    as_stored = f'write "{file.name}:as-stored"'
    if role == "H" and matrix.rows > matrix.columns:
        warn(
            f"{name}: it is read as {matrix.rows:,} checks on {matrix.columns:,} bits, but a matrix with more"
            f" checks than bits may be transposed. For {matrix.columns:,} checks on {matrix.rows:,} bits"
            f' write "{file.name}:transposed"; if it is meant as read, {as_stored}'
        )
    if NAMED_LIKE[other_role(role)].match(file.stem) and not re.search(rf"(?i)[_-]{role}\b", file.stem):
        warn_of_role(name, "the file's name", role, as_stored)


def parse_matrix(data: bytes, name: str, role: Role = "H") -> Matrix:
    if data.startswith(NPY):
        return parse_npy(data, name)
    if data.startswith(ZIP):
        return parse_npz(data, name, role)
    if is_mat(data, name):
        return parse_mat(data, name, role)
    text = decode(data, name)
    del data
    return parse_text(text, name, role, Path(name).suffix.lower())


def parse_text(text: str, place: str, role: Role, suffix: str = "") -> Matrix:
    if banner := re.search(rf"(?im)^[ \t]*({BANNER}.*)", text[:HEAD]):
        line = text.count("\n", 0, banner.start()) + 1
        return parse_matrix_market(Cursor(rows_of(text, place), place), banner[1], f"{place}: line {line}")
    if suffix in (".mtx", ".mm"):
        raise InputError(
            f'{place}: line 1: the banner is missing; start with "%%MatrixMarket matrix coordinate pattern'
            ' general", or "integer" for "pattern" if each entry has a value'
        )
    if VARIABLE.search(text[:HEAD]):
        return parse_octave(text, place, role)
    if text.count("# name: ") > 1:
        raise InputError(f'{place}: Octave\'s lines "# type:" are missing; save the matrix again')
    has_header = suffix in (".alist", ".qc")
    if not has_header and any(letter in text for letter in "GHghCcPp"):
        text = section_for(text, place, role)
    rows = rows_of(text, place, longest=limits.MATRIX_ROWS, labelled=not has_header)
    first = list(itertools.islice(rows, 2))
    rows = itertools.chain(first, rows)
    if not has_header:
        suffix = _suffix_by_header(first)
    if suffix == ".alist":
        return parse_alist(Cursor(rows, place))
    if suffix == ".qc":
        return parse_quasi_cyclic(rows, place)
    _check_counts(text, place)
    return parse_rows(rows, place)


def _suffix_by_header(first: list[Row]) -> str:
    """Published alist files often have names such as 96.33.964, or end in .txt."""
    if len(first) < 2 or len(first[0].cells) > 3:
        return ""
    header, second = first[0].cells, first[1].cells
    if not all(re.fullmatch(r"[1-9]\d{0,8}", cell) for cell in header):
        return ""
    if len(header) == len(second) == 2 and first[0].digits() is None and header[0] != "1":
        return ".alist"
    return ".qc" if len(header) == 3 and int(header[0]) == len(second) != 3 else ""


def _check_counts(text: str, place: str) -> None:
    for count, limit, what in (
        (text.count("\n"), limits.MATRIX_ROWS, "lines"),
        (text.count("1"), limits.MATRIX_ONES, "ones"),
    ):
        if count > limit:
            raise InputError(f"{place}: the file has {count:,} {what}; the limit is {limit:,}")

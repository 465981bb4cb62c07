"""A matrix from a file of any format. The content decides the format first, and then the extension."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

from eccsim import limits
from eccsim.codes.matrix import Matrix
from eccsim.codes.matrix_files.alist import parse_alist
from eccsim.codes.matrix_files.cursor import Cursor
from eccsim.codes.matrix_files.matlab import parse_mat
from eccsim.codes.matrix_files.matrix_market import BANNER, parse_matrix_market
from eccsim.codes.matrix_files.numpy_files import parse_npy, parse_npz
from eccsim.codes.matrix_files.quasi_cyclic import parse_quasi_cyclic
from eccsim.codes.matrix_files.rows import parse_rows
from eccsim.codes.matrix_files.variables import Role, check_role
from eccsim.errors import InputError
from eccsim.reading.numbers import Row, rows_of
from eccsim.reading.text import FilePath, decode, read_bytes

HEAD = 1 << 16
"""The characters in which a banner or a variable's name is looked for."""


def load_matrix(path: FilePath, role: Role = "H") -> Matrix:
    """`role` picks the matrix from a file of several, and keeps one named G from being used as H."""
    return parse_matrix(read_bytes(path), str(path), role)


def parse_matrix(data: bytes, name: str, role: Role = "H") -> Matrix:
    suffix = Path(name).suffix.lower()
    if data.startswith(b"\x93NUMPY"):
        return parse_npy(data, name)
    if data.startswith(b"PK\x03\x04"):
        return parse_npz(data, name, role)
    is_level_4 = suffix == ".mat" and data[2:4] == b"\0\0"
    if is_level_4 or (data[126:128] in (b"IM", b"MI") and b"\0" in data[124:126]):
        return parse_mat(data, name, role)
    text = decode(data, name)
    del data
    return parse_text(text, name, role, suffix)


def parse_text(text: str, place: str, role: Role, suffix: str = "") -> Matrix:
    if banner := re.search(rf"(?im)^[ \t]*({BANNER}.*)", text[:HEAD]):
        line = text.count("\n", 0, banner.start()) + 1
        return parse_matrix_market(Cursor(rows_of(text, place), place), banner[1], f"{place}: line {line}")
    if suffix in (".mtx", ".mm"):
        raise InputError(
            f'{place}: line 1: the banner is missing; start with "%%MatrixMarket matrix coordinate pattern'
            ' general", or "integer" for "pattern" if each entry has a value'
        )
    rows = rows_of(text, place, longest=limits.MATRIX_ROWS)
    first = list(itertools.islice(rows, 2))
    rows = itertools.chain(first, rows)
    if suffix not in (".alist", ".qc"):
        suffix = _suffix_by_header(first)
    if suffix == ".alist":
        return parse_alist(Cursor(rows, place))
    if suffix == ".qc":
        return parse_quasi_cyclic(Cursor(rows, place))
    return _written_out(text, rows, place, role)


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


def _written_out(text: str, rows: Iterator[Row], place: str, role: Role) -> Matrix:
    if text.count("# name: ") > 1 or "# type: sparse" in text[:HEAD]:
        raise InputError(
            f"{place}: Octave's text format is read only for one full matrix;"
            f" save('{role}.mat', '{role}', '-v7')"
        )
    if named := re.search(r"(?m)^(?:[ \t]*([GH])[ \t]*=|# name: ([GH])$)", text[:HEAD]):
        check_role(place, named[1] or named[2], role)
    for count, limit, what in (
        (text.count("\n"), limits.MATRIX_ROWS, "lines"),
        (text.count("1"), limits.MATRIX_ONES, "ones"),
    ):
        if count > limit:
            raise InputError(f"{place}: the file has {count:,} {what}; the limit is {limit:,}")
    return parse_rows(rows, place)

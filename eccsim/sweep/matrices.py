"""The value of a key such as `matrix`: a file, rows written in place, or an array from Python."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from eccsim.codes.matrix import Matrix
from eccsim.codes.matrix_files.checks import from_array
from eccsim.codes.matrix_files.load import load_matrix
from eccsim.codes.matrix_files.numpy_files import from_sparse
from eccsim.codes.matrix_files.rows import parse_rows
from eccsim.codes.matrix_files.variables import Role
from eccsim.errors import InputError
from eccsim.reading.names import shown
from eccsim.reading.numbers import rows_of
from eccsim.reading.numerals import plain

FORMS = 'give a file\'s name, or rows such as ["1100", "0011"]'
WRITTEN_OUT = re.compile(r"\s*+(?:\w++\s*+=\s*+)?\[[^\]]*+\][\s;]*+|[\d\s,;|]++")
ROW = re.compile(r"[\d\s,|]*+(?:[^HG;\d][01\s,|]*+)?")
LONGEST_IN_LABEL = 40


@dataclass(frozen=True)
class NamedMatrix:
    matrix: Matrix
    name: str
    """What stands for it in a label."""


def is_grid(given: Any) -> bool:
    """Whether the value lists matrices, and not the rows of one."""
    return isinstance(given, list | tuple) and any(not _is_row(item) for item in given)


def read_matrices(values: list[Any], key: str, folder: Path) -> list[NamedMatrix]:
    role: Role = "G" if key == "generator" else "H"
    named = [_read(value, key, role, folder) for value in values]
    names = [item.name for item in named]
    return [
        NamedMatrix(item.matrix, Path(value).as_posix())
        if names.count(item.name) > 1 and _is_file(value)
        else item
        for item, value in zip(named, values, strict=True)
    ]


def _is_file(given: Any) -> bool:
    return isinstance(given, os.PathLike) or (
        isinstance(given, str) and not WRITTEN_OUT.fullmatch(plain(given))
    )


def _is_row(item: Any) -> bool:
    if isinstance(item, list | tuple):
        return all(np.isscalar(value) and not isinstance(value, str) for value in item)
    if isinstance(item, str):
        # A slip in a row leaves it a row, to be refused as one, and not as the name of a missing file.
        return bool(ROW.fullmatch(plain(item)))
    return np.isscalar(item) or (isinstance(item, np.ndarray) and item.ndim == 1)


def _read(given: Any, key: str, role: Role, folder: Path) -> NamedMatrix:
    if _is_file(given) and str(given).strip():
        path = _located(os.fsdecode(given), folder)
        try:
            return NamedMatrix(load_matrix(path, role), path.name)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
    if hasattr(given, "tocoo"):
        matrix = from_sparse(key, given)
    elif hasattr(given, "__array__") and not np.isscalar(given):
        matrix = from_array(key, np.asarray(given))
    elif isinstance(given, str) and given.strip():
        matrix = parse_rows(rows_of(given, key), key)
    elif isinstance(given, list | tuple) and given and not is_grid(given):
        matrix = _from_rows(given, key)
    else:
        raise InputError(f"{key} = {shown(given)}: {FORMS}")
    if matrix.rows * (matrix.columns + 1) > LONGEST_IN_LABEL:
        return NamedMatrix(matrix, f"{matrix.rows}x{matrix.columns}-{matrix.digest[:8]}")
    return NamedMatrix(matrix, " ".join("".join(map(str, row)) for row in matrix.dense()))


def _located(written: str, folder: Path) -> Path:
    if re.search(r"[\x00-\x1f]", written):
        raise InputError(f"the file name {shown(written)} has a control character; write / for each \\")
    path = folder / os.path.expanduser(written.strip())
    return path if os.path.lexists(path) else folder / os.path.expanduser(written.strip().replace("\\", "/"))


def _from_rows(given: list[Any] | tuple[Any, ...], key: str) -> Matrix:
    if all(np.isscalar(item) and not isinstance(item, str) for item in given):
        if any(item not in (0, 1) for item in given):
            raise InputError(
                f'{key} = {shown(given)}: a number loses its leading zeros; put each row in "quotes"'
            )
        given = [given]
    rows: list[str] = []
    for number, item in enumerate(given, 1):
        cells = plain(item).replace(",", " ").replace("|", " ").split() if isinstance(item, str) else item
        bits = "".join(cells) if isinstance(item, str) else _as_bits(cells)
        if not bits or bits.strip("01"):
            raise InputError(f"{key}: row {number} is {shown(item)}; a row has only 0s and 1s")
        if rows and len(bits) != len(rows[0]):
            raise InputError(
                f"{key}: row {number} has {len(bits):,} entries, but the first row has {len(rows[0]):,};"
                " make all rows the same length"
            )
        rows.append(bits)
    return from_array(key, np.frombuffer("".join(rows).encode(), np.uint8).reshape(len(rows), -1) == ord("1"))


def _as_bits(values: Any) -> str:
    return "" if np.isscalar(values) else "".join({0: "0", 1: "1"}.get(value, "?") for value in values)

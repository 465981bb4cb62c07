"""Full and sparse matrices in MATLAB's level 5 MAT-files, which `save -v6` and `save -v7` write.

scipy.io.loadmat is not used: a damaged file can crash it, or make it allocate whatever a tag claims.
"""

import math
import struct
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eccsim.codes.matrix import Matrix
from eccsim.codes.matrix_files.checks import check_size, check_unpacked_size, from_array, from_entries
from eccsim.codes.matrix_files.variables import Role, choose_variable
from eccsim.errors import InputError

HEADER_BYTES = 128
NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
MATRIX, COMPRESSED = 14, 15
SPARSE_CLASS, LAST_NUMERIC_CLASS = 5, 15
COMPLEX_FLAG, LOGICAL_FLAG = 0x800, 0x200
PEEK_BYTES = 512
"""Holds a variable's class, shape and name."""
MOST_VARIABLES = 10_000


@dataclass(frozen=True)
class Variable:
    flags: int
    shape: tuple[int, int]
    size: int
    """The bytes that it unpacks to."""
    stored: memoryview
    compressed: bool


def is_mat(data: bytes, name: str) -> bool:
    is_level_4 = name.lower().endswith(".mat") and data[2:4] == b"\0\0"
    return is_level_4 or (data[126:128] in (b"IM", b"MI") and b"\0" in data[124:126])


def parse_mat(data: bytes, place: str, role: Role) -> Matrix:
    order = _byte_order(data, place, role)
    with _damage_reported(place):
        variables = dict(_variables(memoryview(data)[HEADER_BYTES:], order))
        name = choose_variable(place, list(variables), role)
        return _matrix(variables[name], order, f"{place}: {name}")


def mat_array(data: bytes, place: str, choose: Callable[[Sequence[str]], str]) -> NDArray:
    order = _byte_order(data, place, "received")
    with _damage_reported(place):
        variables = dict(_variables(memoryview(data)[HEADER_BYTES:], order))
        full = {name: found for name, found in variables.items() if found.flags & 0xFF != SPARSE_CLASS}
        variable = full[choose(list(full))]
        parts = _content(variable, order, place)
        values = _numbers(parts, order)
        if variable.flags & COMPLEX_FLAG:
            values = values + 1j * _numbers(parts, order).reshape(values.shape)
        return values.reshape(variable.shape, order="F")


def _byte_order(data: bytes, place: str, name: str) -> str:
    order = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}.get(data[HEADER_BYTES - 4 : HEADER_BYTES])
    if order is None:
        raise InputError(
            f"{place}: only MAT-files of versions 5 to 7 are read; in MATLAB or Octave,"
            f" save('{name}.mat', '{name}', '-v7')"
        )
    return order


@contextmanager
def _damage_reported(place: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ValueError, struct.error, zlib.error) as error:
        raise InputError(f"{place}: this MAT-file is damaged or cut short ({error}); save it again") from None


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the content of each data element."""
    while data:
        kind, size = struct.unpack_from(order + "II", data)
        if kind >> 16:  # a small element shares eight bytes with its tag
            yield kind & 0xFFFF, data[4:8][: kind >> 16]
            data = data[8:]
        else:
            yield kind, data[8 : 8 + size]
            data = data[8 + size + (0 if kind == COMPRESSED else -size % 8) :]


def _variables(data: memoryview, order: str) -> Iterator[tuple[str, Variable]]:
    """The numeric matrices, of which only the first bytes are unpacked."""
    for count, (kind, stored) in enumerate(_elements(data, order)):
        if kind not in (MATRIX, COMPRESSED) or count > MOST_VARIABLES:
            raise ValueError("an element is no variable")
        start, size = stored, len(stored)
        if kind == COMPRESSED:
            peek = zlib.decompressobj().decompress(stored[: 128 * PEEK_BYTES], PEEK_BYTES)
            start, size = memoryview(peek)[8:], struct.unpack_from(order + "II", peek)[1]
        parts = _elements(start, order)
        flags = int(_numbers(parts, order, least=1, whole=True)[0]) if start else 0
        if SPARSE_CLASS <= flags & 0xFF <= LAST_NUMERIC_CLASS:
            shape = _numbers(parts, order, whole=True).tolist()
            name = bytes(next(parts, (0, b""))[1]).decode("latin-1")
            if name and len(shape) == 2 and math.prod(shape) > 1:
                yield name, Variable(flags, (shape[0], shape[1]), size, stored, kind == COMPRESSED)


def _content(variable: Variable, order: str, place: str) -> Iterator[tuple[int, memoryview]]:
    """The elements that hold the variable's numbers."""
    check_unpacked_size(place, variable.size)
    content = variable.stored
    if variable.compressed:
        unpacker = zlib.decompressobj()
        content = memoryview(unpacker.decompress(content, variable.size + 16))[8:]
        if not unpacker.eof:
            raise ValueError("the checksum is missing")
    parts = _elements(content, order)
    for _ in ("flags", "shape", "name"):
        next(parts, None)
    return parts


def _matrix(variable: Variable, order: str, place: str) -> Matrix:
    rows, columns = variable.shape
    check_size(place, rows, columns)
    if variable.flags & COMPLEX_FLAG:
        raise InputError(f"{place}: the matrix is complex; save one of real numbers")
    parts = _content(variable, order, place)
    if variable.flags & 0xFF != SPARSE_CLASS:
        return from_array(place, _numbers(parts, order).reshape(variable.shape, order="F"))

    row_of = _numbers(parts, order, whole=True)
    starts = _numbers(parts, order, whole=True).astype(np.int64)
    if starts.size != columns + 1 or starts[0] or (np.diff(starts) < 0).any() or starts[-1] > row_of.size:
        raise ValueError("the column starts do not fit the matrix")
    count = int(starts[-1])
    check_size(place, rows, columns, count)
    kind, stored = next(parts, (0, memoryview(b"")))
    if variable.flags & LOGICAL_FLAG and count <= len(stored) <= row_of.size:
        kind = 2  # MATLAB tags a logical sparse matrix's bytes as doubles
    values = _numbers(iter([(kind, stored)]), order, least=count)
    column_of = np.repeat(np.arange(columns), np.diff(starts))
    return from_entries(lambda _: place, variable.shape, row_of[:count], column_of, values[:count])


def _numbers(
    parts: Iterator[tuple[int, memoryview]], order: str, least: int = 0, whole: bool = False
) -> NDArray:
    kind, content = next(parts, (0, memoryview(b"")))
    if kind not in NUMBER_TYPES or (whole and NUMBER_TYPES[kind].startswith("f")):
        raise ValueError("numbers are missing")
    numbers = np.frombuffer(content, order + NUMBER_TYPES[kind])
    if numbers.size < least:
        raise ValueError("numbers are missing")
    return numbers

"""NumPy's .npy and .npz files, and SciPy's sparse .npz. Nothing is ever unpickled."""

import io
import math
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from eccsim.codes.matrix import Matrix
from eccsim.codes.matrix_files.checks import check_size, check_unpacked_size, from_array, from_entries
from eccsim.codes.matrix_files.variables import Role, choose_variable
from eccsim.errors import InputError
from eccsim.reading.doubts import InputWarning

NPY, ZIP = b"\x93NUMPY", b"PK\x03\x04"
MOST_ARRAYS = 1_000
LONGEST_HEADER = 10_000


def parse_npy(data: bytes, place: str) -> Matrix:
    with _damage_reported(place):
        return _dense(io.BytesIO(data), place)


def npy_array(data: bytes, place: str) -> NDArray:
    with _damage_reported(place):
        return _array(io.BytesIO(data), place)


def npz_array(data: bytes, place: str, choose: Callable[[Sequence[str]], str]) -> NDArray:
    with _damage_reported(place), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = _members(archive, place)
        return _array(archive.open(members[choose(list(members))]), place)


def parse_npz(data: bytes, place: str, role: Role) -> Matrix:
    with _damage_reported(place), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = _members(archive, place)
        headers = {name: _header(archive.open(item), place) for name, item in members.items()}
        if {"format", "shape", "data"} <= members.keys():
            check_unpacked_size(
                place, sum(math.prod(shape) * dtype.itemsize for shape, _, dtype in headers.values())
            )
            return _sparse(data, place, headers["data"][0])
        names = [name for name, (shape, _, _) in headers.items() if len(shape) == 2 and math.prod(shape) > 1]
        name = choose_variable(place, names, role)
        return _dense(archive.open(members[name]), f"{place}: {name}")


def from_sparse(place: str, sparse: Any) -> Matrix:
    """From any of SciPy's sparse arrays."""
    if len(sparse.shape) != 2 or sparse.dtype.kind not in "biuf":
        raise InputError(f"{place}: a sparse array of {sparse.dtype}, {sparse.shape}, is no binary matrix")
    check_size(place, *sparse.shape)
    # SciPy's conversions trust these indices, and write outside their arrays if they are wrong.
    if hasattr(sparse, "indptr"):
        if (sparse.indptr[1:] < sparse.indptr[:-1]).any():
            raise InputError(f"{place}: the sparse matrix's index pointers fall, so it is damaged")
        sparse.check_format(full_check=True)
    if hasattr(sparse, "offsets") and any(abs(int(offset)) > max(sparse.shape) for offset in sparse.offsets):
        raise InputError(f"{place}: a diagonal lies outside the sparse matrix, so it is damaged")
    check_size(place, sparse.shape[0], sparse.shape[1], int(sparse.nnz))
    entries = sparse.tocoo()
    return from_entries(lambda _: place, sparse.shape, entries.row, entries.col, entries.data)


def _members(archive: zipfile.ZipFile, place: str) -> dict[str, zipfile.ZipInfo]:
    members = {item.filename[:-4]: item for item in archive.infolist() if item.filename.endswith(".npy")}
    if not 0 < len(members) <= MOST_ARRAYS:
        raise InputError(
            f"{place}: this zip archive is not a NumPy file; if it is a spreadsheet, export it as CSV"
        )
    if any(item.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for item in members.values()):
        raise InputError(f"{place}: NumPy does not compress in this way; save it with numpy.savez")
    check_unpacked_size(place, sum(item.file_size for item in members.values()))
    return members


def _sparse(data: bytes, place: str, values_shape: tuple[int, ...]) -> Matrix:
    from scipy.sparse import load_npz

    check_size(place, 1, 1, math.prod(values_shape))
    return from_sparse(place, load_npz(io.BytesIO(data)))


def _dense(file: IO[bytes], place: str) -> Matrix:
    if len(shape := _header(file, place)[0]) == 2:
        check_size(place, *shape)
    file.seek(0)
    return from_array(place, _array(file, place))


def _array(file: IO[bytes], place: str) -> NDArray:
    shape, by_column, dtype = _header(file, place)
    size = math.prod(shape) * dtype.itemsize
    check_unpacked_size(place, size)
    content = file.read(size + 1)  # to the end, where an archive tests its checksum
    if len(content) != size:
        raise InputError(
            f"{place}: the header promises {size:,} bytes and the rest differs; is it cut short?"
        )
    return np.frombuffer(content, dtype).reshape(shape, order="F" if by_column else "C")


def _header(file: IO[bytes], place: str) -> tuple[tuple[int, ...], bool, np.dtype]:
    start = io.BytesIO(file.read(LONGEST_HEADER))  # NumPy would read as much as the header says it has
    read = npy.read_array_header_1_0 if npy.read_magic(start) == (1, 0) else npy.read_array_header_2_0
    shape, by_column, dtype = read(start)
    file.seek(start.tell())
    if dtype.hasobject:
        raise InputError(
            f"{place}: the file holds pickled objects, which could run code and are never read; save a"
            " plain array with numpy.save, or a sparse one with scipy.sparse.save_npz"
        )
    if any(length < 0 for length in shape):
        raise ValueError(f"the shape is {shape}")
    return shape, by_column, dtype


@contextmanager
def _damage_reported(place: str) -> Iterator[None]:
    """On a damaged file zipfile, zlib, NumPy and SciPy raise errors of a dozen unrelated classes."""
    try:
        with warnings.catch_warnings(action="ignore"):
            warnings.simplefilter("default", InputWarning)
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{place}: this NumPy file is damaged ({str(error)[:100]}); save it again") from None

"""Whatever a file holds, the result is a sound matrix or an InputError, in bounded memory."""

import io
import struct
import tracemalloc
import zipfile
import zlib

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings

from eccsim import InputError, limits
from eccsim.codes.matrix import Matrix
from eccsim.codes.matrix_files.load import parse_matrix
from eccsim.reading.doubts import collected
from tests.codes.matrix_files.samples import H7, TEXTS, mat, saved
from tests.reading.damage import damaged_bytes, damaged_text

pytestmark = pytest.mark.filterwarnings("error")


def zipped(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return file.getvalue()


def npy_header(shape, dtype="|u1"):
    return saved(
        np.lib.format.write_array_header_1_0, {"descr": dtype, "fortran_order": False, "shape": shape}
    )


def sparse_members(layout):
    with zipfile.ZipFile(io.BytesIO(saved(scipy.sparse.save_npz, layout(H7)))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def damaged_member(members, name):
    """Damage inside an archive whose checksums are right."""
    return damaged_bytes(members[name][128:]).map(
        lambda end: zipped(members | {name: members[name][:128] + end})
    )


CSR, DIA = sparse_members(scipy.sparse.csr_array), sparse_members(scipy.sparse.dia_array)
SPARSE = scipy.sparse.csc_matrix(H7.astype(float))
FILES = {
    **{name: damaged_text(text) for name, text in TEXTS.items()},
    "pasted.txt": damaged_text("Title\nH = [1 1 0; 0 1 1];\n", str(H7.tolist()), "1,0;0,0\n1,0;1,0\n"),
    "H.npy": damaged_bytes(saved(np.save, H7.astype(np.uint8))),
    "H.npz": damaged_bytes(zipped({"H.npy": saved(np.save, H7)}), zipped(CSR)),
    "csr.npz": damaged_member(CSR, "indptr.npy")
    | damaged_member(CSR, "indices.npy")
    | damaged_member(CSR, "shape.npy"),
    "dia.npz": damaged_member(DIA, "offsets.npy") | damaged_member(DIA, "shape.npy"),
    "H.mat": damaged_bytes(*(mat(packed, H=H)[128:] for packed in (False, True) for H in (H7, SPARSE))).map(
        lambda body: mat()[:128] + body
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_a_matrix_or_our_error(name):
    @settings(max_examples=200)
    @given(FILES[name])
    def check(content):
        try:
            with collected():
                matrix = parse_matrix(content, name)
        except InputError as error:
            sound = str(error).startswith(f"{name}: ")
        else:
            flat = matrix.owners * matrix.columns + matrix.ones
            in_range = ((matrix.ones >= 0) & (matrix.ones < matrix.columns)).all()
            sound = in_range and (np.diff(flat) > 0).all() and Matrix.from_bytes(matrix.to_bytes()) == matrix
        assert sound

    check()


def claiming(archive, size):
    """The archive with another unpacked size in its directory."""
    at = archive.rindex(b"PK\x01\x02") + 24
    return archive[:at] + struct.pack("<I", size) + archive[at + 4 :]


def compressed_mat(body):
    packed = zlib.compress(body)
    return mat()[:128] + struct.pack("<II", 15, len(packed)) + packed


ZEROS = bytes(20_000_000)
VARIABLE = mat(H=H7)[128:]
TOO_LARGE = {
    "wide.alist": (f"{limits.BLOCK_LENGTH + 1} 3\n1 1\n".encode(), "262,145 columns; the limit is 262,144"),
    "tall.alist": (b"7 99999999999\n1 1\n", "rows; the limit"),
    "full.alist": (b"100 1000000\n1 1\n" + b"1000000 " * 100, "100,000,000 ones; the limit"),
    "wide.qc": (b"2 1 1000000000\n0 0\n", "columns; the limit"),
    "full.qc": (b"256 1000 1024\n" + (b"0 " * 256 + b"\n") * 200, "ones; the limit"),
    "full.mtx": (b"%%MatrixMarket matrix coordinate pattern general\n9 9 9999999999\n", "ones; the limit"),
    "array.mtx": (b"%%MatrixMarket matrix array real general\n200000 200000\n", "ones; the limit"),
    "wide.txt": (b"1" * 300_000, "300,000 columns; the limit"),
    "tall.txt": (b"0\n" * (limits.MATRIX_ROWS + 10_000), "lines; the limit"),
    "huge.npy": (npy_header((200_000, 200_000)), "unpacks to 40,000,000,000 bytes"),
    "short.npy": (npy_header((15_000, 15_000)), "cut short"),
    "bomb.npz": (claiming(zipped({"H.npy": npy_header((9, 9))}), 4_000_000_000), "unpacks to 4,000,000,000"),
    "lying.npz": (claiming(zipped({"H.npy": npy_header((9, 9)) + ZEROS}), 300), "damaged|cut short"),
    "header.npz": (zipped({"H.npy": b"\x93NUMPY\x02\x00\xff\xff\xff\x7f" + ZEROS}), "damaged"),
    "bzip2.npz": (zipped({"H.npy": npy_header((9, 9))}, zipfile.ZIP_BZIP2), "numpy.savez"),
    "sparse.npz": (zipped(CSR | {"indices.npy": npy_header((10**10,), "<i4")}), "unpacks to"),
    "shape.npz": (zipped(DIA | {"shape.npy": saved(np.save, [10**12, 10**12])}), "the limit"),
    "huge.mat": (compressed_mat(struct.pack("<II", 14, 4_000_000_000) + VARIABLE[8:]), "unpacks to"),
    "lying.mat": (compressed_mat(VARIABLE + ZEROS), "damaged"),
}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_past_the_limits_nothing_large_is_allocated(name):
    content, message = TOO_LARGE[name]
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            parse_matrix(content, name)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 10_000_000

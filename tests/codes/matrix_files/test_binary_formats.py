import struct
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from eccsim import InputError
from eccsim.codes.matrix import Matrix
from eccsim.codes.matrix_files.load import parse_matrix
from tests.codes.matrix_files.samples import H7, ROWS, mat, saved

EXPECTED = Matrix.from_dense(H7)
G7 = np.hstack([np.eye(4), H7[:, :4].T])


@pytest.mark.parametrize("dtype", [bool, np.uint8, ">i4", np.float32, np.float64])
@pytest.mark.parametrize("order", "CF")
def test_dense_arrays(dtype, order):
    array = np.array(H7, dtype, order=order)
    assert parse_matrix(saved(np.save, array), "H.NPY") == EXPECTED
    assert parse_matrix(saved(np.savez, array), "H.npz") == EXPECTED
    assert parse_matrix(saved(np.savez_compressed, checks=array, n=7), "H.npz") == EXPECTED
    assert parse_matrix(mat(checks=array, n=7, note="text", cell={"a": 1}), "H.mat") == EXPECTED
    assert parse_matrix(mat(compressed=True, n=7, checks=array), "H.mat") == EXPECTED


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
@pytest.mark.parametrize("kind", [scipy.sparse.coo_array, scipy.sparse.coo_matrix])
def test_scipy_sparse_files(kind, layout):
    assert parse_matrix(saved(scipy.sparse.save_npz, kind(H7).asformat(layout)), "H.npz") == EXPECTED


@pytest.mark.parametrize("dtype", [bool, float])
@pytest.mark.parametrize("compressed", [False, True])
def test_sparse_mat_files(dtype, compressed):
    assert parse_matrix(mat(compressed, H=scipy.sparse.csc_matrix(H7.astype(dtype))), "H.mat") == EXPECTED


def test_files_that_matlab_itself_wrote():
    """They are in SciPy's test data. Most hold other numbers than bits, and the first must be named."""
    folder = Path(scipy.io.matlab.__file__).parent / "tests" / "data"
    paths = [*folder.glob("testsparse_[67]*.mat"), *folder.glob("testmatrix_[67]*.mat")]
    if not paths:
        pytest.skip("SciPy is installed without its test data")
    for path in paths:  # big-endian ones too
        with pytest.raises(InputError, match=r"row 2, column 1 is 2|row 1, column 2 is 2"):
            parse_matrix(path.read_bytes(), "H.mat")
    logical = folder / "logical_sparse.mat"
    expected = scipy.io.loadmat(logical)["sp_log_5_4"].toarray()
    assert parse_matrix(logical.read_bytes(), "H.mat") == Matrix.from_dense(expected)


def test_a_mat_file_saved_as_text():
    assert parse_matrix(ROWS.encode(), "H.mat") == EXPECTED


@pytest.mark.parametrize("save", [mat, lambda **arrays: saved(np.savez, **arrays)], ids=["mat", "npz"])
def test_the_role_picks_the_variable(save):
    assert parse_matrix(save(G=G7, H=H7), "code", "H") == EXPECTED
    assert parse_matrix(save(G=G7, H=H7), "code", "G") == Matrix.from_dense(G7)
    with pytest.raises(InputError, match="named G, like a generator matrix"):
        parse_matrix(save(G=G7), "code", "H")
    with pytest.raises(InputError, match='the matrices "A", "B"; name the right one H'):
        parse_matrix(save(A=G7, B=H7), "code", "H")


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


@pytest.mark.parametrize("save", [np.save, np.savez])
def test_nothing_is_unpickled(tmp_path, save):
    with pytest.raises(InputError, match="pickled"):
        parse_matrix(saved(save, np.array([[Trap(tmp_path / "sprung")]])), "H")
    assert not (tmp_path / "sprung").exists()


def csr(**changed):
    arrays = {"format": b"csr", "shape": [2, 3], "data": [1, 1], "indices": [0, 2], "indptr": [0, 1, 2]}
    return saved(np.savez, **arrays | changed)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (saved(np.save, 2 * H7), "row 1, column 1 is 2"),
        (saved(np.save, H7 * np.nan), "is nan"),
        (saved(np.save, np.ones((2, 2, 2))), r"shape \(2, 2, 2\)"),
        (saved(np.save, H7.astype(str)), "no matrix"),
        (saved(np.save, np.ones((0, 3))), "empty"),
        (saved(np.save, H7)[:-1], "cut short"),
        (saved(np.savez, H7)[:-30], "damaged"),
        (csr(indices=[0, 3]), "damaged"),
        (csr(indptr=[0, 1000, 0]), "damaged"),
        (csr(indices=[1, 1], indptr=[0, 2, 2]), "listed twice"),
        (mat(H=H7 + 1j), "complex"),
        (mat(n=7), "no matrix"),
        (mat(H=H7)[:-9], "damaged or cut short"),
        (mat(True, H=H7)[:-2], "damaged or cut short"),
        (saved(scipy.io.savemat, {"H": H7}, format="4"), "-v7"),
        (b"MATLAB 7.3".ljust(124) + struct.pack("<H", 0x200) + b"IM", "-v7"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(content, message):
    with pytest.raises(InputError, match=f"^H.mat: .*{message}"):
        parse_matrix(content, "H.mat")

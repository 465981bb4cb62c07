from pathlib import Path

import numpy as np
import pytest
import scipy.sparse

from eccsim import InputError
from eccsim.codes.matrix import Matrix
from tests.codes.matrix_files import samples
from tests.sweep.plans import H7, pairs, plan_of


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a", "b"):
        Path(name).mkdir()
        Path(name, "H.alist").write_text(samples.ALIST)
    Path("H7").write_text(samples.ROWS)


def ldpc(matrix):
    return plan_of(code=[{"type": "ldpc", "matrix": matrix}])


@pytest.mark.parametrize(
    "matrix",
    [
        H7,
        samples.ROWS.splitlines(),
        samples.ROWS,
        "H = [1 1 0 1 1 0 0; 1 0 1 1 0 1 0; 0 1 1 1 0 0 1];",
        samples.H7,
        samples.H7.astype(bool),
        samples.H7.tolist(),
        list(samples.H7.astype(float)),
        scipy.sparse.lil_array(samples.H7),
        "H7",
        "a/H.alist",
        "a\\H.alist",
        Path("a/H.alist"),
    ],
    ids=lambda matrix: type(matrix).__name__,
)
def test_every_form_is_the_same_code(matrix):
    plan = ldpc(matrix)
    assert [point.code.definition for point in plan.points] == [ldpc(H7).points[0].code.definition]
    assert list(map(Matrix.from_bytes, plan.files.values())) == [Matrix.from_dense(samples.H7)]


@pytest.mark.parametrize(
    ("matrix", "names"),
    [
        ("a/H.alist", ["H.alist"]),
        (["a/H.alist", "H7"], ["H.alist", "H7"]),
        (["H7"], ["H7"]),
        (["a/H.alist", "b/H.alist"], ["a/H.alist", "b/H.alist"]),
        ([np.ones((1, 3)), np.ones((1, 2))], ["111", "11"]),
        ([1, 1, 1], ["111"]),
        (H7 + H7, [f"6x7-{Matrix.from_dense(np.vstack([samples.H7] * 2)).digest[:8]}"]),
    ],
)
def test_labels(matrix, names):
    assert [code for code, _ in pairs(ldpc(matrix))] == [f"ldpc(matrix={name})" for name in names]


def test_a_file_with_both_matrices_serves_both_keys():
    Path("code.mat").write_bytes(samples.mat(G=np.ones((1, 7)), H=samples.H7))
    plan = plan_of(code=[{"type": "linear", key: "code.mat"} for key in ("generator", "parity_check")])
    assert [point.code.k for point in plan.points] == [1, 4]


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ("a/G.alist", r'matrix: .*G\.alist: no such file; did you mean "H\.alist"'),
        ("a\nH.txt", "control character"),
        (["110", "01"], "matrix: row 2 has 2 entries, but the first row has 3"),
        (["110", "021"], 'matrix: row 2 is "021"'),
        (["110", "O11"], 'matrix: row 2 is "O11"'),
        (["110", ""], 'matrix: row 2 is ""'),
        ([[1, 1], [1, 2]], r"matrix: row 2 is \[1, 2\]"),
        ([110, 11], "leading zeros"),
        (np.array([[1, 2]]), "row 1, column 2 is 2"),
        (5, "give a file's name"),
        ("", "give a file's name"),
        ([], "give a file's name"),
    ],
)
def test_refusals(matrix, message):
    with pytest.raises(InputError, match=rf"^Sweep: code 1 \(ldpc\): .*{message}"):
        ldpc(matrix)

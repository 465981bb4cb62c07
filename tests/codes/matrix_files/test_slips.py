"""Files that would give another code if they were taken at their word."""

import numpy as np
import pandas as pd
import pytest

from eccsim import InputError
from eccsim.codes.block import CheckedCode
from eccsim.codes.matrix import Matrix
from eccsim.codes.matrix_files.load import load_matrix
from eccsim.reading.doubts import collected
from tests.codes.matrix_files.samples import H7, ROWS, mat, saved
from tests.reading.saving import written

G7 = np.hstack([np.eye(4, dtype=int), H7[:, :4].T])
G_ROWS = saved(np.savetxt, G7, fmt="%d").decode()
ROWS_FIRST = "3 4\n4 2\n2 2 4\n2 2 2 2\n1 2\n3 4\n1 2 3 4\n1 3\n1 3\n2 3\n2 3\n"
FRAME = pd.DataFrame(H7)
NAMED = FRAME.rename(columns="bit{}".format)


@pytest.fixture
def load(tmp_path):
    def load(content, name="code.txt", role="H", way="", warning=None):
        with collected() as doubts:
            matrix = load_matrix(f"{written(tmp_path, content, name)}{way}", role)
        assert [warning in doubt for doubt in doubts] == [True] if warning else not doubts
        return matrix

    return load


def size_of(matrix):
    code = CheckedCode(matrix)
    return code.n, code.k


def octave(name, kind, body):
    return f"# name: {name}\n# type: {kind}\n{body}\n\n\n"


@pytest.mark.parametrize(
    "text",
    [
        FRAME.to_csv(),
        FRAME.to_csv(index=False),
        FRAME.to_csv(header=False),
        FRAME.to_csv(sep="\t"),
        FRAME.to_csv(sep=" "),
        FRAME.to_csv(quoting=1),
        FRAME.to_csv(index_label="Unnamed: 0"),
        FRAME.to_string(),
        FRAME.astype(bool).to_csv(),
        FRAME.astype(float).to_csv(sep=";", decimal=","),
        FRAME.rename(columns=lambda column: column + 1, index=lambda row: row + 1).to_csv(),
        FRAME.rename(index="check {}".format).to_csv(),
        "Hamming code\n" + NAMED.to_csv(),
        NAMED.rename(index=lambda row: str(row + 1)).to_csv(quoting=2, sep=" ", index_label=False),
        repr(H7.astype(np.uint8)),
        repr(H7.astype(bool)),
        repr(H7.astype(np.float32)).replace(" dtype", "\n shape=(3, 7), dtype"),
        repr([list(row) for row in H7]),
        octave("H", "bool matrix", "# ndims: 2\n 3 7\n" + "\n".join(map(str, H7.T.ravel()))),
        octave("n", "scalar", "7") + octave("A", "matrix", "# rows: 3\n# columns: 7\n" + ROWS),
    ],
)
def test_as_other_programs_save_it(load, text):
    assert load(text) == Matrix.from_dense(H7)


def test_the_index_of_two_rows_is_no_column(load):
    assert load(NAMED[:2].to_csv()) == Matrix.from_dense(H7[:2])


def test_a_sparse_matrix_of_octave(load):
    text = octave("H", "sparse matrix", "# nnz: 4\n# rows: 2\n# columns: 3\n1 1 1\n1 2 1\n2 2 1\n2 3 1")
    assert load(text).dense().tolist() == [[1, 1, 0], [0, 1, 1]]
    with pytest.raises(InputError, match="ends here"):
        load(text.replace("2 3 1", ""))


@pytest.mark.parametrize(
    "text",
    [
        f"# H\n{ROWS}\n# G\n{G_ROWS}",
        f"% Generator matrix of the (7, 4) code\n{G_ROWS}% the parity-check matrix\n{ROWS}",
        f"G =\n\n{G_ROWS}\nH =\n\n{ROWS}",
        f"H = [{ROWS}];\nG = [{G_ROWS}];",
        f"h = {H7.tolist()}\ng = {G7.tolist()}",
        f"H:\n{ROWS}G:\n{G_ROWS}",
        octave("G", "matrix", G_ROWS) + octave("H", "matrix", ROWS),
    ],
)
def test_of_two_named_matrices_the_right_one_is_taken(load, text):
    assert load(text) == Matrix.from_dense(H7)
    assert load(text, role="G") == Matrix.from_dense(G7)


def test_what_looks_like_a_generator_is_no_silent_parity_check(load):
    with pytest.raises(InputError, match="named g, like a generator"):
        load(mat(g=G7), "code.mat")
    for content, name in (mat(G_sys=G7), "code.mat"), (f"# G\n{G_ROWS}", "code.txt"), (G_ROWS, "G.txt"):
        assert load(content, name, warning="gives the dual code") == load(content, name, "G")
    load(G_ROWS, "G.txt", way=":as-stored")
    load(f"# Hamming code with generator polynomial 1011\n# generator matrix: see below\n# H\n{ROWS}")
    assert load(f"{ROWS}\n{G_ROWS}", warning="line 5: the rows from here on are orthogonal").rows == 7


def test_more_checks_than_bits_may_be_a_transposed_matrix(load):
    assert size_of(load(ROWS_FIRST, "a.alist", warning='on 4 bits write "a.alist:transposed"')) == (3, 1)
    assert size_of(load(ROWS_FIRST, "a.alist", way=":as-stored")) == (3, 1)
    assert size_of(load(ROWS_FIRST, "a.alist", way=":transposed")) == (4, 2)
    load(saved(np.save, H7.T), "a.npy", warning="may be transposed")


def test_the_code_of_10_gigabit_ethernet(load, matrices):
    _, sizes, largest, *lines = (matrices / "10GBPS-ETHERNET_1723_2048.alist").read_text().splitlines()
    lines = [line for line in lines if line.strip()]
    head = [" ".join(line.split()[::-1]) for line in (sizes, largest)]
    rows_first = "\n".join([*head, lines[1], lines[0], *lines[2050:], *lines[2:2050]])
    load(rows_first, "a.alist", warning="read as 2,048 checks on 384 bits")
    assert size_of(load(rows_first, "a.alist", way=":transposed")) == (2048, 1723)


def test_shifts_as_standards_print_them(load):
    usual = load("4 2 8\n0 -1 3 1\n5 2 -1 0", "a.qc")
    assert size_of(usual) == (32, 16)
    assert load("4 2 8\n0 - 3 1\n5 2 – 0", "a.qc") == usual
    assert load("4 2 8\n8 -1 3 1\n13 2 -1 0", "a.qc", warning="line 2: the shift 8 is not below") == usual

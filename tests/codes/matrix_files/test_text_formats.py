import numpy as np
import pytest
import scipy.io
import scipy.sparse

from eccsim import InputError
from eccsim.codes.matrix import Matrix
from eccsim.codes.matrix_files.load import load_matrix, parse_matrix
from tests.codes.matrix_files.samples import ALIST, H7, MARKET, QUASI_CYCLIC, ROWS, TEXTS, saved
from tests.reading.saving import every_saver, written

EXPECTED = Matrix.from_dense(H7)


def parsed(text, name="H.txt", role="H"):
    return parse_matrix(text.encode(), name, role)


def with_line(text, number, line):
    lines = text.split("\n")
    lines[number - 1] = line
    return "\n".join(lines)


@every_saver
@pytest.mark.parametrize("name", TEXTS)
def test_however_it_is_saved(tmp_path, name, save):
    assert load_matrix(written(tmp_path, save(TEXTS[name]), name.upper())) == EXPECTED


@pytest.mark.parametrize("separator", ["\t", ",", ", ", ";", "; ", "   "])
@pytest.mark.parametrize("name", TEXTS)
def test_any_separator(name, separator):
    assert parsed(TEXTS[name].replace(" ", separator).replace("-", "−"), name) == EXPECTED


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_the_content_tells_the_format(text):
    assert parsed(text, "96.33.964") == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        ROWS.replace(" ", ""),
        "1101 100\n1011 010\n0111 001",
        "1 1 0 1 | 1 0 0\n1 0 1 1 | 0 1 0\n0 1 1 1 | 0 0 1",
        saved(np.savetxt, H7, fmt="%16.7e").decode(),
        saved(np.savetxt, H7, fmt="%16.7e").decode().replace(".", ","),
        saved(np.savetxt, H7, fmt="%.1f", delimiter=";").decode().replace(".", ","),
        saved(np.savetxt, H7, fmt='"%d"', delimiter=",").decode(),
        "H = [1 1 0 1 1 0 0; 1 0 1 1 0 1 0; 0 1 1 1 0 0 1];",
        "H=[1,1,0,1,1,0,0;1,0,1,1,0,1,0;0,1,1,1,0,0,1]",
        "1 1 0 1 1 0 0; 1 0 1 1 0 1 0; 0 1 1 1 0 0 1",
        "H = [1 1 0 1 ...\n1 0 0;\n1 0 1 1 0 1 0; % second\n%{\n1 1 1 1 1 1 1\n%}\n0 1 1 1 0 0 1\n];",
        "H =\n\n" + ROWS,
        "H = sparse([" + ROWS + "]);",
        str(H7),
        str(H7.tolist()),
        "H = np." + repr(H7.astype(float)),
        str(H7.tolist()).replace("[", "{").replace("]", "}") + ";",
        np.array2string(H7, max_line_width=12),
        '["1101100", "1011010", "0111001"]'.replace(", ", ",\n"),
        "".join(f"[{row}]\n" for row in ROWS.splitlines()),
        "c1,c2,c3,c4,c5,c6,c7\n" + ROWS.replace(" ", ",") + ",,,,,,\n",
        "Hamming (7,4) code\n==========\n" + ROWS,
        "[Hamming code]\n" + ROWS,
        "H7\n" + ROWS,
        "# name: H\n# type: matrix\n# rows: 3\n# columns: 7\n" + ROWS,
    ],
)
def test_forms_of_a_full_matrix(text):
    assert parsed(text) == EXPECTED


def test_two_columns_with_commas():
    assert parsed("1,0\n1,1\n").dense().tolist() == [[1, 0], [1, 1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no numbers"),
        ("1 1 0\n\n1 1", "line 3: row 2 has 2 entries, but the first row has 3"),
        ("1 1 0 1\n1 2 0 1", 'line 2: value 2 is "2"'),
        ("1 1 0\n1 0.5 0", 'line 2: value 2 is "0.5"'),
        ("1 1 0\n1 1 0\nthe end", "line 3: .* put # before a comment"),
        ("1,1,0\n#DIV/0!,1,1\n1,0,1", "line 2: #DIV/0! is a spreadsheet's error"),
        ("1100, 0011", "one row or several"),
        ("H = [1 1 0; 0 1 1", "ends inside a bracket"),
        ("H = [1 1 0; 0 1 1]'", "outside the brackets"),
        ("H = [1 1 0]\nK = [0 1 1]", "line 2: .* outside the brackets"),
        ("[[1 0 ... 0 1]\n [0 1 ... 1 1]]", "not a number"),
        ("G = [1 1 1]", "named G, like a generator matrix"),
        ("g = [1 1 1]", "named g, like a generator matrix"),
        ("1 1 0\n0 1 1\n# G\n1 1 1", "line 3: a generator matrix starts here"),
        ("# name: H\n1 1 0\n# name: K\n0 1 1", "Octave"),
        ("# name: H\n# type: sparse matrix\n1 1 1", "Octave"),
    ],
)
def test_a_broken_full_matrix(text, message):
    with pytest.raises(InputError, match=message):
        parsed(text)


@pytest.mark.parametrize(
    "text",
    [
        "1 l 0 1\n1 0 1 1",
        "O 1 0 1\n1 0 1 1",
        "x 1 0 1\n1 0 1 1",
        "1 1 0 1 first row\n1 0 1 1",
        "Matrix: 1 1 0 1\n1 0 1 1",
        "11O1\n1011",
        "x101\n1011",
        "1x01\n1011",
        "1101 first row\n1011",
        "nan nan nan\n1 0 1",
    ],
)
def test_a_first_row_with_a_slip_is_not_taken_for_a_title(text):
    with pytest.raises(InputError, match="line 1"):
        parsed(text)


def test_an_alist_with_padding_and_wrapped_weights():
    padded = ALIST.replace("\n1\n2\n3\n", "\n1 0 0\n2 0 0\n3 0 0\n").replace("2 2 2 3 ", "2 2 2 3\n")
    assert parsed(padded, "H.alist") == EXPECTED


@pytest.mark.parametrize("empty", ["", "0"])
def test_an_alist_with_an_empty_column(empty):
    assert parsed(f"3 1\n1 2\n1 0 1\n2\n1\n{empty}\n1\n1 3", "H.alist").dense().tolist() == [[1, 0, 1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ALIST.removesuffix("2 3 4 7\n"), "line 13: the file ends here, before the list of row 3"),
        (ALIST.removesuffix(" 7\n"), "line 14: row 3 lists 3 columns, but its weight is given as 4"),
        (with_line(ALIST, 6, "1 4"), "line 6: column 2 lists row 4; rows run from 1 to 3"),
        (with_line(ALIST, 6, "-1 3"), "line 6: column 2 lists row -1"),
        (with_line(ALIST, 6, "0 2"), "line 6: .* indices count from 1"),
        (with_line(ALIST, 6, "3 3"), "line 6: column 2 lists a row twice"),
        (with_line(ALIST, 6, "1 2.5"), "line 6: .* whole number"),
        (
            with_line(ALIST, 13, "1 3 4 5"),
            "line 13: row 2 lists column 5, but that column, on line 9, does not",
        ),
        (with_line(ALIST, 4, "4 4 3"), "line 4: the row weights add up to 11"),
        (ALIST + "1 2\n", "line 15: more numbers follow"),
        (ROWS, "line 1: found 7 numbers, but expected 2"),
    ],
)
def test_a_broken_alist(text, message):
    with pytest.raises(InputError, match=f"^H.alist: {message}"):
        parsed(text, "H.alist")


def test_shifts_go_right_and_flags_mark_unsent_columns():
    matrix = parsed("3 1 3\n1 -1 2\n1 0 1", "H.qc")
    blocks = [np.roll(np.eye(3), 1, axis=1), np.zeros((3, 3)), np.roll(np.eye(3), 2, axis=1)]
    assert np.array_equal(matrix.dense(), np.hstack(blocks))
    assert matrix.dense()[0, :3].tolist() == [0, 1, 0]
    assert matrix.untransmitted.tolist() == [3, 4, 5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 -1 3 1\n5 2 -1 0", 'line 1: the header is missing; above this line add "4 2 Z"'),
        ("1 2 3\n5 2 -1", 'add "3 2 Z"'),
        ("2 1 3\n0 -2", "line 2: a shift is -2"),
        ("2 2 3\n0 1", "line 2: the file ends here"),
        ("2 1 3\n0 1\n2 1", "line 3: .* only flags"),
        ("2 1 3\n0 1\n0 0", "line 3: .* only flags"),
        ("-2 -1 -3\n0 1", "line 1: .* at least 1"),
        (QUASI_CYCLIC + "1 1 1\n", "line 5: found 3 numbers, but expected 7"),
    ],
)
def test_a_broken_table_of_shifts(text, message):
    with pytest.raises(InputError, match=message):
        parsed(text, "H.qc")


@pytest.mark.parametrize("dense", [H7, H7.astype(float), H7.astype(np.uint8), H7.T @ H7 % 2])
@pytest.mark.parametrize("layout", [np.asarray, scipy.sparse.coo_array])
def test_matrix_market_as_scipy_writes_it(dense, layout):
    assert parse_matrix(saved(scipy.io.mmwrite, layout(dense)), "H.mtx") == Matrix.from_dense(dense)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_line(MARKET, 4, "0 2"), "line 4: .* count from 1"),
        (with_line(MARKET, 4, "1 1"), "line 4: the entry in row 1, column 1 is listed twice"),
        (with_line(MARKET, 2, "3 7 13"), "line 14: the file ends here"),
        (with_line(MARKET, 1, ""), "the banner is missing"),
        (MARKET.replace("pattern", "complex"), "line 1: .* banner"),
        (MARKET.replace("general", "symmetric"), "line 2: .* square"),
        ("%%MatrixMarket matrix coordinate integer general\n2 2 1\n1 2 2", "line 3: .* is 2"),
    ],
)
def test_a_broken_matrix_market_file(text, message):
    with pytest.raises(InputError, match=message):
        parsed(text, "H.mtx")


def test_the_public_matrices(matrices):
    """Against a reading that trusts the files: all their integers, in order."""
    paths = sorted(matrices.glob("*.alist"))
    assert len(paths) >= 12
    for path in paths:
        lines = [line.partition("#")[0] for line in path.read_text().splitlines()]
        numbers = np.array(" ".join(lines).split(), int)
        columns, rows = numbers[:2]
        weights, lists = numbers[4 : 4 + columns], numbers[4 + columns + rows :]
        ones = lists[lists > 0][: weights.sum()] - 1
        assert load_matrix(path) == Matrix.from_entries(
            (rows, columns), ones, np.repeat(range(columns), weights)
        )
    assert load_matrix(matrices / "H_1024_3_6.txt") == Matrix.from_dense(
        np.loadtxt(matrices / "H_1024_3_6.txt")
    )
    ar4ja = load_matrix(matrices / "AR4JA_4096_8192.qc")
    assert (ar4ja.shape, ar4ja.untransmitted.tolist()) == ((6144, 10240), list(range(8192, 10240)))

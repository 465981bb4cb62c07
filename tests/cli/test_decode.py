import json

import numpy as np
import pandas as pd
import pytest
import scipy.io
from typer.testing import CliRunner

from eccsim.cli.main import app

FILES = {
    "H.txt": "1100000\n0110000\n0111100\n0001100\n0000110\n0000101\n",
    "H7.txt": "1101100\n1011010\n0111001\n",
    "one.txt": "1010011\n",
    "two.txt": "1010011\n1111111\n",
    "llrs.txt": "-4 4 -4 1 4 -4 4\n",
    "short.txt": "1 0 1 0 0 1\n",
}


@pytest.fixture
def decode(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return lambda line, *more: CliRunner().invoke(app, ["decode", *line.split(), *map(str, more)])


def fields(result, label):
    return [
        line.split(label)[1].strip() for line in result.stdout.splitlines() if line.startswith(f"  {label}")
    ]


def test_the_worked_example(decode):
    result = decode("--matrix H.txt one.txt --trace")
    assert fields(result, "counts") == ["1321311", "0112200", "0112411"]
    assert fields(result, "flips") == ["2 5", "4 5", "5"]
    assert fields(result, "word") == ["1110111", "1111011", "1111111"]
    assert "Converged in 3 iterations, with 3 bits changed." in result.stdout


def test_the_course_message(decode, matrices):
    result = decode("--text --matrix", matrices / "H_1024_3_6.txt", matrices / "ChannelOutputBinary.txt")
    assert "Converged in 13 iterations, with 52 bits changed." in result.stdout
    text = "Life is what happens when you are busy making other plans." + r"\x00" * 6
    assert fields(result, "decoded text") == [text]
    assert fields(result, "received text")[0].startswith(r'Lmfe ic"what\x00hQ')


def test_a_word_that_does_not_converge(decode):
    result = decode("--matrix H.txt two.txt --iterations 2")
    assert result.exit_code == 0
    assert (
        "Word 1\nDid not converge in 2 iterations, with 2 bits changed: the word still fails 4"
        in result.stdout
    )
    assert "Word 2\nConverged in 0 iterations" in result.stdout
    assert (fields(result, "last word"), fields(result, "codeword")) == (["1111011"], ["1111111"])


def test_rows_for_programs(decode):
    rows = json.loads(decode("--matrix H.txt two.txt --iterations 2 --format json").stdout)
    assert [list(row.values()) for row in rows] == [
        [1, False, 2, 4, 2, "1111011", "11"],
        [2, True, 0, 0, 0, "1111111", "11"],
    ]


@pytest.mark.parametrize("decoder", ["bit-flip", "min-sum", "sum-product", "ml", "ml --input hard"])
def test_llrs(decode, decoder):
    assert fields(decode(f"--matrix H7.txt llrs.txt --decoder {decoder}"), "codeword") == ["1011010"]


def test_beliefs(decode):
    result = decode(
        "--matrix H7.txt llrs.txt --decoder min-sum --set scale=1 --set schedule=flooding --trace"
    )
    assert [line.split() for line in fields(result, "beliefs")] == [
        ["-2.000", "+2.000", "-2.000", "-11.000", "+3.000", "-3.000", "+3.000"]
    ]


def test_bits_for_a_decoder_of_llrs(decode):
    assert "±2.1972" in decode("--matrix H.txt one.txt --decoder min-sum --p 0.1").stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("short.txt", "short.txt: the file has 6 values, but a word of this code has 7"),
        ("absent.txt", "absent.txt: "),
        ("one.txt --text", "k = 2"),
        ("one.txt --decoder ml --trace", "no iterations to show"),
        ("one.txt --trace --format csv", "leave out --format csv"),
        ("one.txt --p 0.1", "no use here"),
        ("one.txt --decoder min-sum --p 0.5", "--p: 0.5 is out of range"),
        ("one.txt --set iterations", "write KEY=VALUE"),
        ("one.txt --set iterations=2 --iterations 3", "given twice"),
    ],
)
def test_bad_input(decode, line, message):
    result = decode(f"--matrix H.txt {line}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def decoded(result):
    assert result.exit_code == 0, result.output
    return [row["decoded"] for row in json.loads(result.stdout)]


@pytest.mark.parametrize("decoder", ["ml", "min-sum", "min-sum --set precision=int8", "sum-product"])
def test_one_large_llr_hides_none_of_the_others(decode, tmp_path, decoder):
    sizes = ["1e8", "1e9", "1e30", "1e300", "inf"]
    words = [f"-{size} 4 -4 {fourth} 4 -4 4" for size in sizes for fourth in (-4, 1)]
    words += [f"-{size} {size} -{size} 1 {size} -4 4" for size in sizes]
    (tmp_path / "known.txt").write_text("\n".join(words))
    result = decode(f"--matrix H7.txt known.txt --format json --decoder {decoder}")
    assert decoded(result) == ["1011010"] * len(words)


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("y.npy", np.save),
        ("y.npy", lambda path, words: np.save(path, words.astype(np.int8).ravel())),
        ("y.npz", np.savez_compressed),
        ("y.npz", lambda path, words: np.savez(path, sent=words * 0, received=words)),
        ("y.mat", lambda path, words: scipy.io.savemat(path, {"y": words, "snr": 3})),
        ("y.csv", lambda path, words: pd.DataFrame(words).to_csv(path, index=False)),
    ],
)
def test_words_as_programs_save_them(decode, name, save):
    save(name, np.array([[-4.0, 4, -4, 1, 4, -4, 4], [4] * 7, [-4] * 7]))
    assert decoded(decode(f"--matrix H7.txt {name} --decoder ml --format json")) == [
        "1011010",
        "0" * 7,
        "1" * 7,
    ]


@pytest.mark.parametrize(
    ("words", "message"),
    [(np.ones((7, 2)), "transpose it"), (np.full(7, np.nan), "NaN at position 1"), (np.ones(7) * 1j, "real")],
)
def test_an_array_that_holds_no_words(decode, words, message):
    np.save("y.npy", words)
    assert message in decode("--matrix H7.txt y.npy").stderr


def test_a_dash_is_standard_input(decode):
    line = "decode --matrix H7.txt - --decoder ml --format json"
    assert decoded(CliRunner().invoke(app, line, input="1011011\n")) == ["1011010"]
    assert "not both" in decode("--matrix - -").stderr


@pytest.mark.parametrize(
    ("theirs", "ours"), [("bp", "sum-product"), ("SPA", "sum-product"), ("nms", "min-sum")]
)
def test_another_name_of_a_decoder_leads_to_ours(decode, theirs, ours):
    assert f'did you mean "{ours}"?' in decode(f"--matrix H7.txt llrs.txt --decoder {theirs}").stderr


def test_a_doubt_about_the_matrix_is_printed(decode, tmp_path):
    (tmp_path / "G.txt").write_text(FILES["H7.txt"])
    assert decode("--matrix G.txt one.txt").stderr.startswith("warning: G.txt: the file's name suggests")
    assert decode("--matrix G.txt:as-stored one.txt").stderr == ""

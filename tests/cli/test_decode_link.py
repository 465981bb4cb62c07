"""`eccsim decode --code`."""

import csv

import numpy as np
import pytest
from typer.testing import CliRunner

import eccsim
from eccsim.cli.main import app

TEXT = np.unpackbits(np.frombuffer(b"hello", np.uint8))


@pytest.fixture
def decode(tmp_path):
    def call(words, *arguments):
        np.savetxt(tmp_path / "words.txt", np.atleast_2d(words))
        return CliRunner().invoke(app, ["decode", str(tmp_path / "words.txt"), *arguments])

    return call


@pytest.mark.parametrize(
    ("entry", "decoder"),
    [
        ("nr-ldpc(k=40,n=240,modulation=16qam,crc=crc8)", "min-sum"),
        ("nr-polar(k=40,n=120)", "scl(list_size=4)"),
        ("lte-turbo(k=40)", "turbo"),
        ("convolutional(generators=7 5,outer=reed-solomon(n=14,k=10),interleaver=random)", "viterbi"),
    ],
)
def test_text_comes_back_through_any_link(decode, entry, decoder):
    code = eccsim.code(entry)
    llrs = eccsim.channel("awgn", code, ebn0_db=6).send(code.encode(TEXT), seed=1)
    result = decode(llrs, "--code", entry, "--decoder", decoder, "--text", "--format", "csv")
    (row,) = csv.DictReader(result.stdout.splitlines())
    assert (row["decoded_text"], row["converged"]) == ("hello", "True")
    assert row["decoded"] == "".join(map(str, code.encode(TEXT)))
    assert int(row["bits_changed"]) == ((llrs < 0) != code.encode(TEXT)).sum() > 0


def test_erasures_and_a_failure_of_the_algebraic_decoder(decode):
    word = eccsim.code("bch", n=15, k=7).encode([1, 1, 1, 1, 0, 0, 1])
    erased = np.r_[np.zeros(4), 2.0 - 4 * word[4:]]
    assert "1111001" in decode(erased, "--code", "bch(n=15,k=7)", "--decoder", "algebraic").stdout.split()
    shortened = ["--code", "bch(n=12,k=4)", "--decoder", "algebraic"]
    assert decode([1, 1, 0, 1] + [0] * 8, *shortened).stdout.startswith("Failed, with 0 bits changed")


def test_a_codeword_whose_crc_fails_has_not_converged(decode):
    word = eccsim.code("hamming", m=4).encode([1] + [0] * 10)
    result = decode(word, "--code", "hamming(m=4,crc=crc6)", "--decoder", "bit-flip")
    assert (
        "Did not converge in 0 iterations, with 0 bits changed: no codeword was found, or a CRC"
        in result.stdout
    )


def test_the_trace_of_a_turbo_decoder(decode):
    llrs = 2.0 - 4 * eccsim.code("lte-turbo", k=40).encode(TEXT)
    result = decode(llrs, "--code", "lte-turbo(k=40)", "--decoder", "turbo", "--iterations", "2", "--trace")
    assert (result.stdout.count("Iteration"), result.stdout.count("beliefs")) == (2, 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give either --matrix"),
        (["--code", "golay", "--matrix", "H.txt"], "give either --matrix"),
        (["--code", "convolutional(generators=7 5)"], '"viterbi" or "bcjr"'),
        (["--code", "hamming(m=3)", "--decoder", "viterbi"], "does not fit"),
    ],
)
def test_refusals(decode, arguments, message):
    result = decode(np.zeros(7), *arguments)
    assert result.exit_code == 2
    assert message in result.stderr

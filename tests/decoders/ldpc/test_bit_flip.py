import numpy as np
import pytest

from eccsim.codes.matrix import Matrix
from eccsim.codes.matrix_files.load import load_matrix
from tests.codes.twins import bits, random_bits
from tests.decoders import twins
from tests.points import make_code, make_decoder, rows


@pytest.mark.parametrize("iterations", [1, 2, 25])
@pytest.mark.parametrize(
    "definition",
    [
        {"type": "ldpc", "n": 96, "column_weight": 3, "row_weight": 6},
        {"type": "ldpc", "n": 200, "column_weight": 4, "row_weight": 8},
        {"type": "ldpc", "matrix": Matrix.from_dense(random_bits(30, 40, p=np.linspace(0, 0.7, 40)))},
        {"type": "ldpc", "matrix": rows("1100", "0000", "1100", "0010")},
        {"type": "hamming", "m": 4},
        {"type": "repetition", "n": 1},
        {"type": "reed-muller", "r": 1, "m": 5},
        {"type": "reed-muller", "r": 3, "m": 3},
    ],
)
def test_words_and_iterations_equal_the_twin(definition, iterations):
    code, frames = make_code(**definition), 512 + 37
    noise = random_bits(frames, code.n, seed=1, p=np.linspace(0.2, 0, frames)[:, None])
    received = code.encode(random_bits(frames, code.k)) ^ noise
    decoded = make_decoder(code, "bit-flip", iterations=iterations).decode_fully(received)
    words, used = twins.bit_flip(received, code.flipping_checks.dense(), iterations)
    np.testing.assert_array_equal(decoded.words, words)
    np.testing.assert_array_equal(decoded.iterations, used)


@pytest.mark.parametrize(
    ("limit", "word", "used"), [(1, "1110111", 1), (2, "1111011", 2), (3, "1111111", 3), (25, "1111111", 3)]
)
def test_the_worked_example(limit, word, used):
    code = make_code("ldpc", matrix=rows("1100000", "0110000", "0111100", "0001100", "0000110", "0000101"))
    decoded = make_decoder(code, "bit-flip", iterations=limit).decode_fully(bits("1010011"))
    assert (decoded.words.tolist(), decoded.iterations.tolist()) == ([bits(word).tolist()], [used])


def test_the_courses_message(matrices):
    code = make_code("ldpc", matrix=load_matrix(matrices / "H_1024_3_6.txt"))
    received = np.loadtxt(matrices / "ChannelOutputBinary.txt", np.uint8)
    decoded = make_decoder(code, "bit-flip").decode_fully(received)
    assert (decoded.iterations[0], (decoded.words != received).sum()) == (13, 52)
    text = b"Life is what happens when you are busy making other plans." + bytes(6)
    assert np.packbits(decoded.messages).tobytes() == text

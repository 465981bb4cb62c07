import numpy as np
import pytest

from eccsim.codes.matrix import Matrix
from eccsim.decoders.block.ml import MaximumLikelihood
from tests.codes.twins import all_messages, bits, random_bits, times
from tests.decoders import twins
from tests.decoders.twins import dyadic_llrs, signs
from tests.points import make_code, make_decoder, rows

H7 = rows("1101100", "1011010", "0111001")


def random_code(k, n):
    generator = np.hstack([random_bits(k, n - k, seed=n), np.tri(k, dtype=np.uint8)])
    return {"type": "linear", "generator": Matrix.from_dense(generator)}


SMALL = [
    *({"type": "reed-muller", "r": 1, "m": m} for m in range(1, 10)),
    {"type": "reed-muller", "r": 0, "m": 3},
    {"type": "reed-muller", "r": 3, "m": 3},
    *({"type": "repetition", "n": n} for n in (1, 2, 127, 128)),
    {"type": "hamming", "m": 3},
    {"type": "linear", "generator": rows("1010", "0110")},
    {"type": "ldpc", "matrix": Matrix.from_entries((3, 7), *np.nonzero(H7.dense()), untransmitted=[0, 5])},
    *(random_code(k, n) for k, n in [(1, 5), (7, 127), (7, 128), (8, 20), (10, 14), (11, 40)]),
]


@pytest.mark.parametrize("input", ["hard", "soft"])
@pytest.mark.parametrize("definition", SMALL)
def test_the_transform_equals_trying_every_codeword(definition, input):
    code, frames = make_code(**definition), 512 + 37
    words = code.encode(random_bits(frames, code.k))
    words[:2] = [[0], [1]]
    strength = np.linspace(0, 1, frames)[:, None]
    if input == "hard":
        received = words ^ random_bits(*words.shape, seed=1, p=strength / 2)
    else:
        received = dyadic_llrs(words, strength * code.n**0.5)
    expected = twins.ml(signs(received) if input == "hard" else received, code.encode(np.eye(code.k)))
    np.testing.assert_array_equal(make_decoder(code, "ml", input=input).decode(received), expected)


def test_the_largest_k_finds_the_best_codeword():
    code = make_code(**random_code(20, 26))
    llrs = np.random.default_rng(0).integers(-64, 65, (3, 26)) / 8
    generator = code.encode(np.eye(20))
    low, high = (signs(times(all_messages(10), half)) for half in (generator[:10], generator[10:]))
    numbers = [((high * word) @ low.T).argmax() for word in llrs]
    np.testing.assert_array_equal(make_decoder(code, "ml").decode(llrs) @ (1 << np.arange(20)), numbers)


@pytest.mark.parametrize(
    "definition",
    [
        {"type": "hamming", "m": 4},
        {"type": "golay"},
        {"type": "golay", "extended": True},
        {"type": "reed-muller", "r": 2, "m": 4},
        {"type": "linear", "parity_check": rows("1111111100000", "0000111111110", "1111000011110")},
        {"type": "linear", "parity_check": rows("11111111000000", "00001111111100", "11110000111100")},
        random_code(11, 11),
        random_code(11, 27),
    ],
)
def test_the_syndrome_table_finds_a_nearest_codeword(definition):
    code = make_code(**definition)
    received = random_bits(512 + 37, code.n)
    nearest = code.encode(twins.ml(signs(received), code.encode(np.eye(code.k))))
    decoder = make_decoder(code, "ml", input="hard")
    found = code.encode(decoder.decode(received))
    np.testing.assert_array_equal((found ^ received).sum(axis=1), (nearest ^ received).sum(axis=1))
    shift = code.encode(random_bits(len(received), code.k, seed=1))
    np.testing.assert_array_equal(code.encode(decoder.decode(received ^ shift)), found ^ shift)


def test_a_long_hamming_code_corrects_every_single_error():
    code = make_code("hamming", m=10)
    message = random_bits(code.k)
    received = code.encode(message) ^ np.eye(code.n, dtype=np.uint8)
    assert (make_decoder(code, "ml", input="hard").decode(received) == message).all()


@pytest.mark.parametrize("decoder", ["ml", "min-sum", "sum-product"])
def test_a_positive_llr_means_zero(decoder):
    code = make_code("linear", parity_check=H7)
    message = make_decoder(code, decoder).decode([-4, 4, -4, -4, 4, -4, 4])
    np.testing.assert_array_equal(code.encode(message), bits("1011010"))


def test_a_code_that_is_too_large_is_refused_with_the_limit():
    soft, hard = MaximumLikelihood.Parameters(), MaximumLikelihood.Parameters(input="hard")
    hamming, large = make_code("hamming", m=5), make_code("reed-muller", r=2, m=6)
    assert MaximumLikelihood.misfit(hamming, hard) is None
    assert 'k = 26 and n − k = 5; set input = "hard"' in MaximumLikelihood.misfit(hamming, soft)
    assert "k ≤ 20, or n − k ≤ 20" in MaximumLikelihood.misfit(large, hard)

"""Codes that are given by a matrix, and the weights of block codes."""

import hashlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eccsim.codes.gf2 import reduce_with_transform
from eccsim.codes.matrix import Matrix
from eccsim.errors import InputError
from tests.codes.twins import all_messages, pivots, random_bits, times
from tests.points import make_code, make_decoder, rows


def leftmost_information_set(checks):
    """Parity bits take the rightmost columns that are independent."""
    n = checks.shape[1]
    return sorted(set(range(n)) - {n - 1 - place for place in pivots(checks[:, ::-1])})


def assert_systematic(checks):
    information = leftmost_information_set(checks)
    if not information:
        with pytest.raises(InputError, match="no message bits are left"):
            make_code("linear", parity_check=Matrix.from_dense(checks))
        return
    code = make_code("linear", parity_check=Matrix.from_dense(checks))
    assert code.k == len(information)
    messages = random_bits(20, code.k)
    words = code.encode(messages)
    assert not times(words, checks.T).any()
    np.testing.assert_array_equal(words[:, information], messages)
    np.testing.assert_array_equal(make_decoder(code, "bit-flip").decode(words), messages)


@settings(max_examples=300)
@given(st.integers(1, 14), st.integers(1, 16), st.sampled_from([0.1, 0.25, 0.5]), st.integers(0, 10**6))
def test_any_small_matrix_puts_the_message_leftmost(height, width, density, seed):
    assert_systematic(random_bits(height, width, seed=seed, p=density))


@pytest.mark.parametrize(
    ("height", "width", "density"), [(70, 200, 0.5), (600, 1300, 0.004), (600, 1300, 0.3), (700, 650, 0.003)]
)
@pytest.mark.parametrize("repeated", [False, True])
def test_matrices_wider_than_a_vector(height, width, density, repeated):
    checks = random_bits(height, width, p=density)
    if repeated:
        checks[::3] = checks[1] ^ checks[::-3]
        checks[:, -height // 4 :] = checks[:, -height // 4 - 40 : -40]
    assert_systematic(checks)


def test_dependent_rows_cost_no_message_bit():
    assert make_code("ldpc", matrix=rows("1101100", "1011010", "0111001", "0110110")).k == 4


def test_the_first_columns_need_not_be_an_information_set():
    code = make_code("ldpc", matrix=rows("1100", "0011"))
    words = code.encode(all_messages(2))
    assert words.tolist() == [[0, 0, 0, 0], [1, 1, 0, 0], [0, 0, 1, 1], [1, 1, 1, 1]]
    np.testing.assert_array_equal(make_decoder(code, "bit-flip").decode(words), all_messages(2))


@settings(max_examples=200)
@given(st.integers(1, 8), st.integers(1, 12), st.integers(0, 10**6))
def test_a_generator_is_used_as_given(k, n, seed):
    generator = random_bits(k, n, seed=seed)
    if len(pivots(generator)) < k:
        with pytest.raises(InputError, match="two messages would share a codeword"):
            make_code("linear", generator=Matrix.from_dense(generator))
        return
    code, messages = make_code("linear", generator=Matrix.from_dense(generator)), all_messages(k)
    words = times(messages, generator)
    np.testing.assert_array_equal(code.encode(messages), words)
    assert len(pivots(code.checks.dense())) == n - k
    np.testing.assert_array_equal(make_decoder(code, "bit-flip").decode(words), messages)
    assert code.distance() == words[1:].sum(axis=1).min()


@pytest.mark.parametrize(
    ("definition", "n", "k", "weights"),
    [
        ({"type": "hamming", "m": 2}, 3, 1, {3: 1}),
        ({"type": "hamming", "m": 3}, 7, 4, {3: 7, 4: 7, 7: 1}),
        ({"type": "golay"}, 23, 12, {7: 253, 8: 506, 11: 1288, 12: 1288, 15: 506, 16: 253, 23: 1}),
        ({"type": "golay", "extended": True}, 24, 12, {8: 759, 12: 2576, 16: 759, 24: 1}),
        ({"type": "repetition", "n": 5}, 5, 1, {5: 1}),
        ({"type": "reed-muller", "r": 1, "m": 5}, 32, 6, {16: 62, 32: 1}),
        (
            {"type": "reed-muller", "r": 2, "m": 5},
            32,
            16,
            {8: 620, 12: 13888, 16: 36518, 20: 13888, 24: 620, 32: 1},
        ),
    ],
)
def test_weight_distributions_are_the_known_ones(definition, n, k, weights):
    code = make_code(**definition)
    spectrum = code.spectrum()
    assert (code.n, code.k, code.distance()) == (n, k, min(weights))
    assert dict(zip(spectrum.distances, spectrum.words, strict=True)) == weights


@pytest.mark.parametrize("definition", [{"type": "hamming", "m": 4}, {"type": "reed-muller", "r": 2, "m": 4}])
def test_a_spectrum_sums_the_message_weights(definition):
    code = make_code(**definition)
    messages, spectrum = all_messages(code.k), code.spectrum()
    summed = np.bincount(code.encode(messages).sum(axis=1, dtype=int), messages.sum(axis=1))
    assert spectrum.message_bits == pytest.approx(summed[list(spectrum.distances)])


@pytest.mark.parametrize("m", [5, 10, 16])
def test_long_hamming_codes_get_their_weights_from_the_dual(m):
    code, n = make_code("hamming", m=m), 2**m - 1
    assert (code.n, code.k, code.distance()) == (n, n - m, 3)
    assert code.spectrum().words[:2] == (n * (n - 1) // 6, n * (n - 1) * (n - 3) // 24)


def test_golay_codewords_are_the_multiples_of_its_polynomial():
    code = make_code("golay")
    for shift in range(12):
        word = np.isin(22 - np.arange(23), np.array([11, 9, 7, 6, 5, 1, 0]) + shift)
        np.testing.assert_array_equal(code.encode(word[:12]), word)


def test_hamming_7_4_has_the_textbooks_checks():
    assert make_code("hamming", m=3).checks == rows("1101100", "1011010", "0111001")


@pytest.mark.parametrize(
    ("n", "weights", "seed", "matrix", "words"),
    [
        (1000, (2, 4), 1, "73c1c5194879", "12e75c0506d4"),
        (1200, (4, 8), 3, "502222b47686", "eed6083b7dac"),
        (20_000, (4, 8), 0, "403f1d3b5420", "3a2bdb6c276c"),
        (60_000, (3, 6), 0, "186679d8b051", "92d6a9ad6094"),
    ],
)
def test_a_constructed_code_has_the_matrix_and_the_words_of_version_0_1(n, weights, seed, matrix, words):
    code = make_code("ldpc", n=n, column_weight=weights[0], row_weight=weights[1], seed=seed)
    sent = code.encode(np.random.RandomState(0).randint(0, 2, (2, code.k)))
    assert (code.checks.digest[:12], hashlib.sha256(sent.tobytes()).hexdigest()[:12]) == (matrix, words)


@pytest.mark.parametrize(("height", "width"), [(0, 5), (5, 0), (9, 200), (300, 70), (2100, 600)])
def test_elimination_gives_the_reduced_rows_and_their_transform(height, width):
    matrix = random_bits(height, width, p=0.1)
    matrix[:, 3::4] = matrix[:, :-3:4]
    found, reduced, transform = reduce_with_transform(matrix)
    assert found.tolist() == list(pivots(matrix))
    np.testing.assert_array_equal(reduced[:, found], np.eye(found.size))
    np.testing.assert_array_equal(transform.astype(np.float32) @ matrix % 2, reduced)

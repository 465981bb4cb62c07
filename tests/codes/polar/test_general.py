import hashlib
from functools import reduce

import mpmath
import numpy as np
import pytest

from eccsim.codes.polar.construction import gaussian_order, nr_order
from eccsim.errors import InputError
from eccsim.parameters import Numbers
from eccsim.simd.planes import planes
from eccsim.simd.rows import map_rows
from tests.codes.twins import pivots, random_bits, syndromes
from tests.points import make_code, make_link

SHUFFLED = Numbers(np.random.default_rng(1).permutation(64))


def kronecker(n):
    return reduce(np.kron, [np.array([[1, 0], [1, 1]])] * (n.bit_length() - 1))


def test_there_is_no_bit_reversal():
    """Reversed, the first word would be 01100110. The second is the same either way."""
    code = make_code("polar", n=8, k=4)
    assert code.information.tolist() == [3, 5, 6, 7]
    assert code.encode([[1, 1, 0, 0], [1, 0, 1, 1]]).tolist() == [
        [0, 0, 1, 1, 1, 1, 0, 0],
        [1, 0, 1, 0, 0, 1, 0, 1],
    ]


@pytest.mark.parametrize(
    ("precoder", "taps"), [(None, [1]), ("133", [1, 0, 1, 1, 0, 1, 1]), ("0o26", [1, 0, 1, 1])]
)
def test_the_generator_is_the_convolution_and_then_the_kronecker_power(precoder, taps):
    code = make_code("polar", n=64, k=30, reliability=SHUFFLED, precoder=precoder)
    rows = np.sort(SHUFFLED.permutation(64)[-30:])
    toeplitz = sum(tap * np.eye(64, k=delay, dtype=int) for delay, tap in enumerate(taps))
    np.testing.assert_array_equal(code.generator, (toeplitz @ kronecker(64))[rows] % 2)


@pytest.mark.parametrize("keys", [{}, {"systematic": True}, {"precoder": "3211"}], ids=str)
def test_the_checks_and_the_extractor_fit_the_encoder(keys):
    code, messages = make_code("polar", n=64, k=30, reliability=SHUFFLED, **keys), random_bits(100, 30)
    words, word, message = code.encode(messages), planes(64), planes(30)
    np.testing.assert_array_equal(map_rows(code.extractor(word, message), words, word, message), messages)
    assert not syndromes(code.checks, words).any()
    assert len(pivots(code.checks.dense())) == 34
    assert code.checks.ones.size <= code.check_ones


def test_a_systematic_code_has_the_same_words_for_any_frozen_set():
    """Transforming twice, the usual way, fails for such a set."""
    plain, code = (
        make_code("polar", n=64, k=30, reliability=SHUFFLED, systematic=on) for on in (False, True)
    )
    np.testing.assert_array_equal(code.generator[:, plain.information], np.eye(30))
    np.testing.assert_array_equal(code.message_positions, plain.information)
    assert not syndromes(plain.checks, code.generator).any()


def test_the_distance_is_that_of_the_lightest_word():
    for code in make_code("polar", n=32, k=12), make_code("polar", n=64, k=9, reliability=SHUFFLED):
        assert code.distance() == code.spectrum().distances[0]


def test_the_reed_muller_rule():
    code = make_code("polar", n=128, k=64, construction="reed-muller")
    assert not syndromes(make_code("reed-muller", r=3, m=7).checks, code.generator).any()
    between = make_code("polar", n=128, k=65, construction="reed-muller")
    assert set(between.information) - set(code.information) == {0b1110000}


def gaussian_means(n, mean):
    """The recursion as it is printed, in 400 digits."""
    with mpmath.workdps(400):
        a, b, joint = mpmath.mpf("0.0564"), mpmath.mpf("0.4856"), 0.867861

        def phi(x):
            return mpmath.exp(a * x * x - b * x if x < joint else 0.0218 - 0.4527 * x**0.86)

        def inverse(y):
            if y > phi(joint - 1e-12):
                return (b - mpmath.sqrt(b * b + 4 * a * mpmath.log(y))) / (2 * a)
            return ((0.0218 - mpmath.log(y)) / 0.4527) ** (1 / 0.86)

        means = [mpmath.mpf(mean)]
        while len(means) < n:
            means = [new for old in means for new in (inverse(1 - (1 - phi(old)) ** 2), 2 * old)]
        return means


@pytest.mark.parametrize("ebn0_db", [-3, 2, 8])
def test_the_gaussian_approximation(ebn0_db):
    means = gaussian_means(256, 2 * 10 ** (ebn0_db / 10))
    assert gaussian_order(256, 0.5, ebn0_db).tolist() == sorted(range(256), key=means.__getitem__)


def test_the_gaussian_approximation_is_close_to_the_sequence_of_5g():
    assert np.intersect1d(gaussian_order(1024, 0.5, 2.5)[512:], nr_order(1024)[512:]).size >= 505


def test_the_longest_order_is_the_same_on_every_machine():
    order = gaussian_order(65536, 0.5, 1.0).astype("<i4")
    assert hashlib.sha256(order.tobytes()).hexdigest()[:16] == "fbb17dce124d33ff"


@pytest.mark.parametrize("ebn0_db", [-50, 50])
@pytest.mark.filterwarnings("error")
def test_an_extreme_design_still_ranks_a_position_above_those_with_some_of_its_ones(ebn0_db):
    rank, positions = np.argsort(gaussian_order(65536, 0.5, ebn0_db)), np.arange(65536)
    for bit in range(16):
        assert (rank[positions | 1 << bit] >= rank).all()


def test_a_crc_takes_more_positions_and_leaves_the_design_rate():
    link = make_link("polar", n=2048, k=200, crc="crc24a", construction="gaussian", design_ebn0_db=1)
    assert (link.k, link.code.k) == (200, 224)
    np.testing.assert_array_equal(link.code.information, np.sort(gaussian_order(2048, 200 / 2048, 1)[-224:]))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"n": 100}, "use 64 or 128"),
        ({"n": 131072}, "65536"),
        ({"k": 9}, "more than n = 8"),
        ({"crc": "crc6"}, "6 bits of overhead are more than n = 8"),
        ({"n": 2048}, "sequence ends at n = 1024"),
        ({"construction": "gaussian"}, "needs design_ebn0_db"),
        ({"reliability": Numbers([0, 1, 2, 3, 4, 5, 6, 6])}, "no permutation of 0 to 7: 7 is missing"),
        ({"reliability": Numbers(range(1, 9))}, "positions count from 0"),
        ({"reliability": Numbers(range(16))}, "it has 16 numbers"),
        ({"reliability": Numbers(range(8)), "construction": "reed-muller"}, "either construction or"),
        ({"precoder": 133}, "in quotes"),
        ({"precoder": "139"}, "octal"),
        ({"precoder": "0"}, "above 0"),
        ({"precoder": "1" * 12}, "34 taps"),
        ({"precoder": "133", "systematic": True}, "no systematic form"),
    ],
)
def test_bad_parameters(keys, message):
    with pytest.raises(ValueError, match=message):
        make_link("polar", **{"n": 8, "k": 4, **keys})


def test_doubtful_parameters():
    assert not make_code("polar", n=8, k=4, precoder="133").warnings()
    assert 'write "133"' in make_code("polar", n=8, k=4, precoder="1011011").warnings()[0]
    assert "no effect" in make_code("polar", n=8, k=4, design_ebn0_db=2).warnings()[0]


def test_a_matrix_too_large_is_refused_before_it_is_built():
    code = make_code("polar", n=16384, k=100, construction="reed-muller", precoder="133")
    with pytest.raises(InputError, match='use the decoder "sc"'):
        _ = code.checks

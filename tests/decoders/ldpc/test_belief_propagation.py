import numpy as np
import pytest

from eccsim.codes.matrix import Matrix
from tests.codes.twins import random_bits
from tests.decoders import twins
from tests.decoders.twins import dyadic_llrs, signs
from tests.points import make_code, make_decoder, rows

REGULAR = {"type": "ldpc", "n": 96, "column_weight": 3, "row_weight": 6}
IRREGULAR = random_bits(20, 40, seed=4, p=np.linspace(0.05, 0.3, 40))
CODES = {
    "regular": REGULAR,
    "not all sent": {
        "type": "ldpc",
        "matrix": Matrix.from_entries((20, 40), *np.nonzero(IRREGULAR), untransmitted=[30, 39]),
    },
    "degrees 0 and 1": {"type": "ldpc", "matrix": rows("110100", "000000", "001000", "011110")},
    "dense": {"type": "golay"},
    "no checks": {"type": "repetition", "n": 1},
}
RULES = [{"type": "sum-product"}, {"type": "min-sum"}, {"type": "min-sum", "precision": "int8"}]

each_schedule = pytest.mark.parametrize("schedule", ["layered", "flooding"])
each_code = pytest.mark.parametrize("name", CODES)
each_setting = pytest.mark.parametrize(
    "setting", [{}, {"scale": 1.0}, {"scale": 1.0, "offset": 0.5}, {"scale": 0.7, "offset": 0.1}], ids=str
)


def noisy(code, frames=150):
    """From clean to hopeless, and from weak LLRs to those that saturate."""
    words = code.encode(random_bits(frames, code.k))
    gains = np.resize([1, 2, 2, 4, 16], (frames, 1))
    return gains * dyadic_llrs(words, np.linspace(1.2, 0.2, frames)[:, None], step=1 / 8)


def with_unsent(code, llrs):
    whole = np.zeros((len(llrs), code.length))
    whole[:, code.sent] = llrs
    return whole


def assert_same(decoded, expected):
    np.testing.assert_array_equal(decoded.words, expected[0])
    np.testing.assert_array_equal(decoded.iterations, expected[1])


@each_schedule
@each_code
@each_setting
def test_min_sum_equals_the_twin(setting, name, schedule):
    code = make_code(**CODES[name])
    llrs = noisy(code)
    decoder = make_decoder(code, "min-sum", schedule=schedule, iterations=8, **setting)
    start = np.float32(with_unsent(code, llrs))
    expected = twins.propagate(start, code.checks.dense(), twins.min_sum(**setting), schedule, 8)
    assert_same(decoder.decode_fully(llrs), expected)


@each_schedule
@each_code
@each_setting
def test_int8_min_sum_equals_the_twin(setting, name, schedule):
    code = make_code(**CODES[name])
    llrs = noisy(code)
    decoder = make_decoder(code, "min-sum", schedule=schedule, iterations=8, precision="int8", **setting)
    start = np.clip(np.round(4 * with_unsent(code, llrs)), -63, 63)
    rule = twins.min_sum_in_steps(**setting)
    assert_same(
        decoder.decode_fully(llrs),
        twins.propagate(start, code.checks.dense(), rule, schedule, 8, saturate=8),
    )


@each_schedule
@each_code
def test_sum_product_equals_the_twin(name, schedule):
    """The twin has float64 and another formula, so the LLRs are kept off the grid that makes ties."""
    code = make_code(**CODES[name])
    llrs = noisy(code) + np.random.default_rng(1).normal(0, 0.3, (150, code.n))
    decoder = make_decoder(code, "sum-product", schedule=schedule, iterations=5)
    expected = twins.propagate(with_unsent(code, llrs), code.checks.dense(), twins.sum_product, schedule, 5)
    assert_same(decoder.decode_fully(llrs), expected)
    for word, beliefs in zip(llrs[:30], expected[2], strict=False):
        decoder.decode(word)
        np.testing.assert_allclose(decoder.beliefs(), beliefs, rtol=1e-4, atol=1e-3)


@each_schedule
@pytest.mark.parametrize("rule", RULES, ids=str)
def test_a_frame_does_not_depend_on_its_neighbours(rule, schedule):
    code = make_code(**REGULAR)
    decoder, llrs = make_decoder(code, schedule=schedule, **rule), noisy(code, 512 + 70)
    order = np.random.default_rng(0).permutation(len(llrs))
    first, second = decoder.decode_fully(llrs), decoder.decode_fully(llrs[order])
    assert_same(second, (first.words[order], first.iterations[order]))
    assert {0, 1, 2, 20} <= set(first.iterations)


@each_schedule
@pytest.mark.parametrize("iterations", [1, 2, 50])
@pytest.mark.parametrize(
    ("rule", "beliefs"),
    [({"type": "sum-product"}, [0.944, 0.944, -0.175]), ({"type": "min-sum", "scale": 1}, [0.5, 0.5, 0.5])],
)
def test_a_single_check_gives_the_exact_beliefs(rule, beliefs, iterations, schedule):
    code = make_code("linear", parity_check=rows("111"))
    decoder = make_decoder(code, iterations=iterations, schedule=schedule, **rule)
    decoder.decode([2, 2, -1.5])
    np.testing.assert_allclose(decoder.beliefs(), beliefs, atol=5e-4)


@each_schedule
@pytest.mark.parametrize("rule", RULES, ids=str)
@pytest.mark.parametrize("large", [1000, 1e300, np.inf])
def test_saturated_llrs_give_no_nan(large, rule, schedule):
    decoder = make_decoder(make_code("linear", parity_check=rows("110", "011")), schedule=schedule, **rule)
    assert decoder.decode_fully([large, large, -1]).words.tolist() == [[0, 0, 0]]
    assert np.isfinite(decoder.totals).all()


@each_schedule
@pytest.mark.parametrize("rule", [RULES[0], {"type": "min-sum", "scale": 1}], ids=str)
def test_beliefs_stay_finite_when_a_frame_never_converges(rule, schedule):
    """The first checks agree and amplify each other, while the last is never met."""
    code = make_code("ldpc", matrix=rows(*["11000"] * 4, "00111"))
    decoder = make_decoder(code, iterations=2000, schedule=schedule, **rule)
    decoded = decoder.decode_fully([-5, -5, 0, 0, -1])
    assert (decoded.iterations[0], decoded.words.tolist()) == (2000, [[1, 1, 0, 0, 1]])
    assert np.isfinite(decoder.totals).all()


@each_schedule
@pytest.mark.parametrize("rule", RULES, ids=str)
def test_on_erasures_it_recovers_what_peeling_does(rule, schedule):
    code = make_code("ldpc", n=504, column_weight=3, row_weight=6)
    words, erased = code.encode(random_bits(100, code.k)), random_bits(100, code.n, seed=1, p=0.42) == 1
    left = twins.peel(erased, code.checks.dense())
    assert 20 < left.any(axis=1).sum() < 80
    decoder = make_decoder(code, iterations=200, schedule=schedule, **rule)
    np.testing.assert_array_equal(decoder.decode_fully(1024 * signs(words) * ~erased).words, words * ~left)


@each_schedule
@pytest.mark.parametrize("rule", RULES, ids=str)
@pytest.mark.parametrize("llr", [-13, -90, -1e6])
def test_a_check_on_one_bit_outweighs_any_llr(llr, rule, schedule):
    decoder = make_decoder(make_code("ldpc", matrix=rows("1000", "0110", "0011")), schedule=schedule, **rule)
    decoded = decoder.decode_fully([llr, -2, -2, 1])
    assert decoded.words.tolist() == [[0, 1, 1, 1]]
    assert decoded.iterations[0] < 3

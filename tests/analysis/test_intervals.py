import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from eccsim.analysis.intervals import ber_interval, fer_interval


def test_no_error_in_a_thousand_frames_gives_an_upper_bound():
    assert fer_interval(1000, 0) == (0, pytest.approx(3.682e-3, rel=1e-4))
    assert ber_interval(1000, 0, 64_000, 0, 0) == (0, pytest.approx(3.682e-3, rel=1e-4))


def test_one_error_in_a_thousand_frames_stays_above_zero():
    assert fer_interval(1000, 1) == pytest.approx((2.532e-5, 5.559e-3), rel=1e-4)


@pytest.mark.parametrize("frames", [2000, 10**6, 10**9, 10**12, 2**62])
@pytest.mark.parametrize("errors", [1, 30, 999, 1000, 1001])
def test_each_bound_leaves_its_tail_of_the_binomial_distribution(frames, errors):
    low, high = fer_interval(frames, errors)
    assert stats.binom.sf(errors - 1, frames, low) == pytest.approx(0.025, rel=1e-5)
    assert stats.binom.cdf(errors, frames, high) == pytest.approx(0.025, rel=1e-5)


def test_nothing_is_known_where_no_frame_ran():
    assert np.isnan([*fer_interval(0, 0), *ber_interval(0, 0, 0, 0, 0)]).all()


@pytest.mark.parametrize("width", [1, 8])
@pytest.mark.parametrize(("frames", "errors"), [(1, 0), (1, 1), (7, 3), (1000, 1), (10**9, 1000)])
def test_bits_that_all_fail_together_have_the_interval_of_their_frames(frames, errors, width):
    found = ber_interval(frames, errors, frames * width, errors * width, errors * width**2)
    assert found == pytest.approx(np.array(fer_interval(frames, errors)), rel=1e-9, abs=0)


def test_rare_bursts_give_the_gamma_interval_of_the_per_frame_sums():
    bursts = np.random.default_rng(1).geometric(1 / 8, 500)
    total, squares = bursts.sum(), (bursts**2).sum()
    low, high = ber_interval(10**7, 500, 10**10, total, squares)
    shape, scale = total**2 / squares, squares / total / 10**10
    assert low == pytest.approx(stats.gamma.ppf(0.025, shape, scale=scale), rel=1e-4)
    assert high == pytest.approx(stats.gamma.ppf(0.975, shape + 1, scale=scale), rel=1e-4)


def test_bursts_are_covered_where_a_binomial_interval_on_bits_fails():
    random, repetitions, errors, fer, width = np.random.default_rng(1), 4000, 30, 0.01, 1000
    bursts = random.geometric(1 / 8, (repetitions, errors))
    frames = errors + random.negative_binomial(errors, fer, repetitions)
    bit_errors, truth = bursts.sum(axis=1), fer * 8 / width

    low, high = ber_interval(frames, errors, frames * width, bit_errors, (bursts**2).sum(axis=1))
    assert 0.93 <= np.mean((low <= truth) & (truth <= high)) <= 0.98
    low, high = fer_interval(frames * width, bit_errors)
    assert 0.35 <= np.mean((low <= truth) & (truth <= high)) <= 0.45


@given(st.data())
def test_an_interval_holds_its_estimate_and_lies_between_0_and_1(data):
    width = data.draw(st.integers(1, 10**6))
    bursts = data.draw(st.lists(st.integers(1, width), max_size=20))
    frames = len(bursts) + data.draw(st.integers(not bursts, 2**40))
    low, high = ber_interval(frames, len(bursts), frames * width, sum(bursts), sum(b * b for b in bursts))
    assert 0 <= low <= sum(bursts) / (frames * width) <= high <= 1
    assert low < high

import numpy as np
import pytest
from scipy import stats

from eccsim.channels.registry import channel_at
from eccsim.simd.planes import pack, planes
from tests.channels import twins
from tests.channels.samples import KEY, assert_uncorrelated, hard_errors
from tests.codes.twins import random_bits


def bsc(p):
    return channel_at("bsc", "p", p, 0.5)


def llrs_of(channel, words):
    n = words.shape[1]
    codeword, llrs = planes(n), np.zeros((32, n, 16), np.float32)
    pack(words, codeword)
    once, each_group = channel.soft_stages(KEY, np.arange(n, dtype=np.uint32), codeword, planes(n), llrs)
    for stage in once + each_group:
        stage(0)
    return llrs.transpose(0, 2, 1).reshape(512, n)


def test_ebn0_counts_the_rate_and_esn0_does_not():
    assert channel_at("awgn", "ebn0_db", 3.0, 0.5).sigma ** 2 == pytest.approx(0.50119, abs=5e-6)
    for rate in 0.5, 0.1:
        assert channel_at("awgn", "esn0_db", -0.0103, rate).sigma ** 2 == pytest.approx(0.50119, abs=5e-6)


def test_an_llr_is_twice_the_sample_over_the_variance():
    channel, words = channel_at("awgn", "esn0_db", 0.0, 1.0), random_bits(512, 10)
    assert (channel.sigma**2, channel.llr_scale * 0.5) == pytest.approx((0.5, 2))
    samples = 1 - 2.0 * words + 0.5**0.5 * twins.normals(KEY, np.arange(512), 10)
    np.testing.assert_allclose(llrs_of(channel, words), 2 * samples / 0.5, atol=1e-5)


@pytest.mark.parametrize(("ebn0_db", "ber"), [(0.0, 0.078650), (4.0, 0.012501)])
def test_hard_decisions_on_awgn_err_as_bpsk_does(ebn0_db, ber):
    channel = channel_at("awgn", "ebn0_db", ebn0_db, 1.0)
    assert (channel.error_probability, channel.hard_threshold / 2**64) == pytest.approx((ber, ber), abs=5e-7)


@pytest.mark.parametrize(("p", "llr"), [(0.05, 2.9444), (0.95, -2.9444), (0.5, 0), (0.0, 1024), (1.0, -1024)])
def test_soft_decoders_get_the_bscs_llrs(p, llr):
    words = random_bits(512, 10)
    received = words ^ twins.flips(KEY, np.arange(512), 10, p)
    np.testing.assert_allclose(llrs_of(bsc(p), words), llr * (1 - 2.0 * received), atol=5e-5)


@pytest.mark.parametrize("p", [0.0, 0.3, 1.0])
def test_an_erased_bit_has_the_llr_zero_or_is_a_coin_toss(p):
    channel, words, frames = channel_at("bec", "p", p, 0.5), random_bits(512, 10), np.arange(512)
    expected = 1024 * (1 - 2.0 * words) * (1 - twins.flips(KEY, frames, 10, p))
    np.testing.assert_array_equal(llrs_of(channel, words), expected)
    np.testing.assert_array_equal(hard_errors(channel, KEY, 0, 512, 10), twins.flips(KEY, frames, 10, p / 2))


@pytest.mark.parametrize("first", [0, 2**32, 2**37 - 512, 2**62 - 1024])
@pytest.mark.parametrize("p", [0.0, 1e-3, 0.1, 0.25, 0.5, 0.9, 1.0])
def test_flips_equal_the_twin(p, first):
    expected = twins.flips(KEY, first + np.arange(1024), 9, p)
    np.testing.assert_array_equal(hard_errors(bsc(p), KEY, first, 1024, 9), expected)


def test_a_flip_is_decided_by_the_last_digit_of_p():
    """A float64 holds all 64 digits of a number below 2⁻¹¹."""
    uniforms = twins.uniforms(KEY, np.arange(512), 50)
    place, least = np.unravel_index(uniforms.argmin(), uniforms.shape), int(uniforms.min())
    assert least < 2**53
    assert not hard_errors(bsc(least / 2**64), KEY, 0, 512, 50).any()
    assert hard_errors(bsc((least + 1) / 2**64), KEY, 0, 512, 50)[place]


@pytest.mark.parametrize("p", [1e-5, 0.01, 0.3])
def test_flips_have_their_probability(p):
    errors = hard_errors(bsc(p), KEY, 0, 8192, 2000)
    assert stats.binomtest(int(errors.sum()), errors.size, p).pvalue > 1e-4


def test_flips_are_independent_of_each_other_and_of_the_message():
    errors = hard_errors(bsc(0.3), KEY, 0, 1024, 600)
    for lag in 1, 4, 32, 512:
        assert_uncorrelated(errors[lag:], errors[:-lag])
        assert_uncorrelated(errors[:, lag:], errors[:, :-lag])
    assert_uncorrelated(errors, twins.messages(KEY, np.arange(1024), 600))
    assert_uncorrelated(errors, twins.messages(KEY, np.arange(1024), 2400)[:, ::4])

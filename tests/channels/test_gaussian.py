import numpy as np
import pytest
from scipy import stats

from eccsim.channels.gaussian import normal_pair, refine
from eccsim.channels.streams import stream_key
from eccsim.simd.compile import kernel
from eccsim.simd.memory import load, store
from tests.channels import twins
from tests.channels.samples import KEY, assert_uncorrelated, noise


@pytest.mark.parametrize("first", [0, 2**32 - 16, 2**62 - 32])
@pytest.mark.parametrize("n", [1, 2, 3, 4, 9])
def test_samples_equal_the_twin(first, n):
    np.testing.assert_array_equal(noise(KEY, first, 32, n), twins.normals(KEY, first + np.arange(32), n))


def test_samples_are_those_of_box_muller_in_the_far_tail_too():
    frames, samples = np.arange(1024), noise(KEY, 0, 1024, 1000)
    assert (twins.words(KEY, frames, 250, twins.NOISE)[..., ::2] < 2**16).sum() >= 3
    np.testing.assert_array_equal(samples, twins.normals(KEY, frames, 1000))
    exact = twins.box_muller(KEY, frames, 1000)
    radius = np.hypot(exact[:, ::2], exact[:, 1::2]).repeat(2, axis=1)
    # float32 holds the uniform to 2⁻²⁴ of itself, which moves the radius r by 2⁻²⁴ / r.
    assert (abs(samples - exact) < 2**-23 * (4 * radius + 1 / radius)).all()


def test_the_distribution_is_normal():
    samples = noise(KEY, 0, 1024, 1000).astype(np.float64)
    assert stats.kstest(samples.ravel(), "norm").pvalue > 1e-4
    for power, mean, variance in (1, 0, 1), (2, 1, 2), (3, 0, 15), (4, 3, 96):
        for offset in range(4):
            values = samples[:, offset::4] ** power
            assert abs(values.mean() - mean) < 4.5 * (variance / values.size) ** 0.5


@pytest.mark.parametrize("millions", [50, pytest.param(3000, marks=pytest.mark.slow)])
def test_both_tails_have_their_weight(millions):
    """Beyond 4.7σ the radius comes from the refined uniform."""
    limits, drawn, far = np.array([3, 3.5, 4, 4.5, 4.8, 5, 5.5, 6]), 0, []
    for first in range(0, millions * 1000, 256):
        samples = noise(KEY, first, 256, 1000).ravel(order="K")
        far.append(samples[abs(samples) > 3])
        drawn += samples.size
    far = np.concatenate(far)
    for side in far, -far:
        for limit in limits:
            count, law = (side > limit).sum(), stats.poisson(drawn * stats.norm.sf(limit))
            assert min(law.cdf(count), law.sf(count - 1)) > 1e-5, limit


@kernel
def _from_words(words, samples):
    first, second = normal_pair(refine(load(words, 0), load(words, 1)), load(words, 2))
    store(samples, 0, first)
    store(samples, 1, second)


def test_the_noise_reaches_beyond_eight_sigma():
    """No run is long enough to get there, so the words are given."""
    pairs = [
        (0, 0),
        (0, 1),
        (0, 1000),
        (0, 2**20),
        (0, 2**32 - 1),
        (1, 0),
        (2**16 - 1, 2**32 - 1),
        (2**16, 0),
    ]
    word, more = np.array(pairs * 2).T
    samples = np.empty((2, 16), np.float32)
    _from_words(np.uint32([word, more, np.repeat([0, 2**31], 8)]), samples)
    radius = np.sqrt(-2 * np.log((word + np.where(word < 2**16, (more + 0.5) / 2**32, 0.5)) / 2**32))
    np.testing.assert_allclose(samples[0], radius * np.repeat([1, -1], 8), rtol=1e-6)
    assert samples.max() == -samples.min() == pytest.approx(9.49, abs=0.005)


@pytest.mark.parametrize("power", [1, 2])
def test_no_correlation_across_frames_positions_and_points(power):
    samples = noise(KEY, 0, 1024, 600) ** power
    for lag in 1, 2, 3, 4, 16, 32, 512:
        assert_uncorrelated(samples[lag:], samples[:-lag])
        assert_uncorrelated(samples[:, lag:], samples[:, :-lag])
    assert_uncorrelated(samples, noise(KEY, 2**32, 1024, 600) ** power)
    places = [(1, "ab" * 32, 2.0), (2, "ab" * 32, 2.0), (1, "ab" * 31 + "aa", 2.0), (1, "ab" * 32, 2.5)]
    base, *others = (noise(stream_key(*place), 0, 1024, 600) ** power for place in places)
    for other in others:
        assert_uncorrelated(base, other)

"""The normal approximation, against direct integration and against exact bounds."""

import numpy as np
import pytest
from scipy import integrate, special, stats

from eccsim import InputError
from eccsim.analysis import theory
from eccsim.analysis.channels.registry import CHANNELS
from eccsim.analysis.points import curves_of
from eccsim.channels import registry
from tests.analysis.datasets import from_counts, on_link


def approximation(x, n, k, modulation="bpsk", axis="ebn0_db", input="soft", **attrs):
    dataset = on_link(from_counts(10, 1, [0.1], axis=axis), modulation, n, k, **attrs)
    (curve,) = curves_of(dataset.assign_coords(decoder_input=input))
    (signal,) = theory.signals_of(curve, curve.channel)
    return theory.normal_approximation(curve, np.asarray(x, float), signal)


def moments(esn0):
    """E[i] and E[i²] for the information density i of BPSK."""

    def powers(z):
        density = 1 - np.logaddexp(0, -4 * esn0 - np.sqrt(8 * esn0) * z) / np.log(2)
        return np.array([density, density**2]) * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)

    return integrate.fixed_quad(powers, -10, 10, n=400)[0]


def formula(n, k, capacity, dispersion):
    return special.ndtr((k - n * capacity - np.log2(n) / 2) / np.sqrt(n * np.maximum(dispersion, 1e-200)))


def test_analysis_has_a_class_for_each_channel():
    assert CHANNELS.keys() == registry.CHANNELS.keys()


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk"])
@pytest.mark.parametrize(
    ("n", "k", "ebn0_db"), [(128, 64, 1.3), (128, 64, 3.7), (2048, 1723, 3.1), (1000, 50, 0.9)]
)
def test_gaussian_noise(n, k, ebn0_db, modulation):
    mean, square = moments(k / n * 10 ** (ebn0_db / 10))
    expected = formula(n, k, mean, square - mean**2)
    assert approximation(ebn0_db, n, k, modulation) == pytest.approx(expected, rel=1e-4, abs=0)


def test_hard_decisions_and_the_bsc():
    p = stats.norm.sf(np.sqrt(10**0.4))
    densities, weights = np.log2([2 * p, 2 - 2 * p]), [p, 1 - p]
    expected = formula(128, 64, densities @ weights, densities**2 @ weights - (densities @ weights) ** 2)
    assert approximation(p, 128, 64, axis="p") == pytest.approx(expected)
    assert approximation(4, 128, 64, input="hard") == pytest.approx(expected)


@pytest.mark.parametrize("p", [0.44, 0.47])
def test_on_the_bec_it_lies_between_the_converse_and_random_coding(p):
    erased = np.arange(1001)
    weights = stats.binom.pmf(erased, 1000, p)
    converse = weights @ np.maximum(1 - 2.0 ** (500 - erased), 0)
    achievable = weights @ np.minimum(2.0 ** (erased - 501), 1)
    assert converse < approximation(p, 1000, 500, axis="p", channel="bec") < achievable


@pytest.mark.parametrize("coherence", [1, 8, "frame"])
def test_rayleigh_fading(coherence):
    logs = np.arange(-20, 3.5, 0.05)
    weights = np.exp(logs - np.exp(logs)) * 0.05
    mean, square = np.transpose([moments(0.5 * 10**0.5 * gain) for gain in np.exp(logs)])
    if coherence == "frame":
        expected = formula(256, 128, mean, square - mean**2) @ weights
    else:
        of_gains = mean**2 @ weights - (mean @ weights) ** 2
        expected = formula(256, 128, mean @ weights, (square - mean**2) @ weights + coherence * of_gains)
    found = approximation(5, 256, 128, channel="rayleigh", channel_coherence=coherence)
    assert found == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("n", "k", "attrs", "reason"),
    [
        (8, 8, {}, "rate is 1"),
        (5, 1, {}, "too small"),
        (128, 64, {"channel": "rayleigh", "channel_coherence": 32}, "meets 4 gains"),
        (128, 64, {"channel": "mine:Bursts"}, "no theory"),
    ],
)
def test_it_is_refused_where_it_does_not_hold(n, k, attrs, reason):
    with pytest.raises(InputError, match=reason):
        approximation(3, n, k, **attrs)

import numpy as np
import pytest
from scipy import integrate, special, stats

from eccsim.analysis import theory
from eccsim.analysis.channels.channel import Signal
from eccsim.analysis.channels.registry import channel_from
from tests.analysis.datasets import bpsk
from tests.analysis.modulation.test_errors import named


def rayleigh(coherence=1):
    return channel_from("rayleigh", {"channel_coherence": coherence})


def rician(k, coherence=1):
    return channel_from("rician", {"channel_k_factor": k, "channel_coherence": coherence})


def faded_q(snr):
    """The mean of Q(√(2·snr·gain)) in Rayleigh fading."""
    return 0.5 / (1 + snr + np.sqrt(snr * (1 + snr)))


def test_bpsk_and_16qam_in_rayleigh_fading():
    decibels = np.array([-10, 10, 40, 90])
    esn0 = 10 ** (decibels / 10)
    assert theory.uncoded_rate(rayleigh(), decibels) == pytest.approx(faded_q(esn0), rel=1e-9, abs=0)
    expected = (3 * faded_q(esn0 / 10) + 2 * faded_q(9 * esn0 / 10) - faded_q(25 * esn0 / 10)) / 4
    found = theory.uncoded_rate(rayleigh(), decibels, None, named("16qam"))
    assert found == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(("coherence", "fer"), [(1, 0.90505), ("frame", 0.27193), (500, 0.27193)])
def test_a_frames_rate_depends_on_the_coherence_and_a_bits_does_not(coherence, fer):
    assert theory.uncoded_rate(rayleigh(coherence), 10, 100) == pytest.approx(fer, abs=5e-6)
    assert theory.uncoded_rate(rayleigh(coherence), 10) == pytest.approx(0.023269, abs=5e-7)


@pytest.mark.parametrize("k", [0.5, 10, 300])
@pytest.mark.parametrize("distance", [1, 5])
def test_rician_errors_against_the_distribution_of_the_summed_gains(k, distance):
    gains = stats.ncx2(2 * distance, 2 * k * distance, scale=0.5 / (1 + k))
    grid = np.linspace(0, gains.isf(1e-12) ** 0.5, 4001)
    expected = integrate.simpson(2 * grid * gains.pdf(grid**2) * stats.norm.sf(2 * grid), x=grid)
    esn0_db = 10 * np.log10(2)
    assert theory.pairwise_error(rician(k), esn0_db, distance) == pytest.approx(expected, rel=1e-6)
    if distance == 1:
        assert theory.uncoded_rate(rician(k), esn0_db) == pytest.approx(expected, rel=1e-6)


def test_the_largest_k_factor_is_no_fading():
    assert theory.uncoded_rate(rician(1e12), 6) == pytest.approx(bpsk(6))
    assert theory.capacity_limit(rician(1e12), "ebn0_db", 0.5) == pytest.approx(0.187, abs=1e-3)
    outages = rician(1e12, "frame").outage(np.array([-2.83, -2.82]), Signal(), 0.5)
    assert outages == pytest.approx([1, 0])


def test_the_ergodic_limit_of_bpsk_at_half_rate():
    assert theory.capacity_limit(rayleigh(), "ebn0_db", 0.5) == pytest.approx(1.83, abs=0.005)
    crossover = faded_q(10 ** (theory.capacity_limit(rayleigh(), "esn0_db", 0.5, Signal(hard=True)) / 10))
    assert crossover == pytest.approx(0.110028, abs=1e-6)


def test_an_outage_is_a_gain_below_the_limit_without_fading():
    decibels = np.array([0.0, 10, 30])
    expected = -special.expm1(-(10 ** ((-2.8232 - decibels) / 10)))
    assert rayleigh("frame").outage(decibels, Signal(), 0.5) == pytest.approx(expected, rel=1e-4)

"""Uncoded error rates against closed forms."""

import numpy as np
import pytest
from scipy import integrate, stats

from eccsim.parameters import Numbers
from tests.chain.agreement import assert_ber, assert_fer
from tests.link.twins import BITS
from tests.points import Simulation


def counts(value, channel, frames=20_000, bits=120, source="random", **keys):
    code = {"type": "uncoded", "message_bits": bits, **keys}
    return Simulation(code, {"type": "none"}, value, channel, source=source).counts(frames)


def qam_ber(bits, ebn0, tail):
    """Cho and Yoon (2002). `tail(c)` is the mean of Q(√(2c)·gain)."""
    side, total = 1 << bits // 2, 0.0
    for k in range(1, bits // 2 + 1):
        for i in range(side - (side >> k)):
            turn = i * 2 ** (k - 1) / side
            weight = (-1) ** int(turn) * (2 ** (k - 1) - int(turn + 0.5))
            total += 2 * weight * tail((2 * i + 1) ** 2 * 3 * bits * ebn0 / (2 * (side**2 - 1)))
    return total / side / (bits // 2)


def psk8_ber(ebn0, mean_of_exp):
    """From Craig's form of the chance that the phase is off by more than an angle, on one side."""

    def beyond(angle):
        def term(t):
            return mean_of_exp(3 * ebn0 * np.sin(angle) ** 2 / np.sin(t) ** 2)

        return integrate.quad(term, 0, np.pi - angle)[0] / (2 * np.pi)

    edges = [beyond(np.pi * (2 * step - 1) / 8) for step in (1, 2, 3, 4)]
    wrong_bits = np.diff([0, 1, 2, 2, 2])  # on average, of a label so many steps away
    return 2 * (wrong_bits @ edges) / 3


CHANNELS = {
    "awgn": (lambda c: stats.norm.sf(np.sqrt(2 * c)), lambda c: np.exp(-c)),
    "rayleigh": (lambda c: (1 - np.sqrt(c / (1 + c))) / 2, lambda c: 1 / (1 + c)),
}


@pytest.mark.parametrize("channel", CHANNELS)
@pytest.mark.parametrize("name", BITS)
@pytest.mark.parametrize("offset", [-2, 4])
def test_every_modulation_has_its_closed_form(name, channel, offset):
    value, (tail, mean_of_exp) = offset + 1.5 * BITS[name], CHANNELS[channel]
    ebn0 = 10 ** (value / 10)
    ber = psk8_ber(ebn0, mean_of_exp) if name == "8psk" else qam_ber(max(BITS[name], 2), ebn0, tail)
    assert_ber(counts(value, channel, modulation=name), ber)


@pytest.mark.parametrize("k_factor", [0, 1, 10])
def test_bpsk_on_rician_fading(k_factor):
    def term(t):
        spread = (1 + k_factor) * np.sin(t) ** 2
        return spread / (spread + 10**0.6) * np.exp(-k_factor * 10**0.6 / (spread + 10**0.6))

    ber = integrate.quad(term, 0, np.pi / 2)[0] / np.pi
    assert_ber(counts(6, {"type": "rician", "k_factor": k_factor}), ber)


def test_qam_labels_are_gray_unless_the_user_gives_others():
    assert_ber(counts(10, "awgn", 100_000, modulation="16qam"), 1.7542e-3)
    natural = [[x, y] for x in (-3, -1, 1, 3) for y in (-3, -1, 1, 3)]
    assert_ber(counts(10, "awgn", 100_000, constellation=Numbers(natural)), 2.3389e-3)


@pytest.mark.parametrize(("coherence", "fer"), [(1, 0.90505), ("frame", 0.27193), (100, 0.27193)])
def test_fading_has_power_1_and_its_coherence_shows_in_the_fer(coherence, fer):
    found = counts(10, {"type": "rayleigh", "coherence": coherence}, 100_000, bits=100)
    assert_ber(found, 0.023269)
    assert_fer(found, fer)


def test_deep_fades_are_as_frequent_as_they_should_be():
    """At 50 dB all errors come from gains below 1/100."""
    assert_ber(counts(50, "rayleigh", 200_000, bits=1000), CHANNELS["rayleigh"][0](1e5))


def test_all_zero_words_are_not_sent_under_qam():
    """The zero label is an inner point, which would fare worse than the average."""
    assert counts(6, "awgn", source="zeros", modulation="16qam") == counts(6, "awgn", modulation="16qam")

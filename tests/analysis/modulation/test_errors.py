import json

import numpy as np
import pytest
from scipy import integrate, stats

from eccsim.analysis import theory
from eccsim.analysis.modulation.constellation import modulation_from
from tests.analysis.datasets import points_of

Q = stats.norm.sf


def named(name):
    return modulation_from(name, points_of(name))


def own(points):
    return modulation_from("own", json.dumps(np.column_stack([points.real, points.imag]).tolist()))


def gray_qam(size, esn0):
    """The closed form of Cho and Yoon (2002)."""
    side, total = int(size**0.5), 0
    for bit in range(1, side.bit_length()):
        i = np.arange(side - (side >> bit))
        share = i * 2 ** (bit - 1) / side
        weights = (-1) ** np.floor(share) * (2 ** (bit - 1) - np.floor(share + 0.5))
        total += weights @ Q((2 * i + 1) * np.sqrt(3 * esn0 / (size - 1))) * 2 / side
    return total / np.log2(side)


@pytest.mark.parametrize(
    ("name", "size"), [("qpsk", 4), ("16qam", 16), ("64qam", 64), ("256qam", 256), ("1024qam", 1024)]
)
def test_square_qam_against_its_closed_form(name, size):
    decibels = np.arange(-20, 12, 4) + 10 * np.log10(size)
    expected = [gray_qam(size, 10 ** (db / 10)) for db in decibels]
    found = theory.uncoded_rate("awgn", decibels, None, named(name))
    assert found == pytest.approx(expected, rel=1e-5, abs=0)


def test_16qam_at_10_db_with_gray_and_with_natural_labels():
    levels = np.array([-3, -1, 1, 3]) / 10**0.5
    natural, esn0_db = own(np.add.outer(levels, 1j * levels).ravel()), 10 + 10 * np.log10(4)
    assert theory.uncoded_rate("awgn", esn0_db, None, named("16qam")) == pytest.approx(1.7542e-3, abs=5e-8)
    assert theory.uncoded_rate("awgn", esn0_db, None, natural) == pytest.approx(2.3389e-3, abs=5e-8)


@pytest.mark.parametrize("esn0_db", [-5, 5, 15, 25])
def test_8psk_against_the_distribution_of_the_phase(esn0_db):
    def beyond(angle):
        """Pawula's probability that the phase turns by more than this, to one side."""
        rate = 10 ** (esn0_db / 10) * np.sin(angle) ** 2
        tail = integrate.quad(lambda t: np.exp(-rate / np.sin(t) ** 2), 0, np.pi - angle, epsabs=0)
        return tail[0] / (2 * np.pi)

    # Gray labels that are 1, 2, 3 and 4 steps apart differ in 1, 2, 2 and 2 bits on average.
    first, second = beyond(np.pi / 8), beyond(3 * np.pi / 8)
    modulation = named("8psk")
    ber, symbol = (theory.uncoded_rate("awgn", esn0_db, bits, modulation) for bits in (None, 3))
    assert ber == pytest.approx(2 * (first + second) / 3, rel=1e-3, abs=0)
    assert symbol == pytest.approx(2 * first, rel=1e-3, abs=0)


@pytest.mark.parametrize("name", ["16qam", "64qam"])
def test_a_turned_constellation_errs_like_the_straight_one(name):
    turned = own(np.array(json.loads(points_of(name))) @ [1, 1j] * np.exp(0.4j))
    assert (len(turned.parts), len(named(name).parts)) == (1, 2)
    for bits in None, 1, 27:
        expected = theory.uncoded_rate("awgn", [0, 10, 20, 25], bits, named(name))
        found = theory.uncoded_rate("awgn", [0, 10, 20, 25], bits, turned)
        assert found == pytest.approx(expected, rel=2e-3, abs=0)


def test_a_frame_of_16qam_that_ends_within_a_symbol():
    near, far = Q(np.array([1, 3]) * np.sqrt(10 / 5))
    axis, sign = 1.5 * near, (near + far) / 2
    expected = 1 - (1 - axis) ** 4 * (1 - sign) ** 2
    assert theory.uncoded_rate("awgn", 10, 10, named("16qam")) == pytest.approx(expected)

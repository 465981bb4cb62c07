import json

import numpy as np
import pytest
from scipy import special

from eccsim.analysis import theory
from eccsim.analysis.channels.channel import Signal
from eccsim.analysis.modulation.information import soft_information
from tests.analysis.datasets import points_of
from tests.analysis.modulation.test_errors import named


def integrated(name, esn0_db):
    """The mean and variance of Σ log₂ p(y | bit) / p(y), summed over a grid of the received plane."""
    points = np.array(json.loads(points_of(name))) @ [1, 1j] * 10 ** (esn0_db / 20)
    side = np.arange(-np.abs(points).max() - 5, np.abs(points).max() + 5, 0.15)
    logs = -(np.abs(np.add.outer(side, 1j * side).reshape(-1, 1) - points) ** 2)
    density, everything = np.zeros(logs.shape), special.logsumexp(logs, axis=1, keepdims=True)
    for bit in range(points.size.bit_length() - 1):
        for value in 0, 1:
            alike = np.arange(points.size) >> bit & 1 == value
            given = special.logsumexp(logs[:, alike], axis=1, keepdims=True)
            density[:, alike] += 1 + (given - everything) / np.log(2)
    weights = np.exp(logs) / np.exp(logs).sum()
    mean = (weights * density).sum()
    return mean, (weights * density**2).sum() - mean**2


@pytest.mark.parametrize("name", ["qpsk", "8psk", "16qam", "64qam"])
@pytest.mark.parametrize("esn0_db", [-11.3, 3.3, 12.7])
def test_capacity_and_dispersion_against_integration_over_the_plane(name, esn0_db):
    found = soft_information(named(name), np.array(esn0_db))
    assert tuple(found) == pytest.approx(integrated(name, esn0_db), rel=1e-3)


@pytest.mark.parametrize(
    ("name", "hard", "ebn0_db"),
    [("bpsk", False, 0.187), ("qpsk", False, 0.187), ("bpsk", True, 1.772), ("16qam", False, 2.27)],
)
def test_the_textbook_limits_at_half_rate(name, hard, ebn0_db):
    found = theory.capacity_limit("awgn", "ebn0_db", 0.5, Signal(named(name), hard))
    assert found == pytest.approx(ebn0_db, abs=0.005)

"""Constellations, the mapper and the demappers."""

import numpy as np
import pytest

from eccsim.link.constellation import named_constellation
from eccsim.link.modem import Modem
from eccsim.parameters import Numbers
from eccsim.simd.memory import vectors
from eccsim.worker.build import build_channel
from tests.channels.twins import _frame_bits, key_of, normals
from tests.link import twins
from tests.points import Simulation

REPETITION = {"type": "repetition", "n": 97}
RING = np.exp(2j * np.pi * np.arange(16) / 8) * np.repeat([1, 2.5], 8)


def demapped(name, received, n0, rule):
    modem = Modem(named_constellation(name), 1)
    symbols, llrs = modem.symbols(1, 0), vectors(twins.BITS[name], np.float32)
    symbols.samples[:] = [[received.real], [received.imag]]
    modem.demapper(rule, 1 / n0, symbols, llrs)(0)
    return llrs[:, 0]


@pytest.mark.parametrize("name", twins.BITS)
def test_points_are_the_standards_and_gray(name):
    points = named_constellation(name).points @ [1, 1j]
    np.testing.assert_allclose(points, twins.points(name), atol=1e-15)
    distances = np.abs(points[:, None] - points) + 9 * np.eye(len(points))
    one, other = np.nonzero(distances < distances.min() * 1.001)
    assert (np.bitwise_count(one ^ other) == 1).all()


@pytest.mark.parametrize(
    ("n0", "rule", "llrs"),
    [
        (0.2, "exact", [3.5211, -1.3226, 0.8791, 2.9615]),
        (0.2, "max-log", [3.1623, -1.2649, 0.8377, 2.7351]),
        (1e-6, "exact", [632456, -252982, 167544, 547018]),
    ],
)
def test_one_symbol_worked_by_hand(n0, rule, llrs):
    np.testing.assert_allclose(demapped("16qam", 0.5 - 0.2j, n0, rule), llrs, rtol=5e-6, atol=6e-5)


def test_the_noise_follows_the_rate_and_the_bits_of_a_symbol():
    point = Simulation({"type": "repetition", "n": 2, "modulation": "16qam"}, {"type": "ml"}, 6)
    channel = build_channel(point.experiment, 6.0, point.link, {})
    assert 10 * np.log10(float(channel.esn0)) == pytest.approx(9.0103, abs=5e-5)
    assert 2 * channel.sigma**2 == pytest.approx(0.12559, abs=5e-6)


@pytest.mark.parametrize("rule", ["exact", "max-log"])
@pytest.mark.parametrize(
    ("name", "channel"),
    [
        *((name, {"type": "awgn"}) for name in twins.BITS),
        ("own", {"type": "rayleigh"}),
        ("bpsk", {"type": "rayleigh"}),
        ("64qam", {"type": "rayleigh", "coherence": 3}),
        ("8psk", {"type": "rayleigh", "coherence": "frame"}),
        ("16qam", {"type": "rician", "k_factor": 2.5, "coherence": 2}),
    ],
    ids=str,
)
def test_a_frames_llrs_equal_the_twins(name, channel, rule):
    """97 bits leave the last symbol of every modulation to be filled."""
    points = RING / np.sqrt(np.mean(np.abs(RING) ** 2)) if name == "own" else twins.points(name)
    own = {"constellation": Numbers(np.c_[RING.real, RING.imag])} if name == "own" else {"modulation": name}
    point = Simulation(REPETITION | own, {"type": "ml", "demapper": rule}, 7.0, channel, axis="esn0_db")
    size, n0, frame = point.link.bits_per_symbol, 10**-0.7, 2**33 + 77
    key, count = key_of(1, point.point.code.definition.digest, 7.0), -(-97 // size)
    replay = point.replay(frame)
    filling = _frame_bits(key, [frame], 4, twins.FILLING).ravel()[: count * size - 97]
    gains = np.ones(count)
    if channel["type"] != "awgn":
        coherence = count if channel.get("coherence") == "frame" else channel.get("coherence", 1)
        gains = twins.gains(key, frame, count, channel.get("k_factor", 0))[np.arange(count) // coherence]
    noise = normals(key, [frame], 2 * count)[0]
    noise = noise[:count] if name == "bpsk" else noise.reshape(-1, 2) @ [1, 1j]
    received = gains * twins.modulate(np.r_[replay.codeword, filling], points) + np.sqrt(n0 / 2) * noise
    expected = twins.demap(received, gains, n0, points, rule)[:97]
    np.testing.assert_allclose(replay.received, expected, rtol=1e-5, atol=5e-5)


@pytest.mark.parametrize("name", ["8psk", "1024qam"])
@pytest.mark.parametrize("channel", ["awgn", "rayleigh"])
def test_llrs_stay_finite_at_any_snr(name, channel):
    for value in -300, -60, 60, 300:
        point = Simulation(REPETITION | {"modulation": name}, {"type": "ml"}, value, channel)
        replay = point.replay(3)
        assert np.isfinite(replay.received).all()
        if value == 300:
            np.testing.assert_array_equal(replay.received < 0, replay.codeword)

"""The modem and the fading in plain NumPy, as TS 38.211 and docs/streams.md define them."""

import numpy as np
from scipy.special import logsumexp

from tests.channels.twins import words

FADE, DEEP_FADE, PHASE, FILLING = range(5, 9)
BITS = {"bpsk": 1, "qpsk": 2, "8psk": 3, "16qam": 4, "64qam": 6, "256qam": 8, "1024qam": 10}


def labels(bits):
    """One row a label, the first bit highest."""
    return np.arange(1 << bits)[:, None] >> np.arange(bits)[::-1] & 1


def points(name):
    s = (1 - 2 * labels(BITS[name])).T
    if name == "bpsk":
        return s[0] + 0j
    if name == "8psk":
        return np.exp(2j * np.pi * np.array([0, 1, 3, 2, 7, 6, 4, 5]) / 8)
    axis = {
        "qpsk": lambda s: s[0],
        "16qam": lambda s: s[0] * (2 - s[2]),
        "64qam": lambda s: s[0] * (4 - s[2] * (2 - s[4])),
        "256qam": lambda s: s[0] * (8 - s[2] * (4 - s[4] * (2 - s[6]))),
        "1024qam": lambda s: s[0] * (16 - s[2] * (8 - s[4] * (4 - s[6] * (2 - s[8])))),
    }[name]
    energy = {"qpsk": 2, "16qam": 10, "64qam": 42, "256qam": 170, "1024qam": 682}[name]
    return (axis(s) + 1j * axis(s[1:])) / np.sqrt(energy)


def modulate(bits, constellation):
    size = len(constellation).bit_length() - 1
    return constellation[bits.reshape(-1, size).astype(int) @ (1 << np.arange(size)[::-1])]


def demap(received, gains, n0, constellation, rule="exact"):
    metrics = -(np.abs(received[:, None] - gains[:, None] * constellation) ** 2) / n0
    combine = logsumexp if rule == "exact" else np.max
    return np.column_stack(
        [
            combine(metrics[:, bit == 0], axis=1) - combine(metrics[:, bit == 1], axis=1)
            for bit in labels(len(constellation).bit_length() - 1).T
        ]
    ).ravel()


def gains(key, frame, fades, k_factor=0.0):
    size, more, phase = (
        words(key, [frame], -(-fades // 4), purpose).ravel()[:fades] for purpose in (FADE, DEEP_FADE, PHASE)
    )
    uniform = (size + np.where(size < 1 << 16, (more + 0.5) / 2**32, 0.5)) / 2**32
    scattered = np.sqrt(-np.log1p(-uniform) / (k_factor + 1))
    angle = np.pi / 2 * (1 - phase.view(np.int32) / 2**31)
    return np.abs(np.sqrt(k_factor / (k_factor + 1)) + scattered * np.exp(1j * angle))

"""How many codewords a code has at each distance."""

from dataclasses import dataclass
from math import comb

import numpy as np
from numpy.typing import NDArray

from eccsim.simd.planes import Bits

ENUMERABLE = 20
"""The largest dimension whose words are all listed."""


@dataclass(frozen=True)
class Spectrum:
    """The first terms of a distance spectrum, for one frame."""

    distances: tuple[int, ...]
    words: tuple[float, ...]
    """Codewords, or error events, at each distance."""
    message_bits: tuple[float, ...]
    """Their message weights, summed."""

    @classmethod
    def from_histograms(cls, words: NDArray[np.number], message_bits: NDArray[np.number]) -> "Spectrum":
        """From arrays indexed by the distance."""
        distances = np.flatnonzero(words)
        return cls(
            tuple(distances.tolist()),
            tuple(words[distances].astype(float).tolist()),
            tuple(message_bits[distances].astype(float).tolist()),
        )


def column_numbers(matrix: Bits) -> NDArray[np.int64]:
    """Each column as an integer, with row j as bit j."""
    return (matrix.astype(np.int64) << np.arange(len(matrix))[:, None]).sum(axis=0)


def codeword_weights(generator: Bits) -> NDArray[np.int64]:
    """The weight of each message's codeword, by a Hadamard transform. Bit j of the index is uⱼ."""
    k, n = generator.shape
    return (n - hadamard_transform(np.bincount(column_numbers(generator), minlength=1 << k))) // 2


def hadamard_transform(values: NDArray[np.int64]) -> NDArray[np.int64]:
    for level in range(values.size.bit_length() - 1):
        low, high = values.reshape(-1, 2, 1 << level).transpose(1, 0, 2)
        values = np.stack([low + high, low - high], axis=1).ravel()
    return values


def enumerated_spectrum(generator: Bits) -> Spectrum:
    weights = codeword_weights(generator)[1:]
    message_weights = np.bitwise_count(np.arange(1, weights.size + 1))
    return Spectrum.from_histograms(np.bincount(weights), np.bincount(weights, message_weights))


def words_from_dual(checks: Bits, largest: int) -> list[int]:
    """The number of codewords of each weight up to `largest`, by the MacWilliams identity."""
    n = checks.shape[1]
    weights, counts = (part.tolist() for part in np.unique(codeword_weights(checks), return_counts=True))

    def krawtchouk(degree: int, x: int) -> int:
        return sum((-1) ** j * comb(x, j) * comb(n - x, degree - j) for j in range(degree + 1))

    return [
        sum(count * krawtchouk(distance, weight) for weight, count in zip(weights, counts, strict=True))
        >> len(checks)
        for distance in range(min(largest, n) + 1)
    ]

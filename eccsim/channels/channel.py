"""A channel at one value of its axis: its constants, and its stages for a hard or a soft decoder."""

import threading
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import mpmath

from eccsim.channels.binary import DIGITS, binary_digits, erase, flip_bits, signed_values
from eccsim.channels.gaussian import gaussian_llrs
from eccsim.channels.philox import Key
from eccsim.simd.planes import Array, Planes, by_group
from eccsim.simd.stage import Stage

CERTAIN = 1024.0
"""The LLR of a bit that is known: on the erasure channel, and on the BSC at p = 0."""
LARGEST_SCALE = 1e12
"""LLRs stop growing near 117 dB, where no bit is ever wrong, so that their sums stay finite."""


@dataclass(frozen=True)
class Channel:
    kind: str
    error_probability: float
    """Of a hard decision. A hard decoder gets a coin toss for an erased bit."""
    llr_scale: float
    """The LLR of a noiseless 0."""
    sigma: float = 0.0
    hard_threshold: int = 0
    """The error probability in units of 2⁻⁶⁴."""
    erasure_threshold: int = 0

    @property
    def hides_bits(self) -> bool:
        """Whether an LLR can be 0, which would read as a correct bit of the all-zero word."""
        return self.kind == "bec" or self.llr_scale == 0

    def hard_stages(self, key: Key, sent: Array, codeword: Planes, received: Planes) -> list[Stage]:
        """Hard decisions on Gaussian noise are a BSC, so they need no Gaussian samples."""
        return [Stage(flip_bits, key, binary_digits(self.hard_threshold), sent, codeword, received)]

    def soft_stages(
        self, key: Key, sent: Array, codeword: Planes, received: Planes, llrs: Array
    ) -> tuple[list[Stage], list[Stage]]:
        """The stages to run once a batch, and those that fill `llrs` for each group of lanes."""
        words, flipped = by_group(codeword, llrs), by_group(received, llrs)
        if self.kind == "awgn":
            deviation = self.llr_scale * self.sigma
            return [], [Stage(gaussian_llrs, key, self.llr_scale, deviation, sent, words, llrs)]
        if self.kind == "bsc":
            flip = self.hard_stages(key, sent, codeword, received)
            return flip, [Stage(signed_values, self.llr_scale, sent, flipped, llrs)]
        mark = Stage(flip_bits, key, binary_digits(self.erasure_threshold), sent, codeword, received)
        return [mark], [
            Stage(signed_values, CERTAIN, sent, words, llrs),
            Stage(erase, sent, words, flipped, llrs),
        ]


_local = threading.local()


def exact_arithmetic() -> Any:
    """This thread's mpmath context. Unlike libm, it gives the same last digit on every machine."""
    if not hasattr(_local, "context"):
        _local.context = mpmath.MPContext()
        _local.context.prec = 128
    return _local.context


@lru_cache(maxsize=1 << 14)
def channel_at(kind: str, axis: str, value: float, rate: float) -> Channel:
    exact = exact_arithmetic()
    if kind == "awgn":
        esn0 = exact.power(10, exact.mpf(value) / 10) * (rate if axis == "ebn0_db" else 1)
        p = exact.erfc(exact.sqrt(min(esn0, 1000))) / 2
        sigma = float(1 / exact.sqrt(2 * esn0))
        return Channel(
            kind, float(p), min(float(4 * esn0), LARGEST_SCALE), sigma, int(exact.ldexp(p, DIGITS))
        )
    p = exact.mpf(value)
    threshold = int(exact.ldexp(p, DIGITS))
    if kind == "bec":
        return Channel(kind, value / 2, CERTAIN, hard_threshold=threshold // 2, erasure_threshold=threshold)
    llr = float(exact.log((1 - p) / p)) if 0 < p < 1 else CERTAIN * (1 - 2 * value)
    return Channel(kind, value, llr, hard_threshold=threshold)

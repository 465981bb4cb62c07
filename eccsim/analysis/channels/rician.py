"""Rician fading: Gaussian noise after a random gain of mean power 1, which the receiver knows."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import special

from eccsim.analysis.channels.awgn import AWGN, Gaussian
from eccsim.analysis.channels.bsc import BSC
from eccsim.analysis.channels.channel import Floats, Signal
from eccsim.analysis.modulation.constellation import Modulation
from eccsim.analysis.modulation.errors import bit_errors, bit_errors_variance, log_all_right
from eccsim.analysis.modulation.information import Information, hard_information, soft_information
from eccsim.errors import InputError

DEEPEST_FADE = np.exp(-55)
FEWEST_GAINS = 10
"""The sum of the information of fewer blocks is far from normal."""


@dataclass(frozen=True)
class Rician(Gaussian):
    k_factor: float
    coherence: float
    """The symbols that share a gain; infinite for a whole frame."""

    @classmethod
    def from_attributes(cls, attrs: Mapping[str, Any]) -> Self:
        if "channel_k_factor" not in attrs:
            raise InputError(
                "the dataset lacks the attribute channel_k_factor; select from eccsim.open(store)"
            )
        return cls(float(attrs["channel_k_factor"]), coherence_of(attrs))

    @property
    def family(self) -> str:
        return f"Rician K={self.k_factor:.12g}"

    @property
    def remark(self) -> str:
        blocks = {1: "", np.inf: ", one gain a frame"}.get(
            self.coherence, f", coherence {self.coherence:.0f}"
        )
        return self.family + blocks

    def uncoded_rate(self, x: Floats, modulation: Modulation, bits: int | None) -> Floats:
        faded = self._faded(x)
        if bits is None:
            return self._mean(bit_errors(modulation, faded)) / modulation.bits
        block = int(min(self.coherence * modulation.bits, bits))
        blocks, rest = divmod(bits, block)
        all_right = np.zeros(np.shape(x))
        for count, size in ((blocks, block), (1, rest)):
            wrong = self._mean(-special.expm1(log_all_right(modulation, faded, size)))
            all_right += special.xlog1py(count, -np.minimum(wrong, 1))
        return -special.expm1(all_right)

    def information(self, x: Floats, signal: Signal) -> Information:
        """The ergodic capacity. A hard decoder is not told the gains."""
        modulation, faded = signal.modulation, self._faded(x)
        if signal.hard:
            errors = self._moments(bit_errors(modulation, faded), bit_errors_variance(modulation, faded))
            return hard_information(modulation.bits, *errors)
        return Information(*self._moments(*soft_information(modulation, faded)))

    def pairwise_error(self, x: Floats, distance: Floats, signal: Signal) -> Floats:
        if self.coherence != 1 or signal.modulation.bits > 1 or not signal.modulation.antipodal:
            raise InputError(
                "bits that share a gain fade together, so Hamming distances give no bound; in fading one"
                " holds for BPSK with coherence = 1"
            )
        if signal.hard:
            return BSC.pairwise_error(self.uncoded_rate(x, signal.modulation, None), distance, signal)
        # Craig's form of Q is a mean of exponentials, and their mean over the gain is known.
        nodes, weights = special.roots_legendre(96)
        esn0 = np.multiply.outer(10 ** (x / 10), np.sin((nodes + 1) * np.pi / 4) ** -2) / (1 + self.k_factor)
        log_mean = -np.log1p(esn0) - self.k_factor * esn0 / (1 + esn0)
        return np.exp(np.asarray(distance)[..., None] * log_mean) @ weights / 4

    def has_outages(self, signal: Signal) -> bool:
        return self.coherence == np.inf or self.coherence >= signal.symbols

    def outage(self, x: Floats, signal: Signal, rate: float) -> Floats:
        from scipy.optimize import brentq

        needed = rate * signal.modulation.bits
        limit = brentq(lambda db: AWGN.information(np.asarray(db), signal).capacity - needed, *self.useful)
        return self._below(limit - x)

    def normal_approximation(self, x: Floats, signal: Signal, k: float) -> Floats:
        if self.has_outages(signal):
            # A frame fails if its gain leaves less than the Es/N0 that its noise calls for.
            edges = np.arange(-60, 70, 0.02)
            failing = np.maximum.accumulate(AWGN.normal_approximation(edges, signal, k)[::-1])[::-1]
            shares = -np.diff(failing)
            needs = (edges[1:] - 0.01)[shares > 1e-14]
            return self._below(needs - np.asarray(x)[..., None]) @ shares[shares > 1e-14] + failing[-1]
        if self.coherence > 1 and signal.symbols < FEWEST_GAINS * self.coherence:
            raise InputError(
                f"a frame meets {np.ceil(signal.symbols / self.coherence):.0f} gains, and the normal"
                f" approximation needs one, or at least {FEWEST_GAINS}"
            )
        return super().normal_approximation(x, signal, k)

    @cached_property
    def _gains(self) -> tuple[Floats, Floats]:
        """Power gains in dB with their weights: the trapezoid rule over the logarithm."""
        k, sight = self.k_factor, np.sqrt(self.k_factor)
        least, most = max(max(sight - 26, 0) ** 2 / (1 + k), DEEPEST_FADE), (sight + 7) ** 2 / (1 + k)
        gains = np.exp(np.arange(np.log(least), np.log(most), min(1 / 12, 0.7 / (1 + sight))))
        amplitude = np.sqrt((1 + k) * gains)
        weights = gains * np.exp(-((amplitude - sight) ** 2)) * special.i0e(2 * sight * amplitude)
        return 10 * np.log10(gains), weights / weights.sum()

    def _faded(self, x: Floats) -> Floats:
        return np.add.outer(x, self._gains[0])

    def _mean(self, values: Floats) -> Floats:
        return values @ self._gains[1]

    def _moments(self, means: Floats, variances: Floats) -> tuple[Floats, Floats]:
        """For each symbol, from those at each gain. The gain's share grows with the symbols that it holds."""
        mean = self._mean(means)
        spread = self._mean((means - mean[..., None]) ** 2)
        return mean, self._mean(variances) + min(self.coherence, 1e18) * spread

    def _below(self, gain_db: Floats) -> Floats:
        return special.chndtr(2 * (1 + self.k_factor) * 10 ** (gain_db / 10), 2, 2 * self.k_factor)


def coherence_of(attrs: Mapping[str, Any]) -> float:
    given = attrs.get("channel_coherence", 1)
    return np.inf if given == "frame" else float(given)

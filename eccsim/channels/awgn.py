"""The Gaussian channel."""

from collections.abc import Mapping
from typing import Any, ClassVar

from eccsim.channels.channel import Bias, Noise, Setting, SymbolChannel, exact_arithmetic
from eccsim.channels.flipping import FlippingChannel, threshold
from eccsim.channels.gaussian import gaussian_llrs
from eccsim.channels.philox import Key
from eccsim.simd.planes import Array, Planes, by_group
from eccsim.simd.stage import Stage


class Awgn(SymbolChannel, FlippingChannel):
    """Additive white Gaussian noise.

    BPSK needs no modem. Its hard decisions are a BSC, so they need no Gaussian samples either.
    """

    samplers: ClassVar[Mapping[str, Bias]] = {"hard": "error-counts", "soft": "mean-shift"}

    def __init__(self, setting: Setting, parameters: Any) -> None:
        super().__init__(setting, parameters)
        exact = exact_arithmetic()
        p = exact.erfc(exact.sqrt(min(self.esn0, 1000))) / 2
        self.error_probability, self.hard_threshold = float(p), threshold(p)

    def soft_stages(self, key: Key, sent: Array, codeword: Planes, received: Planes, llrs: Array) -> Noise:
        mean, deviation = self.llr_scale, self.llr_scale * self.sigma
        return [], [Stage(gaussian_llrs, key, mean, deviation, sent, by_group(codeword, llrs), llrs)]

"""The binary symmetric channel."""

from collections.abc import Mapping
from typing import Any, ClassVar

from eccsim.channels.binary import signed_values
from eccsim.channels.channel import CERTAIN, PROBABILITY, Bias, Noise, Setting, exact_arithmetic
from eccsim.channels.flipping import FlippingChannel, threshold
from eccsim.channels.philox import Key
from eccsim.simd.planes import Array, Planes, by_group
from eccsim.simd.stage import Stage


class Bsc(FlippingChannel):
    """The binary symmetric channel: each bit is flipped with probability p."""

    axes = (PROBABILITY,)
    makes_ties = True
    samplers: ClassVar[Mapping[str, Bias]] = {"hard": "error-counts", "soft": "error-counts"}

    def __init__(self, setting: Setting, parameters: Any) -> None:
        super().__init__(setting, parameters)
        exact = exact_arithmetic()
        p = exact.mpf(setting.value)
        self.error_probability, self.hard_threshold = setting.value, threshold(p)
        self.llr_scale = float(exact.log((1 - p) / p)) if 0 < p < 1 else CERTAIN * (1 - 2 * setting.value)

    def soft_stages(self, key: Key, sent: Array, codeword: Planes, received: Planes, llrs: Array) -> Noise:
        to_llrs = Stage(signed_values, self.llr_scale, sent, by_group(received, llrs), llrs)
        return self.hard_stages(key, sent, codeword, received), [to_llrs]

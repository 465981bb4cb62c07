"""The binary erasure channel."""

from collections.abc import Mapping
from typing import Any, ClassVar

from eccsim.channels.binary import binary_digits, erase, flip_bits, signed_values
from eccsim.channels.channel import CERTAIN, PROBABILITY, Bias, Noise, Setting
from eccsim.channels.flipping import FlippingChannel, threshold
from eccsim.channels.philox import Key
from eccsim.simd.planes import Array, Planes, by_group, planes
from eccsim.simd.stage import Stage


class Bec(FlippingChannel):
    """The binary erasure channel: each bit is erased with probability p."""

    axes = (PROBABILITY,)
    erases = True
    makes_ties = True
    samplers: ClassVar[Mapping[str, Bias]] = {"hard": "error-counts", "soft": "error-counts"}
    llr_scale = CERTAIN

    def __init__(self, setting: Setting, parameters: Any) -> None:
        super().__init__(setting, parameters)
        self._erasure_threshold = threshold(setting.value)
        self.error_probability, self.hard_threshold = setting.value / 2, self._erasure_threshold // 2

    def erasure_stages(self, key: Key, sent: Array, erased: Planes) -> list[Stage]:
        """One uniform number erases a bit if it is below p, and flips it too if it is below p/2."""
        zeros = planes(len(erased))
        return [Stage(flip_bits, key, binary_digits(self._erasure_threshold), sent, zeros, erased)]

    def soft_stages(self, key: Key, sent: Array, codeword: Planes, received: Planes, llrs: Array) -> Noise:
        mark = Stage(flip_bits, key, binary_digits(self._erasure_threshold), sent, codeword, received)
        words, marked = by_group(codeword, llrs), by_group(received, llrs)
        return [mark], [
            Stage(signed_values, CERTAIN, sent, words, llrs),
            Stage(erase, sent, words, marked, llrs),
        ]

    def hit_probability(self, input: str) -> float:
        return self.error_probability * (2 if input == "soft" else 1)

"""Channels on which a hard decision is wrong with one probability, whatever the other bits do."""

from typing import Any

from eccsim.channels.binary import DIGITS, binary_digits, flip_bits
from eccsim.channels.channel import BitChannel, exact_arithmetic
from eccsim.channels.philox import Key
from eccsim.simd.planes import Array, Planes
from eccsim.simd.stage import Stage


def threshold(probability: Any) -> int:
    """A probability in units of 2⁻⁶⁴."""
    exact = exact_arithmetic()
    return int(exact.ldexp(exact.mpf(probability), DIGITS))


class FlippingChannel(BitChannel):
    hard_threshold: int
    """The error probability in units of 2⁻⁶⁴."""

    def hard_stages(self, key: Key, sent: Array, codeword: Planes, received: Planes) -> list[Stage]:
        return [Stage(flip_bits, key, binary_digits(self.hard_threshold), sent, codeword, received)]

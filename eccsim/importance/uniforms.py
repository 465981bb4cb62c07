"""The random numbers that pick a frame's bias."""

from numba import float64

from eccsim.channels.philox import Key
from eccsim.channels.streams import BIAS, draw_words
from eccsim.simd.compile import inline
from eccsim.simd.memory import item, store
from eccsim.simd.operations import convert
from eccsim.simd.planes import FLOAT_LANES, Array

UNIFORMS = (2, FLOAT_LANES)
"""The shape of the float64 array that `draw_uniforms` fills."""


@inline
def draw_uniforms(frame: int, index: int, key: Key, uniforms: Array) -> None:
    """Two numbers in [0, 1) of 53 bits, for each of 16 frames."""
    words = draw_words(frame, index, BIAS, key)
    for row in range(2):
        high, low = convert(words[2 * row], float64), convert(words[2 * row + 1] >> 11, float64)
        store(uniforms, row, (high + low * (1 / (1 << 21))) * (1 / (1 << 32)))


@inline
def choose(cumulative: Array, uniform: float) -> int:
    """The first index whose cumulative probability is above the uniform number."""
    low, size = 0, len(cumulative)
    while size > 1:
        half = size >> 1
        low += half if item(cumulative, low + half - 1) <= uniform else 0
        size -= half
    return low

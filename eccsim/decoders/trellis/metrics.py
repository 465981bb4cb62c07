"""Path metrics as costs, −ln p up to a constant, in float32 or in int16."""

import numpy as np
from numba import float32

from eccsim.simd.compile import inline
from eccsim.simd.functions import exp, log
from eccsim.simd.operations import convert, is_float, magnitude, maximum, minimum, minus, splat, where
from eccsim.simd.planes import Array
from eccsim.simd.vector import Lanes

STEPS_PER_LLR = 32
"""In int16."""
_NEGLIGIBLE = 30.0
"""A path that costs this much more than another adds nothing to it."""


def unreachable(dtype: np.dtype) -> float:
    """Finite, so that the difference of two is a number."""
    return 1e30 if dtype == np.float32 else np.iinfo(dtype).max


@inline
def clipped(value: Lanes, largest: float) -> Lanes:
    return maximum(minimum(value, largest), -largest)


@inline
def rounded(value: Lanes, like: Array) -> Lanes:
    """float32 to the nearest integer, a half away from 0 so that no sign is favoured, in the array's type."""
    whole = convert(value + where(value < 0, splat(-0.5, value), 0.5), np.int32)
    return convert(whole, like.dtype.type)


@inline
def lesser(one: Lanes, other: Lanes, like: Array) -> Lanes:
    """The max-log rule: two paths cost what the better does."""
    return minimum(one, other)


@inline
def either(one: Lanes, other: Lanes, like: Array) -> Lanes:
    """The exact rule: −ln(e⁻ᵃ + e⁻ᵇ) = min(a, b) − ln(1 + e^−|a − b|)."""
    gap = magnitude(convert(minus(one, other), float32))
    if not is_float(one):
        gap *= 1 / STEPS_PER_LLR
    gain = log(exp(-minimum(gap, _NEGLIGIBLE)) + 1)
    if not is_float(one):
        gain = gain * STEPS_PER_LLR + 0.5
    return minimum(one, other) - convert(gain, like.dtype.type)

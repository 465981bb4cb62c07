"""The arithmetic of successive cancellation, on float32 and on int8 lanes.

In int8 an LLR is a whole number of quarters, and saturates at ±127 of them.
"""

from numba import float32

from eccsim.simd.compile import inline
from eccsim.simd.functions import exp, log_ratio
from eccsim.simd.operations import convert, is_float, magnitude, maximum, minimum, plus, where
from eccsim.simd.planes import Array
from eccsim.simd.vector import Lanes

STEPS_PER_LLR = 4
LARGEST_STEP = 127

_ROUNDER = 12582912.0
"""Adding 1.5·2²³ and taking it off again rounds a float32 to the nearest integer."""
_NO_ODDS = 30.0
"""e⁻³⁰ is lost when it is added to 1."""
_FAINT = 1e-15


@inline
def in_steps(llr: Lanes) -> Lanes:
    """A float32 LLR as int8 will hold it."""
    return maximum(minimum(llr * STEPS_PER_LLR, LARGEST_STEP), -LARGEST_STEP) + _ROUNDER - _ROUNDER


@inline
def as_llr(value: Lanes) -> Lanes:
    return convert(value, float32) * (1 if is_float(value) else 1 / STEPS_PER_LLR)


@inline
def odds(size: Lanes) -> Lanes:
    """Against the sign of an LLR of this magnitude."""
    return exp(-minimum(size, _NO_ODDS))


@inline
def min_sum(a: Lanes, b: Lanes) -> Lanes:
    """The product of the signs, times the lesser magnitude."""
    return maximum(minimum(a, b), -maximum(a, b))


@inline
def box_plus(a: Lanes, b: Lanes, like: Array) -> Lanes:
    """The LLR of the sum of two bits: min-sum, corrected. Rounding never takes its sign away."""
    rough = min_sum(a, b)
    one, other = magnitude(as_llr(a)), magnitude(as_llr(b))
    least = minimum(one, other)
    size = least + log_ratio(odds(one + other) + 1, odds(magnitude(one - other)) + 1)
    size = minimum(least, maximum(size, _FAINT if is_float(a) else 1 / STEPS_PER_LLR))
    stored = convert(size if is_float(a) else in_steps(size), like.dtype.type)
    return where(rough < 0, -stored, stored)


@inline
def given(a: Lanes, b: Lanes, sum_is_one: Lanes) -> Lanes:
    """The LLR of the second bit, once the sum of the two is decided."""
    total = plus(b, where(sum_is_one, -a, a))
    return total if is_float(total) else maximum(total, -LARGEST_STEP)

"""Path metrics as costs, −ln p up to a constant, in float32 or in int16."""

import numpy as np
from numba import float32

from eccsim.simd.compile import inline
from eccsim.simd.functions import exp
from eccsim.simd.operations import (
    convert,
    fma,
    is_float,
    magnitude,
    maximum,
    minimum,
    minus,
    plus,
    splat,
    view,
    view_like,
    where,
)
from eccsim.simd.planes import Array
from eccsim.simd.vector import Lanes

STEPS_PER_LLR = 32
"""In int16."""
_NEGLIGIBLE = 30.0
"""A path that costs this much more than another adds nothing to it."""
_LOG_OF_ONE_PLUS = (
    0.005126102,
    -0.029074065,
    0.07751609,
    -0.13602248,
    0.19076881,
    -0.24835399,
    0.3331812,
    -0.49999446,
    0.99999994,
)
"""ln(1 + x) / x on [0, 1], interpolated at the Chebyshev nodes. The highest power comes first."""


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
    """The max-log rule: two paths cost what the better does. Neither cost may be negative.

    Such floats are in the order of their bits as integers, whose minimum leaves the float adders free.
    """
    if is_float(one):
        return view_like(minimum(view(one, np.int32), view(other, np.int32)), one)
    return minimum(one, other)


@inline
def positive_part(value: Lanes) -> Lanes:
    """max(value, 0). A negative float is negative as an integer too."""
    return view_like(maximum(view(value, np.int32), 0), value) if is_float(value) else maximum(value, 0)


@inline
def plus_by_product(one: Lanes, other: Lanes, unit: float) -> Lanes:
    """`plus`, to the bit. Floats go through the multipliers, which would be idle beside the adders.

    `unit` is 1. As a constant, LLVM would make a plain sum of it.
    """
    if is_float(one):
        return view_like(fma(view(one, float32), unit, view(other, float32)), one)
    return plus(one, other)


@inline
def odds(gap: Lanes) -> Lanes:
    """e^−|gap|, in float32."""
    size = magnitude(convert(gap, float32))
    return exp(-minimum(size if is_float(gap) else size * (1 / STEPS_PER_LLR), _NEGLIGIBLE))


@inline
def as_metric(llr: Lanes, like: Array) -> Lanes:
    return convert(llr, like.dtype.type) if is_float(splat(0, like)) else rounded(llr * STEPS_PER_LLR, like)


@inline
def either(one: Lanes, other: Lanes, like: Array) -> Lanes:
    """The exact rule: −ln(e⁻ᵃ + e⁻ᵇ) = min(a, b) − ln(1 + e^−|a − b|)."""
    x = odds(minus(one, other))
    square, c = x * x, _LOG_OF_ONE_PLUS
    # Odd and even powers apart, which halves the time to wait for the result.
    odd = fma(fma(fma(fma(square, c[0], c[2]), square, c[4]), square, c[6]), square, c[8])
    even = fma(fma(fma(square, c[1], c[3]), square, c[5]), square, c[7])
    return minimum(one, other) - as_metric(fma(even, square, odd * x), like)

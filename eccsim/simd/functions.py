"""Elementary functions on float32 lanes, as polynomials: libm differs from one machine to the next.

Each polynomial interpolates at the Chebyshev nodes, and is good to about one part in 10⁷.
"""

import math

from numba import float32, int32, uint32

from eccsim.simd.compile import inline
from eccsim.simd.operations import convert, fma, splat, view
from eccsim.simd.vector import Lanes

_LOG = (
    0.08533313,
    -0.14269258,
    0.14977401,
    -0.16577993,
    0.19955933,
    -0.25001353,
    0.33334193,
    -0.49999997,
    1.0,
)
_AREA_TANGENT = (0.30437404, 0.39952573, 0.6666705, 2.0)
_POWER = (0.00015461445, 0.0013400428, 0.009618057, 0.05550327, 0.2402265, 0.6931472, 1.0)
_SINE = (0.0001516717, -0.0046741436, 0.07968992, -0.6459638, 1.5707964)
_COSINE = (0.0008581345, -0.020810515, 0.25365067, -1.2336982, 0.99999994)
_ROOT_HALF = 0x3F3504F3
_LN_2 = 0.6931471805599453
_ROUNDER = 1.5 * math.ldexp(1, 23)


@inline
def _horner(coefficients: tuple[float, ...], x: Lanes) -> Lanes:
    total = splat(coefficients[0], x)
    for coefficient in coefficients[1:]:
        total = fma(total, x, coefficient)
    return total


@inline
def flip_sign(x: Lanes, word: Lanes) -> Lanes:
    """−x where the top bit of the uint32 `word` is set."""
    return view(view(x, uint32) ^ (word & 0x80000000), float32)


@inline
def log(x: Lanes) -> Lanes:
    """ln x = e·ln 2 + ln(1 + t), with 1 + t in [√½, √2). x is positive and normal."""
    exponent = (view(x, int32) - _ROOT_HALF) >> 23
    t = view(view(x, int32) - (exponent << 23), float32) - 1
    return fma(convert(exponent, float32), _LN_2, _horner(_LOG, t) * t)


@inline
def log_ratio(a: Lanes, b: Lanes) -> Lanes:
    """ln(a / b) = e·ln 2 + 2·artanh((a′ − b) / (a′ + b)), with a′ = a / 2ᵉ within a factor 1.5 of b."""
    exponent = (view(a, int32) - view(b, int32) + (1 << 22)) & -(1 << 23)
    a = view(view(a, int32) - exponent, float32)
    z = (a - b) / (a + b)
    return fma(_horner(_AREA_TANGENT, z * z), z, convert(exponent, float32) * (_LN_2 / (1 << 23)))


@inline
def exp(x: Lanes) -> Lanes:
    """eˣ = 2ⁱ·2ᵗ, with t in [−½, ½]. x is within ±86."""
    rounded = fma(x, 1 / _LN_2, _ROUNDER)  # leaves i in the low bits
    t = fma(x, 1 / _LN_2, -(rounded - _ROUNDER))
    return view(view(_horner(_POWER, t), int32) + (view(rounded, int32) << 23), float32)


@inline
def cosine_and_sine(x: Lanes) -> tuple[Lanes, Lanes]:
    """Of the angle x·π/2, for x in [−1, 1]."""
    square = x * x
    return _horner(_COSINE, square), _horner(_SINE, square) * x

"""Orders of the n positions of u, from the least reliable to the most.

They use only the arithmetic that IEEE 754 fixes to the last bit, so every machine has the same frozen set.
"""

import math

import mpmath
import numpy as np
from numpy.typing import NDArray

from eccsim.codes.polar.tables import nr_table

Order = NDArray[np.int64]
Floats = NDArray[np.float64]

NR_LONGEST = 1024
_LN_2 = 0.6931471805599453

# −ln φ(x) is 0.4856·x − 0.0564·x² up to the joint, and 0.4527·x^0.86 − 0.0218 (Chung's fit) above it.
_LINEAR, _SQUARE, _JOINT = 0.4856, 0.0564, 0.867861
_FACTOR, _POWER, _SHIFT = 0.4527, 0.86, 0.0218


def nr_order(n: int) -> Order:
    sequence = nr_table("sequence")
    return sequence[sequence < n]


def reed_muller_order(n: int) -> Order:
    """By the weight of the row, and among rows of one weight by the polarisation weight."""
    return np.lexsort((_polarisation_weights(n), np.bitwise_count(np.arange(n))))


def gaussian_order(n: int, rate: float, ebn0_db: float) -> Order:
    """By the mean of each position's LLR, taking all LLRs to be Gaussian, for BPSK on AWGN."""
    exact = mpmath.MPContext()  # unlike libm, it gives the same last digit everywhere
    exact.prec = 128
    means = np.array([float(4 * rate * exact.power(10, exact.mpf(ebn0_db) / 10))])
    while means.size < n:
        means = np.column_stack([_mean_of_sum(means), 2 * means]).ravel()
    return np.lexsort((_polarisation_weights(n), means))  # the worst means can underflow to 0


def _polarisation_weights(n: int) -> Floats:
    """Σ 2^(j/4) over the ones j of the position."""
    weights, term = np.zeros(1), 1.0
    while weights.size < n:
        weights, term = np.r_[weights, weights + term], term * math.sqrt(math.sqrt(2))
    return weights


def _mean_of_sum(mean: Floats) -> Floats:
    """For the sum of two bits: φ⁻¹(1 − (1 − φ)²). It works on −ln φ, since φ itself would underflow."""
    before = np.where(
        mean < _JOINT, mean * (_LINEAR - _SQUARE * mean), _FACTOR * _power(mean, _POWER) - _SHIFT
    )
    rest = -_expm1(-np.minimum(before, 50))  # 1 − φ
    after = np.where(rest < 0.5, -_log1p(-np.minimum(rest * rest, 0.25)), before - _log1p(rest))
    low = np.minimum(after, _JOINT * (_LINEAR - _SQUARE * _JOINT))
    root = 2 * low / (_LINEAR + np.sqrt(_LINEAR * _LINEAR - 4 * _SQUARE * low))
    return np.where(after == low, root, _power((after + _SHIFT) / _FACTOR, 1 / _POWER))


def _log1p(x: Floats) -> Floats:
    """ln(1 + x) = 2·artanh(x / (2 + x)), for x from −½ to 1."""
    z, series = x / (2 + x), np.zeros_like(x)
    for odd in range(39, 0, -2):
        series = series * z * z + 1 / odd
    return 2 * z * series


def _expm1(x: Floats) -> Floats:
    """eˣ − 1, for x within ±100: a series at x / 1024, whose argument is then doubled ten times."""
    small, series = x / 1024, np.zeros_like(x)
    for term in range(12, 0, -1):
        series = (series + 1) * small / term
    for _ in range(10):
        series = series * (series + 2)
    return series


def _power(x: Floats, exponent: float) -> Floats:
    """For x ≥ ½. Less counts as ½."""
    fraction, twos = np.frexp(np.maximum(x, 0.5))
    return 1 + _expm1(exponent * (_log1p(fraction - 1) + twos * _LN_2))

"""From received symbols to LLRs, for 16 frames.

A point x has the metric −|y − a·x|² / N0 for the gain a. The term in |y|² is the same for all points and
is left out, so that nothing overflows however strong the noise is.
"""

from eccsim.simd.compile import inline, kernel
from eccsim.simd.functions import exp, log_ratio
from eccsim.simd.memory import item, load, store
from eccsim.simd.operations import fma, maximum, short_loop, splat
from eccsim.simd.planes import Array
from eccsim.simd.vector import Lanes

_NEGLIGIBLE = -80.0


@inline
def _llr(metrics: Array, weight: int, exact: bool) -> Lanes:
    """Of the bit that has this weight in a label. Each sum is taken relative to its own largest term."""
    zeros, ones = load(metrics, 0), load(metrics, weight)
    for other in range(1, len(metrics) // 2):
        short_loop()
        label = other + (other & -weight)
        zeros, ones = maximum(zeros, load(metrics, label)), maximum(ones, load(metrics, label + weight))
    if not exact or len(metrics) == 2:
        return zeros - ones
    zero_sum = one_sum = splat(0, zeros)
    for other in range(len(metrics) // 2):
        short_loop()
        label = other + (other & -weight)
        zero_sum += exp(maximum(load(metrics, label) - zeros, _NEGLIGIBLE))
        one_sum += exp(maximum(load(metrics, label + weight) - ones, _NEGLIGIBLE))
    return zeros - ones + log_ratio(zero_sum, one_sum)


@kernel
def demap_axes(
    _: int,
    exact: bool,
    snr: float,
    bits: int,
    levels: Array,
    samples: Array,
    gains: Array,
    metrics: Array,
    llrs: Array,
) -> None:
    """Each axis alone, with `bits` bits. `snr` is 1 / N0."""
    shift = len(samples) // len(gains) - 1
    for sample in range(len(samples)):
        gain = load(gains, sample >> shift)
        pull, cost = gain * load(samples, sample) * (2 * snr), gain * gain * -snr
        for label in range(len(levels)):
            short_loop()
            store(metrics, label, fma(cost, item(levels, label), pull) * item(levels, label))
        first = (sample - (sample & shift)) * bits + (sample & shift)
        for bit in range(bits):
            store(llrs, first + (bit << shift), _llr(metrics, len(levels) >> (bit + 1), exact))


@kernel
def demap_points(
    _: int,
    exact: bool,
    snr: float,
    bits: int,
    points: Array,
    samples: Array,
    gains: Array,
    metrics: Array,
    llrs: Array,
) -> None:
    for symbol in range(len(gains)):
        gain = load(gains, symbol)
        pull, cost = gain * (2 * snr), gain * gain * -snr
        real, imaginary = load(samples, 2 * symbol) * pull, load(samples, 2 * symbol + 1) * pull
        for label in range(len(points)):
            short_loop()
            x, y = item(points, 2 * label), item(points, 2 * label + 1)
            store(metrics, label, fma(fma(cost, x, real), x, fma(cost, y, imaginary) * y))
        for bit in range(bits):
            store(llrs, symbol * bits + bit, _llr(metrics, len(points) >> (bit + 1), exact))

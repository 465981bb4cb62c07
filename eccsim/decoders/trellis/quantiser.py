"""LLRs as small integers, for Viterbi in int8."""

from typing import NamedTuple

import numpy as np

from eccsim.codes.trellis.trellis import Trellis
from eccsim.decoders.trellis.metrics import clipped, rounded
from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, load, store
from eccsim.simd.operations import convert, lane_count, magnitude, maximum, splat, view, where
from eccsim.simd.planes import FLOAT_LANES, Array
from eccsim.simd.vector import Lanes

LEAST_METRIC = -128
_RANGE = 3.0
"""The step after the last level, in typical LLRs. It is about where rounding and clipping cost the least."""
_SAMPLES = 512
_SMALLEST = 1e-30


class Quantiser(NamedTuple):
    largest: float
    step: float
    """0 if each frame sets its own."""
    samples: Array
    """The positions whose LLRs then set it."""


def largest_level(trellis: Trellis) -> int:
    """Metrics saturate at 255 above the least of two steps ago. With this, no path that could win does.

    What the least gains in those steps is taken off the next branches' costs, which must fit int8 too.
    """
    two_steps = 2 * trellis.outputs.shape[1]
    return min(254 // (trellis.widest_gap() + two_steps), 127 // two_steps)


def quantiser(trellis: Trellis, sent: Array, step: float | None) -> Quantiser:
    stride = -(-sent.size // _SAMPLES) | 1
    while np.gcd(stride, 2 * 3 * 5 * int(trellis.kept.sum())) > 1:  # to meet every output and bit of a symbol
        stride += 2
    return Quantiser(float(largest_level(trellis)), step or 0.0, sent[::stride].copy())


@inline
def _typical_size(samples: Array, llrs: Array) -> Lanes:
    """About the geometric mean of those that are not 0: a float's bits are nearly its logarithm."""
    total = count = splat(0, view(load(llrs, 0), np.int32))
    for sample in range(len(samples)):
        size = magnitude(load(llrs, item(samples, sample)))
        total += view(size, np.int32) >> 10
        count = where(size > 0, count + 1, count)
    mean = convert(total, np.float32) / convert(maximum(count, 1), np.float32)
    return maximum(view(convert(mean, np.int32) << 10, np.float32), _SMALLEST)


@kernel
def quantise(_: int, settings: Quantiser, llrs: Array, values: Array) -> None:
    parts = lane_count(values) // FLOAT_LANES
    for part in range(parts):
        own = llrs[part]
        step = splat(settings.step, own)
        if not settings.step:
            step = _typical_size(settings.samples, own) * (_RANGE / (settings.largest + 1))
        gain = splat(1, own) / step
        for position in range(len(own)):
            level = rounded(clipped(load(own, position) * gain, settings.largest), values)
            store(values, position * parts + part, level)

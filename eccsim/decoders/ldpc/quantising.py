"""From the channel's LLRs to a decoder's first beliefs."""

from numba import int32

from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import load, store
from eccsim.simd.operations import convert, maximum, minimum, view
from eccsim.simd.planes import Array
from eccsim.simd.vector import Lanes

Quantiser = tuple[float, int]
"""The steps in an LLR of 1, and the most steps."""

_ROUNDER = 12582912.0
"""Adding 1.5·2²³ leaves the nearest integer in a float32's low bits."""


@inline
def in_steps(llrs: Lanes, quantiser: Quantiser, like: Array) -> Lanes:
    per_llr, largest = quantiser
    clipped = maximum(minimum(llrs * per_llr, largest), -largest)
    return convert(view(clipped + _ROUNDER, int32), like.dtype.type)


@inline
def as_they_are(llrs: Lanes, quantiser: Quantiser, like: Array) -> Lanes:
    return llrs


@kernel
def quantise(_: int, quantiser: Quantiser, llrs: Array, steps: Array) -> None:
    for part in range(len(llrs)):
        source = llrs[part]
        for position in range(len(steps)):
            store(steps, position * len(llrs) + part, in_steps(load(source, position), quantiser, steps))

"""The min-sum check-node rule, in float32 and in int8."""

from typing import Literal

import numpy as np
from numba import int8, int16, int32, uint8, uint32
from pydantic import Field

from eccsim.codes.block import BlockCode
from eccsim.decoders.ldpc.belief_propagation import BeliefPropagation, ScheduleParameters
from eccsim.decoders.ldpc.schedules import Rule
from eccsim.simd.compile import inline, kernel
from eccsim.simd.functions import flip_sign
from eccsim.simd.memory import load, store, vectors
from eccsim.simd.operations import convert, fma, magnitude, maximum, minimum, splat, view, where
from eccsim.simd.planes import FLOAT_LANES, Array
from eccsim.simd.stage import Stage
from eccsim.simd.vector import VECTOR_BYTES, Lanes

STEPS_PER_LLR = 4
LARGEST_STEP = 63
"""In int8 a channel LLR or a check's input counts as at most this many steps."""

_LARGEST_FLOAT = 1e30
_ROUNDER = 12582912.0
"""Adding 1.5·2²³ leaves the nearest integer in a float32's low bits."""

Summary = tuple[Lanes, ...]


class MinSum(BeliefPropagation):
    """Min-sum belief propagation for any block code.

    A check replies to each bit with the product of the other inputs' signs, times
    max(scale × their least magnitude − offset, 0).
    """

    class Parameters(ScheduleParameters):
        scale: float = Field(0.8, gt=0, le=1, description="multiplies each reply")
        offset: float = Field(0.0, ge=0, le=100, description="is then taken off its magnitude, in LLR units")
        precision: Literal["float32", "int8"] = Field("float32", description="int8 rounds LLRs to quarters")

    def __init__(self, code: BlockCode, parameters: Parameters) -> None:
        if parameters.precision == "float32":
            self.prepare(code, "soft", FLOAT_LANES)
            self.propagate(code, parameters, _FLOAT, (parameters.scale, parameters.offset), self.llrs[0])
            return
        self.prepare(code, "soft", VECTOR_BYTES)
        self.can_hide_bits = True
        steps = vectors(code.length, np.int8)
        self.each_group = [Stage(_quantise, self.llrs, steps)]
        # reply = (least × scale − offset + ½) in units of 1/64 step, which fits int16.
        settings = round(parameters.scale * 64), 32 - round(parameters.offset * STEPS_PER_LLR * 64)
        self.propagate(code, parameters, _BYTE, settings, steps)


@inline
def _two_least(least: Lanes, second: Lanes, size: Lanes) -> tuple[Lanes, Lanes]:
    return minimum(size, least), minimum(maximum(size, least), second)


@inline
def _start(zero: Lanes) -> Summary:
    """The least magnitude, the second least, the reply that the least makes, and the signs' parity."""
    return splat(_LARGEST_FLOAT, zero), splat(_LARGEST_FLOAT, zero), zero, view(zero, uint32)


@inline
def _absorb(summary: Summary, value: Lanes, edge: int, scratch: Array) -> Summary:
    least, second, usual, signs = summary
    least, second = _two_least(least, second, magnitude(value))
    return least, second, usual, signs ^ view(value, uint32)


@inline
def _finish(summary: Summary, settings: tuple[float, float]) -> Summary:
    (least, second, _, signs), (scale, offset) = summary, settings
    second, usual = maximum(fma(second, scale, -offset), 0), maximum(fma(least, scale, -offset), 0)
    return least, flip_sign(second, signs), flip_sign(usual, signs), signs


@inline
def _reply(summary: Summary, value: Lanes, edge: int, scratch: Array) -> tuple[Lanes, Summary]:
    least, second, usual, _ = summary
    return flip_sign(where(magnitude(value) == least, second, usual), view(value, uint32)), summary


_FLOAT = Rule("min_sum", _start, _absorb, _finish, _reply)


@kernel
def _quantise(_: int, llrs: Array, steps: Array) -> None:
    for part in range(len(llrs)):
        source = llrs[part]
        for position in range(len(steps)):
            clipped = maximum(minimum(load(source, position) * STEPS_PER_LLR, LARGEST_STEP), -LARGEST_STEP)
            store(steps, position * len(llrs) + part, convert(view(clipped + _ROUNDER, int32), int8))


@inline
def _byte_size(value: Lanes) -> Lanes:
    """Unsigned, since −128 has no magnitude in int8."""
    return view(magnitude(value), uint8)


@inline
def _start_bytes(zero: Lanes) -> Summary:
    top = view(splat(LARGEST_STEP, zero), uint8)
    return top, top, top, zero


@inline
def _absorb_bytes(summary: Summary, value: Lanes, edge: int, scratch: Array) -> Summary:
    least, second, usual, signs = summary
    least, second = _two_least(least, second, _byte_size(value))
    return least, second, usual, signs ^ value


@inline
def _shrink(size: Lanes, settings: tuple[int, int]) -> Lanes:
    """Even and odd lanes are scaled apart, each in the 16 bits of its pair."""
    pairs = view(size, int16)
    even = maximum(((pairs & 0xFF) * settings[0] + settings[1]) >> 6, 0)
    odd = maximum(((pairs >> 8) * settings[0] + settings[1]) >> 6, 0)
    return view(even | odd << 8, uint8)


@inline
def _finish_bytes(summary: Summary, settings: tuple[int, int]) -> Summary:
    least, second, _, signs = summary
    return least, _shrink(second, settings), _shrink(least, settings), signs


@inline
def _reply_bytes(summary: Summary, value: Lanes, edge: int, scratch: Array) -> tuple[Lanes, Summary]:
    least, second, usual, signs = summary
    size = view(where(_byte_size(value) == least, second, usual), int8)
    return where(signs ^ value < 0, -size, size), summary


_BYTE = Rule("min_sum_int8", _start_bytes, _absorb_bytes, _finish_bytes, _reply_bytes)

"""The min-sum check node, in floating and in fixed point."""

from typing import Any, NamedTuple

from llvmlite import ir
from numba import int8, int16, int32, uint8, uint16, uint32
from numba.core import cgutils

from eccsim.decoders.ldpc.check_nodes import LARGEST_FLOAT, Rule
from eccsim.simd.compile import inline, primitive
from eccsim.simd.functions import flip_sign
from eccsim.simd.operations import fma, magnitude, maximum, minimum, splat, view, view_like, where
from eccsim.simd.planes import Array
from eccsim.simd.vector import Lanes

SCALE_BITS = 6
"""In fixed point, the scale is a multiple of 1/64, and the offset of 1/64 step."""

Summary = tuple[Lanes, ...]
"""The least magnitude, the second least, the reply that the least makes, and the signs' parity."""


class Steps(NamedTuple):
    """A reply's magnitude is max((least × scale + bias) >> SCALE_BITS, 0)."""

    scale: int
    bias: int
    largest_input: int
    largest_belief: int


@primitive
def _computed_once(_: Any, vector: Any) -> Any:
    """The same floats. Without this, LLVM repeats the last step that made them for each edge."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        kind = ir.FunctionType(args[0].type, [args[0].type])
        name = f"llvm.arithmetic.fence.v{vector.lanes}f32"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)

    return vector(vector), emit


@inline
def _two_least(least: Lanes, second: Lanes, size: Lanes) -> tuple[Lanes, Lanes]:
    return minimum(size, least), minimum(maximum(size, least), second)


@inline
def _start(zero: Lanes, settings: tuple[float, float]) -> Summary:
    return splat(LARGEST_FLOAT, zero), splat(LARGEST_FLOAT, zero), zero, view(zero, uint32)


@inline
def _absorb(summary: Summary, value: Lanes, edge: int, scratch: Array) -> Summary:
    """In fixed point a magnitude is unsigned, since −128 has none in int8."""
    least, second, usual, signs = summary
    least, second = _two_least(least, second, view_like(magnitude(value), least))
    return least, second, usual, signs ^ view_like(value, signs)


@inline
def _finish(summary: Summary, settings: tuple[float, float]) -> Summary:
    (least, second, _, signs), (scale, offset) = summary, settings
    second, usual = maximum(fma(second, scale, -offset), 0), maximum(fma(least, scale, -offset), 0)
    return least, _computed_once(flip_sign(second, signs)), _computed_once(flip_sign(usual, signs)), signs


@inline
def _reply(summary: Summary, value: Lanes, edge: int, scratch: Array) -> tuple[Lanes, Summary]:
    least, second, usual, _ = summary
    return flip_sign(where(magnitude(value) == least, second, usual), view(value, uint32)), summary


@inline
def _start_bytes(zero: Lanes, steps: Steps) -> Summary:
    top = view(splat(steps.largest_input, zero), uint8)
    return top, top, top, zero


@inline
def _start_words(zero: Lanes, steps: Steps) -> Summary:
    top = view(splat(steps.largest_input, zero), uint16)
    return top, top, top, zero


@inline
def _shrink_bytes(size: Lanes, signs: Lanes, steps: Steps) -> Lanes:
    """Even and odd lanes are scaled apart, each in the 16 bits of its pair."""
    pairs, up = view(size, int16), 8 - SCALE_BITS
    even = view((pairs & 0xFF) * (steps.scale << up) + (steps.bias << up), uint16) >> 8
    odd = view((pairs >> 8) * (steps.scale << up) + (steps.bias << up), uint16) & 0xFF00
    shrunk = maximum(view(even | odd, int8), 0)
    return view(where(signs < 0, -shrunk, shrunk), uint8)


@inline
def _shrink_words(size: Lanes, signs: Lanes, steps: Steps) -> Lanes:
    pairs, up = view(size, int32), 16 - SCALE_BITS
    even = view((pairs & 0xFFFF) * (steps.scale << up) + (steps.bias << up), uint32) >> 16
    odd = view((pairs >> 16) * (steps.scale << up) + (steps.bias << up), uint32) & 0xFFFF0000
    shrunk = maximum(view(even | odd, int16), 0)
    return view(where(signs < 0, -shrunk, shrunk), uint16)


@inline
def _finish_bytes(summary: Summary, steps: Steps) -> Summary:
    least, second, _, signs = summary
    return least, _shrink_bytes(second, signs, steps), _shrink_bytes(least, signs, steps), signs


@inline
def _finish_words(summary: Summary, steps: Steps) -> Summary:
    least, second, _, signs = summary
    return least, _shrink_words(second, signs, steps), _shrink_words(least, signs, steps), signs


@inline
def _reply_steps(summary: Summary, value: Lanes, edge: int, scratch: Array) -> tuple[Lanes, Summary]:
    least, second, usual, _ = summary
    reply = view_like(where(view_like(magnitude(value), least) == least, second, usual), value)
    return where(value < 0, -reply, reply), summary


@inline
def _saturate(belief: Lanes, steps: Steps) -> Lanes:
    return maximum(minimum(belief, steps.largest_belief), ~steps.largest_belief)


@inline
def _largest(steps: Steps) -> int:
    return steps.largest_belief


RULES = {
    "float32": Rule("min_sum", _start, _absorb, _finish, _reply),
    "int8": Rule("min_sum_int8", _start_bytes, _absorb, _finish_bytes, _reply_steps, certain=_largest),
    "int16": Rule("min_sum_int16", _start_words, _absorb, _finish_words, _reply_steps, certain=_largest),
}


def narrowed(rule: Rule) -> Rule:
    """For beliefs with fewer bits than their type."""
    return rule._replace(name=f"{rule.name}_narrow", limit=_saturate)

"""The sum-product check-node rule.

It works on the odds against each input's sign, q = e^−|L|, where the tanh rule reads
q = (q₁ + q₂) / (1 + q₁·q₂). Nothing is subtracted, so float32 stays accurate far past the |L| ≈ 17
at which tanh(L/2) rounds to 1. Odds are carried as fractions, so each reply takes one division.
"""

from numba import uint32

from eccsim.codes.block import BlockCode
from eccsim.decoders.ldpc.belief_propagation import Arithmetic, BeliefPropagation, ScheduleParameters
from eccsim.decoders.ldpc.check_nodes import Rule
from eccsim.simd.compile import inline
from eccsim.simd.functions import exp, flip_sign, log_ratio
from eccsim.simd.memory import load, store
from eccsim.simd.operations import fma, magnitude, maximum, splat, view
from eccsim.simd.planes import Array
from eccsim.simd.vector import Lanes

LARGEST_LLR = 80.0
_SMALLEST_ODDS = 1.8e-35

_NEGLIGIBLE = 1e-18
_REDUCE_EVERY = 32
"""Edges. Each can double a denominator, which must not overflow."""

Summary = tuple[Lanes, Lanes, Lanes]
"""The numerator and denominator of the odds of the inputs passed so far, and the parity of all signs."""


class SumProduct(BeliefPropagation):
    """Sum-product belief propagation for any block code. A check's inputs count as at most ±80."""

    class Parameters(ScheduleParameters):
        pass

    def __init__(self, code: BlockCode, parameters: Parameters) -> None:
        self.propagate(code, parameters, Arithmetic(_RULE, 0))


@inline
def _include(top: Lanes, bottom: Lanes, odds: Lanes, edge: int) -> tuple[Lanes, Lanes]:
    if edge % _REDUCE_EVERY == _REDUCE_EVERY - 1:
        top, bottom = top / bottom, splat(1, bottom)
    return fma(odds, bottom, top), fma(odds, top, bottom)


@inline
def _start(zero: Lanes, settings: int) -> Summary:
    return zero, splat(1, zero), view(zero, uint32)


@inline
def _absorb(summary: Summary, value: Lanes, edge: int, scratch: Array) -> Summary:
    top, bottom, signs = summary
    odds = exp(maximum(-magnitude(value), -LARGEST_LLR))
    store(scratch, 3 * edge, top)
    store(scratch, 3 * edge + 1, bottom)
    store(scratch, 3 * edge + 2, odds)
    top, bottom = _include(top, bottom, odds, edge)
    return top, bottom, signs ^ view(value, uint32)


@inline
def _finish(summary: Summary, settings: int) -> Summary:
    return splat(0, summary[0]), splat(1, summary[0]), summary[2]


@inline
def _reply(summary: Summary, value: Lanes, edge: int, scratch: Array) -> tuple[Lanes, Summary]:
    """The summary holds the later inputs, and `scratch` the earlier ones.

    Nothing here is fused, so that an erased input gives a reply of exactly 0.
    """
    top, bottom, signs = summary
    earlier_top, earlier_bottom = load(scratch, 3 * edge), load(scratch, 3 * edge + 1)
    both_wrong = maximum(earlier_top, _NEGLIGIBLE) * maximum(top, _NEGLIGIBLE)  # a subnormal would be slow
    against = maximum(earlier_top * bottom + earlier_bottom * top, _SMALLEST_ODDS)
    size = magnitude(log_ratio(against, earlier_bottom * bottom + both_wrong))
    answer = flip_sign(size, signs ^ view(value, uint32))
    top, bottom = _include(top, bottom, load(scratch, 3 * edge + 2), edge)
    return answer, (top, bottom, signs)


_RULE = Rule("sum_product", _start, _absorb, _finish, _reply)

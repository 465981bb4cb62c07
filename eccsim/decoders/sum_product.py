"""The sum-product check-node rule.

It works on the odds against each input's sign, q = e^−|L|, where the tanh rule reads
q = (q₁ + q₂) / (1 + q₁·q₂). Nothing is subtracted, so float32 stays accurate far past the |L| ≈ 17
at which tanh(L/2) rounds to 1.
"""

from numba import float32, uint32

from eccsim.codes.block import BlockCode
from eccsim.decoders.belief_propagation import BeliefPropagation, ScheduleParameters
from eccsim.decoders.schedules import Rule
from eccsim.simd.compile import inline
from eccsim.simd.functions import exp, log
from eccsim.simd.memory import load, store
from eccsim.simd.operations import fma, magnitude, maximum, minimum, view
from eccsim.simd.planes import FLOAT_LANES, Array
from eccsim.simd.vector import Lanes

LARGEST_LLR = 80.0
_SMALLEST_ODDS = 1.8e-35
_SIGN = 0x80000000

Summary = tuple[Lanes, Lanes]
"""The combined odds of the inputs passed so far, and the parity of all signs."""


class SumProduct(BeliefPropagation):
    """Sum-product belief propagation for any block code. A check's inputs count as at most ±80."""

    class Parameters(ScheduleParameters):
        pass

    def __init__(self, code: BlockCode, parameters: Parameters) -> None:
        self.prepare(code, "soft", FLOAT_LANES)
        self.propagate(code, parameters, _RULE, 0, self.llrs[0])


@inline
def _combine(one: Lanes, other: Lanes) -> Lanes:
    return (one + other) / fma(one, other, 1)


@inline
def _start(zero: Lanes) -> Summary:
    return zero, view(zero, uint32)


@inline
def _absorb(summary: Summary, value: Lanes, edge: int, scratch: Array) -> Summary:
    earlier, signs = summary
    odds = exp(-minimum(magnitude(value), LARGEST_LLR))
    store(scratch, 2 * edge, earlier)
    store(scratch, 2 * edge + 1, odds)
    return _combine(earlier, odds), signs ^ view(value, uint32)


@inline
def _finish(summary: Summary, settings: int) -> Summary:
    return view(summary[1] & 0, float32), summary[1]


@inline
def _reply(summary: Summary, value: Lanes, edge: int, scratch: Array) -> tuple[Lanes, Summary]:
    later, signs = summary
    size = magnitude(log(maximum(_combine(load(scratch, 2 * edge), later), _SMALLEST_ODDS)))
    answer = view(view(size, uint32) | ((signs ^ view(value, uint32)) & _SIGN), float32)
    return answer, (_combine(later, load(scratch, 2 * edge + 1)), signs)


_RULE = Rule("sum_product", _start, _absorb, _finish, _reply)

"""Updating a run of checks that have one degree, for any rule and wherever the messages are kept."""

from typing import Any, NamedTuple

from numba import boolean, int64, types
from numba.core import cgutils

from eccsim.simd.compile import Compiled, inline, named, primitive
from eccsim.simd.operations import is_float, short_loop, splat
from eccsim.simd.planes import Array
from eccsim.simd.vector import Lanes

LARGEST_FLOAT = 1e30
"""A belief that nothing outweighs, with room to add many."""

_MOST_HELD = 8


@primitive
def _local_vectors(_: Any, like: Any) -> Any:
    """Room on the stack, which becomes registers if all indices are constants."""

    def emit(context: Any, builder: Any, *_: Any) -> Any:
        return cgutils.alloca_once(builder, context.get_value_type(like), size=_MOST_HELD)

    return types.CPointer(like)(like), emit


@inline
def _unlimited(belief: Lanes, settings: Any) -> Lanes:
    return belief


@inline
def _largest_float(settings: Any) -> float:
    return LARGEST_FLOAT


class Rule(NamedTuple):
    """A check node, as four inline steps that pass a summary of its inputs along.

    The check absorbs its inputs first to last, and replies to them last to first.
    """

    name: str
    start: Compiled
    """(zero, settings) → summary"""
    absorb: Compiled
    """(summary, value, edge, scratch) → summary; `scratch` has three rows an edge."""
    finish: Compiled
    """(summary, settings) → summary"""
    reply: Compiled
    """(summary, value, edge, scratch) → (reply, summary)"""
    limit: Compiled = _unlimited
    """(belief, settings) → belief, for a range that is narrower than the type's."""
    certain: Compiled = _largest_float
    """(settings) → the largest belief"""


@inline
def kept(answer: Lanes, before: Lanes, after: Lanes) -> Lanes:
    """An integer total saturates, and only the part of a reply that it took may be removed again."""
    return answer if is_float(after) else after - before


def run_update(name: str, rule: Rule, read: Compiled, write: Compiled, *, straight: bool = True) -> Compiled:
    """(first entry, end, degree, settings, scratch, memory). An entry is one edge of one check.

    `read(entry, settings, memory)` gives an input, and `write(reply, input, entry, settings, memory)` takes
    the reply to it. `straight` code for the usual degrees is faster, but takes longer to compile.
    """
    start, absorb, finish, reply = rule.start, rule.absorb, rule.finish, rule.reply

    def update(
        first: int, end: int, degree: int, holds: bool, settings: Any, scratch: Array, memory: Any
    ) -> None:
        zero = splat(0, scratch)
        empty, held = start(zero, settings), _local_vectors(zero)
        while first < end:
            summary = empty
            for edge in range(degree):
                short_loop()
                value = read(first + edge, settings, memory)
                summary = absorb(summary, value, edge, scratch)
                if holds:
                    held[edge] = value
            summary = finish(summary, settings)
            for edge in range(degree - 1, -1, -1):
                short_loop()
                value = held[edge] if holds else read(first + edge, settings, memory)
                answer, summary = reply(summary, value, edge, scratch)
                write(answer, value, first + edge, settings, memory)
            first += degree

    run = inline(named(update, f"{name}_run"))

    def in_loops(first: int, end: int, degree: int, settings: Any, scratch: Array, memory: Any) -> None:
        run(first, end, degree, False, settings, scratch, memory)

    def unrolled(first: int, end: int, degree: int, settings: Any, scratch: Array, memory: Any) -> None:
        """With a constant degree, LLVM makes a check straight code, and holds its inputs in registers."""
        holds = boolean(True)
        if degree == 3:
            run(first, end, int64(3), holds, settings, scratch, memory)
        elif degree == 4:
            run(first, end, int64(4), holds, settings, scratch, memory)
        elif degree == 5:
            run(first, end, int64(5), holds, settings, scratch, memory)
        elif degree == 6:
            run(first, end, int64(6), holds, settings, scratch, memory)
        elif degree == 7:
            run(first, end, int64(7), holds, settings, scratch, memory)
        elif degree == _MOST_HELD:
            run(first, end, int64(_MOST_HELD), holds, settings, scratch, memory)
        else:
            run(first, end, degree, not holds, settings, scratch, memory)

    return inline(named(unrolled if straight else in_loops, f"{name}_checks"))

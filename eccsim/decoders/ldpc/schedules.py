"""The order in which belief propagation updates its checks, for any check-node rule.

Frames need different numbers of iterations, so each leaves its lane as soon as it is finished, and the
next frame takes it. No frame waits for a neighbour, and no result depends on one.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from numba import int64

from eccsim.decoders.ldpc.lane_pool import (
    UNROLLED,
    Pool,
    admit,
    retire,
    settle_codewords,
    unmet_checks,
)
from eccsim.simd.compile import Compiled, inline, kernel
from eccsim.simd.memory import item, load, store
from eccsim.simd.operations import (
    bits,
    is_float,
    minus,
    plus,
    replaced,
    short_loop,
    splat,
    view,
    view_like,
)
from eccsim.simd.planes import Array
from eccsim.simd.vector import Lanes


@inline
def _unlimited(belief: Lanes, settings: Any) -> Lanes:
    return belief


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
    holds_inputs: bool = True
    """Whether a check's first inputs stay in registers until the reply. It pays if the steps are short."""
    limit: Compiled = _unlimited
    """(belief, settings) → belief, for a range that is narrower than the type's."""


class Messages(NamedTuple):
    """One vector a row. With the layered schedule, the last three are one array."""

    replies: Array
    """From each check to each of its bits."""
    scratch: Array
    channel: Array
    earlier: Array
    """The totals that an iteration starts from."""
    totals: Array


@inline
def _only(seasoned: Lanes, value: Lanes) -> Lanes:
    """The value in the lanes whose frame has had an iteration, and 0 in the others."""
    return view_like(view(value, int64) & seasoned, value)


@inline
def _restart_totals(messages: Messages, seasoned: Lanes) -> None:
    for position in range(len(messages.totals)):
        llr, total = load(messages.channel, position), load(messages.totals, position)
        store(messages.earlier, position, _only(seasoned, total) + _only(~seasoned, llr))
        store(messages.totals, position, llr)


@inline
def _input(messages: Messages, ones: Array, entry: int, seasoned: Lanes) -> Lanes:
    """What a bit tells a check: its total, less that check's last reply."""
    return minus(load(messages.earlier, item(ones, entry)), _only(seasoned, load(messages.replies, entry)))


@inline
def kept(answer: Lanes, before: Lanes, after: Lanes) -> Lanes:
    """An integer total saturates, and only the part of a reply that it took may be removed again."""
    return answer if is_float(after) else after - before


def named(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    """Closures of one function need names of their own, or their machine code would share a symbol."""
    function.__name__ = function.__qualname__ = name
    return function


def schedule_kernel(rule: Rule, layered: bool) -> Compiled:
    """Layered: a check's replies reach its bits at once. Flooding: only in the next iteration."""
    start, absorb, finish, reply, limit = rule.start, rule.absorb, rule.finish, rule.reply, rule.limit
    most_held = UNROLLED if rule.holds_inputs else 0
    name = f"{'layered' if layered else 'flooding'}_{rule.name}"

    def answer_edge(
        summary: Any, value: Lanes, first: int, edge: int, settings: Any, ones: Array, messages: Messages
    ) -> Any:
        answer, summary = reply(summary, value, edge, messages.scratch)
        position = item(ones, first + edge)
        before = value if layered else load(messages.totals, position)
        after = limit(plus(before, answer), settings)
        store(messages.totals, position, after)
        store(messages.replies, first + edge, kept(answer, before, after))
        return summary

    answer = inline(named(answer_edge, f"{name}_answer"))

    def hold_edge(state: Any, edge: int, check: Any) -> Any:
        (summary, held), (first, degree, settings, ones, messages, seasoned) = state, check
        if edge >= degree:
            return state
        value = limit(_input(messages, ones, first + edge, seasoned), settings)
        return absorb(summary, value, edge, messages.scratch), replaced(held, edge, value)

    hold = inline(named(hold_edge, f"{name}_hold"))

    def iterate(settings: Any, starts: Array, ones: Array, messages: Messages, seasoned: Lanes) -> None:
        zero = splat(0, messages.totals)
        held = zero, zero, zero, zero, zero, zero, zero, zero
        if not layered:
            _restart_totals(messages, seasoned)
        for row in range(len(starts) - 1):
            first, summary = item(starts, row), start(zero, settings)
            degree = item(starts, row + 1) - first
            if most_held:  # written out, since LLVM unrolls this only where the CPU has wide vectors
                check = first, degree, settings, ones, messages, seasoned
                state = hold(hold(hold(hold((summary, held), 0, check), 1, check), 2, check), 3, check)
                summary, held = hold(hold(hold(hold(state, 4, check), 5, check), 6, check), 7, check)
            for edge in range(most_held, degree):
                short_loop()
                summary = absorb(
                    summary,
                    limit(_input(messages, ones, first + edge, seasoned), settings),
                    edge,
                    messages.scratch,
                )
            summary = finish(summary, settings)
            for edge in range(degree - 1, most_held - 1, -1):
                short_loop()
                value = limit(_input(messages, ones, first + edge, seasoned), settings)
                summary = answer(summary, value, first, edge, settings, ones, messages)
            for edge in range(most_held - 1, -1, -1):
                if edge < degree:
                    summary = answer(summary, held[edge], first, edge, settings, ones, messages)

    iteration = inline(named(iterate, f"{name}_iteration"))

    def decode(
        frame: int,
        draining: bool,
        most: int,
        settings: Any,
        starts: Array,
        ones: Array,
        llrs: Array,
        messages: Messages,
        pool: Pool,
    ) -> None:
        """Iterate until the group of frames in `llrs` has found lanes. When draining, until all are empty."""
        every_lane, busy = bits(splat(0, llrs) == 0), pool.busy
        waiting = 0 if draining else settle_codewords(frame, starts, ones, llrs, pool)
        while busy[0] if draining else waiting:
            if waiting and busy[0] != every_lane:
                waiting = admit(frame, waiting, every_lane & ~busy[0], llrs, messages.channel, pool)
                continue
            iteration(settings, starts, ones, messages, view(load(pool.seasoned, 0), int64))
            retire(unmet_checks(starts, ones, messages.totals, busy[0], pool.decisions), most, llrs, pool)

    return kernel(named(decode, name))

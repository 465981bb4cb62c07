"""The order in which belief propagation updates its checks, for any check-node rule.

A frame's word is frozen once it meets all checks, so its result never depends on its neighbours.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from eccsim.simd.compile import Compiled, inline, kernel
from eccsim.simd.memory import item, load, put, store
from eccsim.simd.operations import bits, is_float, lowest_bit, minus, plus, splat
from eccsim.simd.planes import BATCH, Array, group_of


class Rule(NamedTuple):
    """A check node, as four inline steps that pass a summary of its inputs along.

    The check absorbs its inputs first to last, and replies to them last to first.
    """

    name: str
    start: Compiled
    """(like) → summary"""
    absorb: Compiled
    """(summary, value, edge, scratch) → summary; `scratch` has two rows an edge."""
    finish: Compiled
    """(summary, settings) → summary"""
    reply: Compiled
    """(summary, value, edge, scratch) → (reply, summary)"""


@inline
def _unmet(starts: Array, ones: Array, totals: Array, active: int, decisions: Array) -> int:
    """Take the active frames' hard decisions. Gives those of them that fail a check."""
    for position in range(len(totals)):
        put(
            decisions,
            position,
            item(decisions, position) & ~active | bits(load(totals, position) < 0) & active,
        )
    unmet = 0
    for row in range(len(starts) - 1):
        parity = 0
        for entry in range(item(starts, row), item(starts, row + 1)):
            parity ^= item(decisions, item(ones, entry))
        unmet |= parity & active
        if unmet == active:
            break
    return unmet


@inline
def _record(frames: int, number: int, first: int, iterations: Array) -> None:
    while frames:
        put(iterations, first + lowest_bit(frames), number)
        frames &= frames - 1


@inline
def _copy(source: Array, target: Array) -> None:
    for row in range(len(source)):
        store(target, row, load(source, row))


def _named(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    """Closures of one function need names of their own, or their machine code would share a symbol."""
    function.__name__ = function.__qualname__ = name
    return function


def schedule_kernel(rule: Rule, layered: bool) -> Compiled:
    """Layered: a check's replies reach its bits at once. Flooding: only in the next iteration."""
    start, absorb, finish, reply = rule[1:]
    name = f"{'layered' if layered else 'flooding'}_{rule.name}"

    def iterate(
        settings: Any,
        starts: Array,
        ones: Array,
        fresh: bool,
        replies: Array,
        scratch: Array,
        totals: Array,
        updated: Array,
    ) -> None:
        zero = splat(0, totals)
        for row in range(len(starts) - 1):
            first, summary = item(starts, row), start(zero)
            degree = item(starts, row + 1) - first
            for edge in range(degree):
                value = minus(
                    load(totals, item(ones, first + edge)), zero if fresh else load(replies, first + edge)
                )
                summary = absorb(summary, value, edge, scratch)
            summary = finish(summary, settings)
            for edge in range(degree - 1, -1, -1):
                position = item(ones, first + edge)
                value = minus(load(totals, position), zero if fresh else load(replies, first + edge))
                answer, summary = reply(summary, value, edge, scratch)
                before = value if layered else load(updated, position)
                after = plus(before, answer)
                store(updated, position, after)
                # An integer total saturates, and only the part that it took may be removed again.
                store(replies, first + edge, answer if is_float(after) else after - before)

    iteration = inline(_named(iterate, f"{name}_iteration"))

    def decode(
        frame: int,
        limit: int,
        settings: Any,
        starts: Array,
        ones: Array,
        llrs: Array,
        replies: Array,
        scratch: Array,
        totals: Array,
        spare: Array,
        decisions: Array,
        word: Array,
        iterations: Array,
    ) -> None:
        lane, active = frame & (BATCH - 1), bits(splat(0, totals) == 0)
        _copy(llrs, totals)
        for done in range(limit + 1):
            unmet = _unmet(starts, ones, totals, active, decisions)
            _record(active if done == limit else active & ~unmet, done, lane, iterations)
            active = unmet
            if done == limit or not active:
                break
            if not layered:
                _copy(totals, spare)
                _copy(llrs, totals)
            source = totals if layered else spare
            if done == 0:
                iteration(settings, starts, ones, True, replies, scratch, source, totals)
            else:
                iteration(settings, starts, ones, False, replies, scratch, source, totals)
        group = group_of(frame, totals)
        for position in range(len(word)):
            word[position, group] = decisions[position]

    return kernel(_named(decode, name))

"""Viterbi over a whole frame: keep the choices, and trace the winner back through them."""

import numpy as np

from eccsim.decoders.trellis.add_compare_select import (
    Branches,
    best_state,
    drift,
    one_step,
    price_branches,
    start_in,
    two_steps,
)
from eccsim.decoders.trellis.traceback import Path, steps_in_common, trace_back
from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, load, put, store
from eccsim.simd.operations import bits, convert, is_float, lowest_bit, mask, splat, where
from eccsim.simd.planes import Array, group_of
from eccsim.simd.vector import Lanes

BEST, FIXED, MAJORITY = range(3)
OUTPUTS = {"best": BEST, "fixed": FIXED, "majority": MAJORITY}


@inline
def _forward(
    table: Branches, values: Array, first: int, metrics: Array, choices: Array
) -> tuple[Array, Lanes]:
    """From metrics[0] at step `first`, a step for each row of choices.

    Gives the last metrics, and what was taken off them.
    """
    old, new = metrics[0], metrics[1]
    zero, memory = splat(0, old), lowest_bit(len(old))
    removed = convert(zero, np.float64)
    step = 0
    while step < len(choices):
        # Until then state 0 may be unreachable, which in float32 is an infinite metric.
        offset = drift(table, old) if first + step >= memory or not is_float(zero) else zero
        price_branches(table, values, first + step, offset, table.costs[0])
        if memory == 1 or step + 1 == len(choices):
            one_step(table, old, new, choices[step])
            step += 1
        else:
            price_branches(table, values, first + step + 1, zero, table.costs[1])
            if table.symmetric:  # a constant lets the compiler drop half of the loads
                two_steps(table, True, old, new, choices[step], choices[step + 1])
            else:
                two_steps(table, False, old, new, choices[step], choices[step + 1])
            step += 2
        old, new, removed = new, old, removed + convert(offset, np.float64)
    return old, removed


@kernel
def from_zero(
    frame: int,
    table: Branches,
    unreachable: float,
    output: int,
    piece: int,
    values: Array,
    metrics: Array,
    choices: Array,
    path: Path,
    message: Array,
) -> None:
    """Paths start in state 0. The one that ends in state 0, or in the best state, is the message.

    After each `piece` of steps, a multiple of 4, the bits before the place where all survivors meet are
    settled, and their choices make room. So a long frame needs no more of the cache than a short one.
    """
    last = splat(0, convert(load(values, 0), np.int32))
    start_in(table, last, unreachable, metrics[0])
    settled = 0
    for first in range(0, len(choices), piece):
        end = min(first + piece, len(choices))
        held = choices[: end - settled]
        final, _ = _forward(table, values, first, metrics, held[first - settled :])
        ready = len(held) if end == len(choices) else steps_in_common(held, piece, path)
        if end == len(choices) and output == BEST:
            last, _ = best_state(final)
        if ready:
            trace_back(held, last, path, -1, message[settled:end], group_of(frame, values))
            for index in range((len(held) - ready) * held.shape[1]):
                put(held, index, item(held, ready * held.shape[1] + index))
            settled += ready


@kernel
def by_vote(frame: int, inputs: Array, values: Array, choices: Array, paths: Array, message: Array) -> None:
    """After `from_zero`: the vote of all survivors, by counting how many pass through each state."""
    size, group = choices.shape[1], group_of(frame, values)
    later, earlier, zero = paths[0], paths[1], splat(0, paths)
    for state in range(size):
        store(later, state, zero + 1)
    for step in range(len(choices) - 1, -1, -1):
        ones, taken = zero, inputs[step % len(inputs)]
        for state in range(size >> 1):
            even, odd = load(later, 2 * state), load(later, 2 * state + 1)
            upper_even = where(mask(choices[step, 2 * state], zero), even, 0)
            upper_odd = where(mask(choices[step, 2 * state + 1], zero), odd, 0)
            lower_even, lower_odd = even - upper_even, odd - upper_odd
            store(earlier, state, lower_even + lower_odd)
            store(earlier, state + (size >> 1), upper_even + upper_odd)
            ones += lower_even if item(taken, 2 * state) else lower_odd
            ones += upper_even if item(taken, 2 * state + size) else upper_odd
        later, earlier = earlier, later
        if step < len(message):
            message[step, group] = bits(ones > size >> 1)


@kernel
def tail_biting(
    frame: int,
    table: Branches,
    values: Array,
    metrics: Array,
    bounds: Array,
    choices: Array,
    path: Path,
    message: Array,
) -> None:
    """The best path that ends where it starts, exactly.

    A pass with a free start bounds the metric of each state's best circular path from below. States
    are then tried in the order of their bounds, until none is left that could win.
    """
    for state in range(len(bounds)):
        store(metrics[0], state, splat(0, values))
    final, shift = _forward(table, values, 0, metrics, choices)
    for state in range(len(bounds)):
        store(bounds, state, load(final, state))
    best = splat(np.inf, values)
    while True:
        candidate, bound = best_state(bounds)
        hopeful = bits(bound < best)
        if not hopeful:
            return
        start_in(table, candidate, np.inf, metrics[0])
        final, removed = _forward(table, values, 0, metrics, choices)
        metric = best
        for state in range(len(bounds)):
            metric = where(candidate == state, load(final, state), metric)
            store(bounds, state, where(candidate == state, np.inf, load(bounds, state)))
        metric += convert(removed - shift, np.float32)
        better = hopeful & bits(metric < best)
        if better:
            best = where(mask(better, best), metric, best)
            trace_back(choices, candidate, path, better, message, group_of(frame, values))

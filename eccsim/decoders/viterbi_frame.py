"""Viterbi over a whole frame: keep every choice, and trace back once at the end."""

import numpy as np

from eccsim.decoders.add_compare_select import (
    Branches,
    add_compare_select,
    best_state,
    price_branches,
    start_in,
)
from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, load, put, store
from eccsim.simd.operations import bits, convert, lane_count, lowest_bit, mask, splat, where
from eccsim.simd.planes import Array, group_of
from eccsim.simd.vector import Lanes

BEST, FIXED, MAJORITY = range(3)
OUTPUTS = {"best": BEST, "fixed": FIXED, "majority": MAJORITY}


@inline
def _forward(table: Branches, values: Array, metrics: Array, choices: Array) -> tuple[Array, Lanes]:
    """From metrics[0] through all steps. Gives the last metrics, and what was taken off them."""
    old, new = metrics[0], metrics[1]
    zero, memory = splat(0, old), lowest_bit(len(old))
    removed = convert(zero, np.float64)
    for step in range(len(choices)):
        offset = load(old, 0) if step >= memory else zero  # until then state 0 may be unreachable
        price_branches(table, values, step, offset)
        add_compare_select(table, old, new, choices[step])
        old, new, removed = new, old, removed + convert(offset, np.float64)
    return old, removed


@inline
def _trace_back(
    choices: Array, last: Lanes, states: Array, like: Array, wanted: int, message: Array, group: int
) -> None:
    """Write the `wanted` lanes' survivors that end in the state `last` into the message."""
    size = choices.shape[1]
    store(states, 0, last)
    for step in range(len(choices) - 1, -1, -1):
        inputs = 0
        for lane in range(lane_count(like)):
            state = item(states, lane)
            inputs |= (state & 1) << lane
            upper = item(choices, step * size + state) >> lane & 1
            put(states, lane, (state | size * upper) >> 1)
        if step < len(message):
            message[step, group] = message[step, group] & ~wanted | inputs & wanted


@kernel
def from_zero(
    frame: int,
    table: Branches,
    unreachable: float,
    output: int,
    values: Array,
    metrics: Array,
    choices: Array,
    states: Array,
    message: Array,
) -> None:
    """Paths start in state 0. The one that ends in state 0, or in the best state, is the message."""
    last = splat(0, convert(load(values, 0), np.int32))
    start_in(last, unreachable, metrics[0])
    final, _ = _forward(table, values, metrics, choices)
    if output == BEST:
        last, _ = best_state(final)
    _trace_back(choices, last, states, values, -1, message, group_of(frame, values))


@kernel
def by_vote(frame: int, values: Array, choices: Array, paths: Array, message: Array) -> None:
    """After `from_zero`: the vote of all survivors, by counting how many pass through each state."""
    size, group = choices.shape[1], group_of(frame, values)
    later, earlier, zero = paths[0], paths[1], splat(0, paths)
    for state in range(size):
        store(later, state, zero + 1)
    for step in range(len(choices) - 1, -1, -1):
        ones = zero
        for state in range(size >> 1):
            even, odd = load(later, 2 * state), load(later, 2 * state + 1)
            upper = where(mask(choices[step, 2 * state], zero), even, 0)
            upper += where(mask(choices[step, 2 * state + 1], zero), odd, 0)
            store(earlier, state, even + odd - upper)
            store(earlier, state + (size >> 1), upper)
            ones += odd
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
    states: Array,
    message: Array,
) -> None:
    """The best path that ends where it starts, exactly.

    A pass with a free start bounds the metric of each state's best circular path from below. States
    are then tried in the order of their bounds, until none is left that could win.
    """
    for state in range(len(bounds)):
        store(metrics[0], state, splat(0, values))
    final, shift = _forward(table, values, metrics, choices)
    for state in range(len(bounds)):
        store(bounds, state, load(final, state))
    best = splat(np.inf, values)
    while True:
        candidate, bound = best_state(bounds)
        hopeful = bits(bound < best)
        if not hopeful:
            return
        start_in(candidate, np.inf, metrics[0])
        final, removed = _forward(table, values, metrics, choices)
        metric = best
        for state in range(len(bounds)):
            metric = where(candidate == state, load(final, state), metric)
            store(bounds, state, where(candidate == state, np.inf, load(bounds, state)))
        metric += convert(removed - shift, np.float32)
        better = hopeful & bits(metric < best)
        if better:
            best = where(mask(better, best), metric, best)
            _trace_back(choices, candidate, states, values, better, message, group_of(frame, values))

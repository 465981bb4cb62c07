"""Viterbi with survivors of L bits, by register exchange: each step puts out the oldest bit of one."""

from eccsim.decoders.trellis.add_compare_select import Branches, drift, one_step, price_branches
from eccsim.decoders.trellis.viterbi_frame import BEST, FIXED
from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, load, put, store
from eccsim.simd.operations import bits, lane_count, mask, minimum, splat, where
from eccsim.simd.planes import Array, group_of


@inline
def _exchange(choices: Array, inputs: Array, old: Array, new: Array, newest: int) -> None:
    """survivors[state] is a ring of masks, one for each step held, with one lane a bit."""
    states, width = len(choices), old.shape[1] // lane_count(old)
    for state in range(states):
        upper, lower_row = splat(item(choices, state), old), (state >> 1) * width
        upper_row = lower_row + (states >> 1) * width
        for part in range(width):
            store(
                new,
                state * width + part,
                (load(old, upper_row + part) & upper) | (load(old, lower_row + part) & ~upper),
            )
    for state in range(states):
        lower, upper = -item(inputs, state), -item(inputs, state + states)
        put(new, state * old.shape[1] + newest, lower ^ (lower ^ upper) & item(choices, state))


@inline
def _mark_best(metrics: Array, marks: Array) -> None:
    """marks[s] gets the lanes whose lowest state of the least metric is s."""
    least = load(metrics, 0)
    for state in range(1, len(metrics)):
        least = minimum(load(metrics, state), least)
    taken = 0
    for state in range(len(metrics)):
        here = bits(load(metrics, state) == least)
        put(marks, state, here & ~taken)
        taken |= here


@inline
def _bit(output: int, metrics: Array, marks: Array, survivors: Array, place: int) -> int:
    ring = survivors.shape[1]
    if output == FIXED:
        return item(survivors, place)
    if output == BEST:
        found = 0
        for state in range(len(marks)):
            found |= item(survivors, state * ring + place) & item(marks, state)
        return found
    votes = splat(-(len(marks) >> 1), metrics)
    for state in range(len(marks)):
        votes = where(mask(item(survivors, state * ring + place), votes), votes + 1, votes)
    return bits(votes > 0)


@kernel
def windowed(
    frame: int,
    table: Branches,
    inputs: Array,
    unreachable: float,
    length: int,
    outputs: tuple[int, int],
    steps: tuple[int, int],
    values: Array,
    metrics: Array,
    marks: Array,
    survivors: Array,
    message: Array,
) -> None:
    """Run from step steps[0] to steps[1], around the frame if need be.

    outputs[0] is the rule for each step, and outputs[1] for all the bits that are left after the last.
    """
    (first, end), group, period = steps, group_of(frame, values), len(values) // table.picks.shape[1]
    old, new, before, after = metrics[0], metrics[1], survivors[0], survivors[1]
    for state in range(len(old)):
        store(old, state, splat(unreachable if state else table.floor, old))
    for step in range(first, end):
        price_branches(table, values, step % period, drift(table, old), table.costs[0])
        one_step(table, old, new, marks)
        _exchange(marks, inputs[step % len(inputs)], before, after, step % length)
        old, new, before, after = new, old, after, before

        oldest, last = step - length + 1, step == end - 1
        output = outputs[1] if last else outputs[0]
        if output == BEST:
            _mark_best(old, marks)
        for bit in range(max(oldest, 0), min(end if last else oldest + 1, len(message))):
            message[bit, group] = _bit(output, old, marks, before, bit % length)

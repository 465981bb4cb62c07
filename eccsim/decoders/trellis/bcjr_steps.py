"""One step of the BCJR algorithm's recursions: γ from the LLRs, then α or β, and the LLR of its bit."""

from functools import cache
from typing import NamedTuple

import numpy as np

from eccsim.decoders.trellis.metrics import (
    as_metric,
    either,
    lesser,
    odds,
    plus_by_product,
    positive_part,
)
from eccsim.decoders.trellis.parts import load_part, part_count
from eccsim.simd.compile import Compiled, inline, named
from eccsim.simd.functions import log_ratio
from eccsim.simd.memory import item, store
from eccsim.simd.operations import convert, minimum, minus, plus, short_loop, splat
from eccsim.simd.planes import Array
from eccsim.simd.vector import Lanes

Wiring = tuple[int, int, int]
"""The states, the feedback and the parity taps. Each is 0 unless it is compiled in."""


class Tables(NamedTuple):
    labels: Array
    """For each branch, its row of `picks`."""
    picks: Array
    """[label, output]: the row of `bit_costs` that the label pays."""
    inputs: Array
    """[phase, branch]: its message bit."""
    unit: np.float32
    """For `plus_by_product`, which suits the sums that the next step does not wait for."""
    places: Array
    """[step, output]: the row of its LLR."""
    targets: Array
    """The row that gets each step's LLR. A tail's steps, which come first, have one that is written again."""


class Work(NamedTuple):
    """Its arrays hold one part of each vector."""

    bit_costs: Array
    costs: Array
    forward: Array
    backward: Array
    fresh: Array
    paths: Array
    window: Array
    """[step, state] as rows, like the next."""
    checkpoints: Array


@inline
def _parity(bits: int) -> int:
    """Of up to five bits."""
    return (0x96696996 >> bits) & 1


@inline
def _bit_costs(llr: Lanes) -> tuple[Lanes, Lanes]:
    """Of a 0 and a 1. Only the bit that goes against the LLR pays |L|, so a huge one swamps no other."""
    as_one = positive_part(llr)
    return as_one - llr, as_one


@inline
def _llr(tables: Tables, values: Array, part: int, position: int) -> Lanes:
    return load_part(values, item(tables.places, position) * part_count() + part)


@inline
def price(wiring: Wiring, tables: Tables, values: Array, part: int, step: int, work: Work) -> None:
    outputs = 2 if wiring[1] else tables.picks.shape[1]
    if wiring[1] or (outputs == 2 and len(work.costs) == 4):  # the labels are 00, 01, 10 and 11
        one, two = (
            _llr(tables, values, part, 2 * step),
            _llr(tables, values, part, 2 * step + 1),
        )
        first, second = _bit_costs(one), _bit_costs(two)
        store(work.costs, 0, plus_by_product(first[0], second[0], tables.unit))
        store(work.costs, 1, plus_by_product(first[0], second[1], tables.unit))
        store(work.costs, 2, plus_by_product(first[1], second[0], tables.unit))
        store(work.costs, 3, plus_by_product(first[1], second[1], tables.unit))
        return
    for output in range(outputs):
        short_loop()
        as_zero, as_one = _bit_costs(_llr(tables, values, part, step * outputs + output))
        store(work.bit_costs, 2 * output, as_zero)
        store(work.bit_costs, 2 * output + 1, as_one)
    for label in range(len(work.costs)):
        cost = splat(0, load_part(values, 0))
        for output in range(outputs):
            short_loop()
            cost += load_part(work.bit_costs, item(tables.picks, label * outputs + output))
        store(work.costs, label, cost)


@inline
def _along(wiring: Wiring, tables: Tables, costs: Array, branch: int, metric: Lanes) -> Lanes:
    _, feedback, parity = wiring
    built_in = 2 * _parity(branch & feedback) + _parity(branch & parity)
    return plus(metric, load_part(costs, built_in if feedback else item(tables.labels, branch)))


@inline
def copy_metrics(states: int, source: Array, source_row: int, target: Array, target_row: int) -> None:
    for state in range(states):
        store(target, target_row * states + state, load_part(source, source_row * states + state))


@inline
def _least(one: Lanes, other: Lanes, like: Array) -> Lanes:
    return minimum(one, other)


@inline
def _beyond_the_best(zero: Lanes, one: Lanes, paths: Array) -> Lanes:
    """What all paths add to the LLR of the best two. Those with the input u are in the rows 2s + u."""
    zeros = ones = splat(0, convert(zero, np.float32))
    for state in range(len(paths) >> 1):
        zeros += odds(minus(load_part(paths, 2 * state), zero))
        ones += odds(minus(load_part(paths, 2 * state + 1), one))
    return as_metric(log_ratio(zeros, ones), paths)


@cache
def steps_of(rule: str) -> list[Compiled]:
    exact = rule == "exact"
    merge, best = (either, _least) if exact else (lesser, lesser)

    def advance(wiring: Wiring, tables: Tables, work: Work) -> None:
        """α′(s) merges α(r) + γ over the two branches from a state r into s."""
        states = wiring[0]
        for state in range(states):
            upper = state + states
            one = _along(wiring, tables, work.costs, state, load_part(work.forward, state >> 1))
            two = _along(wiring, tables, work.costs, upper, load_part(work.forward, upper >> 1))
            store(work.fresh, state, merge(one, two, work.fresh))
        copy_metrics(states, work.fresh, 0, work.forward, 0)

    def retreat(wiring: Wiring, tables: Tables, work: Work, phase: int, row: int) -> Lanes:
        """β(r) merges γ + β′(s). Gives the LLR, from α + γ + β′ merged over the branches of each input."""
        states, feedback, _ = wiring
        zero = one = splat(0, load_part(work.backward, 0))
        for turn in range(states):
            state = (turn >> 1) + (turn & 1) * (states >> 1)  # by butterflies, which frees registers soonest
            even, odd = 2 * state, 2 * state + 1
            by_zero = _along(wiring, tables, work.costs, even, load_part(work.backward, even & (states - 1)))
            by_one = _along(wiring, tables, work.costs, odd, load_part(work.backward, odd & (states - 1)))
            store(work.fresh, state, merge(by_zero, by_one, work.fresh))
            if _parity(even & feedback) if feedback else item(tables.inputs, phase + even):
                by_zero, by_one = by_one, by_zero
            before = load_part(work.window, row * states + state)
            by_zero = plus_by_product(before, by_zero, tables.unit)
            by_one = plus_by_product(before, by_one, tables.unit)
            zero = best(zero, by_zero, work.fresh) if turn else by_zero
            one = best(one, by_one, work.fresh) if turn else by_one
            if exact:
                store(work.paths, even, by_zero)
                store(work.paths, odd, by_one)
        copy_metrics(states, work.fresh, 0, work.backward, 0)
        return plus(minus(one, zero), _beyond_the_best(zero, one, work.paths)) if exact else minus(one, zero)

    def lower(states: int, metrics: Array) -> Lanes:
        """Takes the least metric off all, and gives it."""
        least = load_part(metrics, 0)
        for state in range(states):  # from 1, LLVM would keep the loop, and so the metrics in memory
            least = best(load_part(metrics, state), least, metrics)
        for state in range(states):
            store(metrics, state, minus(load_part(metrics, state), least))
        return least

    return [inline(named(step, f"{step.__name__}_{rule}")) for step in (advance, retreat, lower)]

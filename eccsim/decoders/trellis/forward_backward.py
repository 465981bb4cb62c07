"""The BCJR algorithm: from the LLRs of a frame's code bits to those of its message bits.

The forward metrics are kept only where a window of steps begins, and are made again when the backward
recursion gets there. So a window's metrics stay in the first-level cache however long the frame is.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from eccsim.codes.trellis.trellis import Trellis
from eccsim.decoders.trellis.metrics import (
    as_metric,
    either,
    lesser,
    odds,
    plus_by_product,
    positive_part,
    unreachable,
)
from eccsim.decoders.trellis.on_stack import on_stack
from eccsim.simd.compile import Compiled, inline, kernel
from eccsim.simd.functions import log_ratio
from eccsim.simd.memory import item, load, store, vectors
from eccsim.simd.operations import convert, minimum, minus, plus, short_loop, splat
from eccsim.simd.planes import Array
from eccsim.simd.stage import Stage
from eccsim.simd.vector import VECTOR_BYTES, Lanes

WINDOW = 32
"""Steps. The least metric is brought back to 0 once a window."""

IN_REGISTERS = (4, 8, 16)
"""For max-log, these numbers of states have kernels of their own, which keep the metrics in registers."""
BUILT_IN = {(0b1101, 0b1011), (0b111, 0b101), (0b11001, 0b11011), (0b11111, 0b10001)}
"""And these have their branches compiled in too: the feedback and parity of the systematic codes
13 15 (LTE), 7 5, 23 33 (CCSDS) and 37 21. All kernels give the same bits."""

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


class Ends(NamedTuple):
    """What a path pays for being in each state at the ends of the frame."""

    first: Array
    last: Array
    onward: Array
    """Filled in: what the paths from each state at the start cost, less `removed`."""
    removed: Array


class Work(NamedTuple):
    bit_costs: Array
    costs: Array
    forward: Array
    backward: Array
    fresh: Array
    paths: Array
    window: Array
    """[step, state] as rows, like the next."""
    checkpoints: Array


class ForwardBackward:
    """Buffers for frames of one trellis. Paths start in state 0, and end there if `terminated`."""

    def __init__(
        self, trellis: Trellis, inverted: int, steps: int, terminated: bool, rule: str, dtype: np.dtype
    ) -> None:
        words, labels = trellis.labelled(inverted)
        picks = np.ascontiguousarray(2 * np.arange(words.shape[1]) + words, np.uint32)
        self._tables = labels, picks, trellis.inputs.astype(np.uint32), np.float32(1)
        states, taps = trellis.states, trellis.register.taps
        first, last, onward = (vectors(states, dtype) for _ in range(3))
        first[1:], last[1:] = unreachable(dtype), unreachable(dtype) if terminated else 0
        self.ends = Ends(first, last, onward, np.zeros(first.shape[1]))
        sizes = (
            2 * len(taps),
            len(words),
            states,
            states,
            states,
            2 * states,
            WINDOW * states,
            _windows(steps) * states,
        )
        self._work = Work(*(vectors(size, dtype) for size in sizes))
        self._kernel = _kernel(rule, _built_in(trellis, inverted) if rule == "max-log" else (0, 0, 0))

    def stage(self, places: Array, targets: Array, values: Array, posterior: Array) -> Stage:
        targets = np.pad(targets, (0, len(places) - len(targets)))
        rows = np.ascontiguousarray(places, np.uint32), np.ascontiguousarray(targets, np.uint32)
        return Stage(self._kernel, Tables(*self._tables, *rows), self.ends, self._work, values, posterior)


def _built_in(trellis: Trellis, inverted: int) -> Wiring:
    taps, states = trellis.register.taps, trellis.states
    systematic = trellis.register.feedback == taps[:1] and taps[0] >> trellis.memory and not inverted
    if systematic and taps in BUILT_IN:
        return states, taps[0], taps[1]
    return states if states in IN_REGISTERS else 0, 0, 0


def working_bytes(trellis: Trellis, steps: int) -> int:
    return (_windows(steps) + WINDOW + 8) * trellis.states * VECTOR_BYTES


def _windows(steps: int) -> int:
    return -(-steps // WINDOW)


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
def _price(wiring: Wiring, tables: Tables, values: Array, step: int, work: Work) -> None:
    outputs = 2 if wiring[1] else tables.picks.shape[1]
    if wiring[1] or (outputs == 2 and len(work.costs) == 4):  # the labels are 00, 01, 10 and 11
        one, two = (
            load(values, item(tables.places, 2 * step)),
            load(values, item(tables.places, 2 * step + 1)),
        )
        first, second = _bit_costs(one), _bit_costs(two)
        store(work.costs, 0, plus_by_product(first[0], second[0], tables.unit))
        store(work.costs, 1, plus_by_product(first[0], second[1], tables.unit))
        store(work.costs, 2, plus_by_product(first[1], second[0], tables.unit))
        store(work.costs, 3, plus_by_product(first[1], second[1], tables.unit))
        return
    for output in range(outputs):
        short_loop()
        as_zero, as_one = _bit_costs(load(values, item(tables.places, step * outputs + output)))
        store(work.bit_costs, 2 * output, as_zero)
        store(work.bit_costs, 2 * output + 1, as_one)
    for label in range(len(work.costs)):
        cost = splat(0, values)
        for output in range(outputs):
            short_loop()
            cost += load(work.bit_costs, item(tables.picks, label * outputs + output))
        store(work.costs, label, cost)


@inline
def _along(wiring: Wiring, tables: Tables, costs: Array, branch: int, metric: Lanes) -> Lanes:
    _, feedback, parity = wiring
    built_in = 2 * _parity(branch & feedback) + _parity(branch & parity)
    return plus(metric, load(costs, built_in if feedback else item(tables.labels, branch)))


@inline
def _copy(states: int, source: Array, source_row: int, target: Array, target_row: int) -> None:
    for state in range(states):
        store(target, target_row * states + state, load(source, source_row * states + state))


@inline
def _least(one: Lanes, other: Lanes, like: Array) -> Lanes:
    return minimum(one, other)


@inline
def _beyond_the_best(zero: Lanes, one: Lanes, paths: Array) -> Lanes:
    """What all paths add to the LLR of the best two. Those with the input u are in the rows 2s + u."""
    zeros = ones = splat(0, convert(zero, np.float32))
    for state in range(len(paths) >> 1):
        zeros += odds(minus(load(paths, 2 * state), zero))
        ones += odds(minus(load(paths, 2 * state + 1), one))
    return as_metric(log_ratio(zeros, ones), paths)


@cache
def _steps(rule: str) -> list[Compiled]:
    exact = rule == "exact"
    merge, best = (either, _least) if exact else (lesser, lesser)

    def advance(wiring: Wiring, tables: Tables, work: Work) -> None:
        """α′(s) merges α(r) + γ over the two branches from a state r into s."""
        states = wiring[0]
        for state in range(states):
            upper = state + states
            one = _along(wiring, tables, work.costs, state, load(work.forward, state >> 1))
            two = _along(wiring, tables, work.costs, upper, load(work.forward, upper >> 1))
            store(work.fresh, state, merge(one, two, work.fresh))
        _copy(states, work.fresh, 0, work.forward, 0)

    def retreat(wiring: Wiring, tables: Tables, work: Work, phase: int, row: int) -> Lanes:
        """β(r) merges γ + β′(s). Gives the LLR, from α + γ + β′ merged over the branches of each input."""
        states, feedback, _ = wiring
        zero = one = splat(0, work.fresh)
        for state in range(states):
            even, odd = 2 * state, 2 * state + 1
            by_zero = _along(wiring, tables, work.costs, even, load(work.backward, even & (states - 1)))
            by_one = _along(wiring, tables, work.costs, odd, load(work.backward, odd & (states - 1)))
            store(work.fresh, state, merge(by_zero, by_one, work.fresh))
            if _parity(even & feedback) if feedback else item(tables.inputs, phase + even):
                by_zero, by_one = by_one, by_zero
            before = load(work.window, row * states + state)
            by_zero = plus_by_product(before, by_zero, tables.unit)
            by_one = plus_by_product(before, by_one, tables.unit)
            zero = best(zero, by_zero, work.fresh) if state else by_zero
            one = best(one, by_one, work.fresh) if state else by_one
            if exact:
                store(work.paths, even, by_zero)
                store(work.paths, odd, by_one)
        _copy(states, work.fresh, 0, work.backward, 0)
        return plus(minus(one, zero), _beyond_the_best(zero, one, work.paths)) if exact else minus(one, zero)

    def lower(states: int, metrics: Array) -> Lanes:
        """Takes the least metric off all, and gives it."""
        least = load(metrics, 0)
        for state in range(states):  # from 1, LLVM would keep the loop, and so the metrics in memory
            least = best(load(metrics, state), least, metrics)
        for state in range(states):
            store(metrics, state, minus(load(metrics, state), least))
        return least

    return [inline(_named(step, rule)) for step in (advance, retreat, lower)]


@cache
def _kernel(rule: str, built_in: Wiring) -> Compiled:
    advance, retreat, lower = _steps(rule)

    def forward_backward(
        _: int, tables: Tables, ends: Ends, given: Work, values: Array, posterior: Array
    ) -> None:
        wiring, work = (len(ends.first), 0, 0), given
        if built_in[0]:
            costs = on_stack(work.costs) if built_in[1] else work.costs
            held = on_stack(work.forward), on_stack(work.backward), on_stack(work.fresh)
            wiring, work = (
                built_in,
                Work(work.bit_costs, costs, *held, work.paths, work.window, work.checkpoints),
            )
        states, steps, phases = wiring[0], len(tables.places), len(tables.inputs)
        last = (steps - 1) // WINDOW

        _copy(states, ends.first, 0, work.forward, 0)
        for window in range(last):
            _copy(states, work.forward, 0, work.checkpoints, window)
            for step in range(window * WINDOW, (window + 1) * WINDOW):
                short_loop()
                _price(wiring, tables, values, step, work)
                advance(wiring, tables, work)
            lower(states, work.forward)
        _copy(states, work.forward, 0, work.checkpoints, last)

        _copy(states, ends.last, 0, work.backward, 0)
        removed, phase = convert(splat(0, values), np.float64), steps % phases
        for window in range(last, -1, -1):
            first, end = window * WINDOW, min((window + 1) * WINDOW, steps)
            _copy(states, work.checkpoints, window, work.forward, 0)
            for step in range(first, end):
                short_loop()
                _copy(states, work.forward, 0, work.window, step - first)
                _price(wiring, tables, values, step, work)
                advance(wiring, tables, work)
            for step in range(end - 1, first - 1, -1):
                short_loop()
                phase = (phase or phases) - 1
                _price(wiring, tables, values, step, work)
                llr = retreat(wiring, tables, work, phase * 2 * states, step - first)
                store(posterior, item(tables.targets, step), llr)
            removed += convert(lower(states, work.backward), np.float64)
        _copy(states, work.backward, 0, ends.onward, 0)
        store(ends.removed, 0, removed)

    return kernel(_named(forward_backward, "_".join(map(str, (rule, *built_in)))))


def _named(function: Any, variant: str) -> Any:
    """Compiled code is found by its name, so each variant needs its own."""
    function.__name__ = function.__qualname__ = f"{function.__name__}_{variant.replace('-', '_')}"
    return function

"""The BCJR algorithm: from the LLRs of a frame's code bits to those of its message bits.

The forward metrics are kept only where a window of steps begins, and are made again when the backward
recursion gets there. So a window's metrics stay in the first-level cache however long the frame is.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from eccsim.codes.trellis.trellis import Trellis
from eccsim.decoders.trellis.bcjr_steps import Tables, Wiring, Work, copy_metrics, price, steps_of
from eccsim.decoders.trellis.metrics import (
    unreachable,
)
from eccsim.decoders.trellis.on_stack import on_stack
from eccsim.decoders.trellis.parts import load_part, part_count
from eccsim.simd.compile import Compiled, inline, kernel, named
from eccsim.simd.memory import item, store, vectors
from eccsim.simd.operations import convert, short_loop, splat
from eccsim.simd.planes import Array
from eccsim.simd.stage import Stage
from eccsim.simd.vector import VECTOR_BYTES

WINDOW = 32
"""Steps. The least metric is brought back to 0 once a window."""

IN_REGISTERS = (4, 8, 16)
"""For max-log, these numbers of states have kernels of their own, which keep the metrics in registers."""
BUILT_IN = {(0b1101, 0b1011), (0b111, 0b101), (0b11001, 0b11011), (0b11111, 0b10001)}
"""And these have their branches compiled in too: the feedback and parity of the systematic codes
13 15 (LTE), 7 5, 23 33 (CCSDS) and 37 21. All kernels give the same bits."""


class Ends(NamedTuple):
    """What a path pays for being in each state at the ends of the frame."""

    first: Array
    last: Array
    onward: Array
    """Filled in: what the paths from each state at the start cost, less `removed`."""
    removed: Array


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
def _begin(states: int, end: Array, part: int, metrics: Array) -> None:
    for state in range(states):
        store(metrics, state, load_part(end, state * part_count() + part))


@cache
def _kernel(rule: str, built_in: Wiring) -> Compiled:
    advance, retreat, lower = steps_of(rule)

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

        for part in range(part_count()):
            short_loop()
            _begin(states, ends.first, part, work.forward)
            for window in range(last):
                copy_metrics(states, work.forward, 0, work.checkpoints, window)
                for step in range(window * WINDOW, (window + 1) * WINDOW):
                    short_loop()
                    price(wiring, tables, values, part, step, work)
                    advance(wiring, tables, work)
                lower(states, work.forward)
            copy_metrics(states, work.forward, 0, work.checkpoints, last)

            _begin(states, ends.last, part, work.backward)
            removed, phase = convert(splat(0, load_part(values, 0)), np.float64), steps % phases
            for window in range(last, -1, -1):
                first, end = window * WINDOW, min((window + 1) * WINDOW, steps)
                copy_metrics(states, work.checkpoints, window, work.forward, 0)
                for step in range(first, end):
                    short_loop()
                    copy_metrics(states, work.forward, 0, work.window, step - first)
                    price(wiring, tables, values, part, step, work)
                    advance(wiring, tables, work)
                for step in range(end - 1, first - 1, -1):
                    short_loop()
                    phase = (phase or phases) - 1
                    price(wiring, tables, values, part, step, work)
                    llr = retreat(wiring, tables, work, phase * 2 * states, step - first)
                    store(posterior, item(tables.targets, step) * part_count() + part, llr)
                removed += convert(lower(states, work.backward), np.float64)
            for state in range(states):
                store(ends.onward, state * part_count() + part, load_part(work.backward, state))
            store(ends.removed, part, removed)

    return kernel(named(forward_backward, "_".join(map(str, ("forward_backward", rule, *built_in)))))

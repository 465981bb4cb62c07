"""The steps of the Viterbi algorithm, in float32 or int8. Path metrics are costs: the least is best."""

from typing import NamedTuple

import numpy as np

from eccsim.codes.trellis.convolutional import Convolutional
from eccsim.simd.compile import inline
from eccsim.simd.memory import item, load, store, store_masks, vectors
from eccsim.simd.operations import (
    convert,
    is_float,
    magnitude,
    maximum,
    minimum,
    plus,
    short_loop,
    splat,
    where,
)
from eccsim.simd.planes import Array
from eccsim.simd.vector import Lanes


class Branches(NamedTuple):
    """A trellis for the kernels. Branches that send the same bits share a label, and so a cost."""

    labels: Array
    """[butterfly, 4]: into the even state from the lower and the upper one, then into the odd state."""
    picks: Array
    """[label, output]: the row of `bit_costs` that the label pays."""
    symmetric: bool
    """Whether a butterfly's opposite branches have one label: all generators tap both ends."""
    weighted: bool
    floor: int
    """Where the least metric is held. If this is 0, state 0's is held there, which takes no search."""
    llr_scale: Array
    bit_costs: Array
    costs: Array
    """[step of a pair, label]."""


def branches(code: Convolutional, dtype: np.dtype, weighted: bool, floor: int, llr_scale: Array) -> Branches:
    words, label_of = code.trellis.labelled(code.inverted)
    labels = label_of.reshape(2, -1, 2).transpose(1, 2, 0).reshape(-1, 4).astype(np.uint32)
    picks = (2 * np.arange(words.shape[1]) + words).astype(np.uint32)
    symmetric = bool((labels == labels[:, ::-1]).all())
    scratch = vectors(2 * words.shape[1], dtype), vectors(2 * len(words), dtype).reshape(2, len(words), -1)
    tables = np.ascontiguousarray(labels), np.ascontiguousarray(picks)
    return Branches(*tables, symmetric, weighted, floor, llr_scale, *scratch)


@inline
def _bit_costs(table: Branches, value: Lanes) -> tuple[Lanes, Lanes]:
    """What a branch pays for sending a 0, and a 1.

    Paying |L| for each bit against its LLR ranks paths as the Euclidean distance does, and on ±1 it is
    the Hamming distance.
    """
    if is_float(value) and table.weighted:
        value = value * (1 / item(table.llr_scale, 0))
        return magnitude(value * (value - 1)), magnitude(value * (value + 1))
    return maximum(-value, 0), maximum(value, 0)


@inline
def drift(table: Branches, metrics: Array) -> Lanes:
    """What to take off all metrics, so that they stay in range however long the frame is."""
    least, half = load(metrics, 0), len(metrics) >> 1
    if is_float(least) or not table.floor:
        return least
    for state in range(half):
        least = minimum(least, minimum(load(metrics, state), load(metrics, state + half)))
    return least - table.floor


@inline
def price_branches(table: Branches, values: Array, step: int, offset: Lanes, costs: Array) -> None:
    """Each label's cost, less `offset`."""
    outputs = table.picks.shape[1]
    if outputs == 2 and len(costs) == 4:  # the usual rate 1/2, where the labels are 00, 01, 10 and 11
        first, second = (
            _bit_costs(table, load(values, 2 * step)),
            _bit_costs(table, load(values, 2 * step + 1)),
        )
        for label in range(4):
            store(costs, label, first[label >> 1] - offset + second[label & 1])
        return
    for output in range(outputs):
        short_loop()
        zero, one = _bit_costs(table, load(values, step * outputs + output))
        store(table.bit_costs, 2 * output, zero)
        store(table.bit_costs, 2 * output + 1, one)
    for label in range(len(costs)):
        cost = -offset
        for output in range(outputs):
            short_loop()
            cost += load(table.bit_costs, item(table.picks, label * outputs + output))
        store(costs, label, cost)


@inline
def _butterfly(
    table: Branches, symmetric: bool, costs: Array, state: int, lower: Lanes, upper: Lanes, choices: Array
) -> tuple[Lanes, Lanes]:
    """From the metrics of `state` and its twin in the upper half to those of 2·state and 2·state + 1.

    choices[s] gets the lanes whose survivor into s comes from the upper one. A tie keeps the lower.
    """
    labels = table.labels
    a, b = load(costs, item(labels, 4 * state)), load(costs, item(labels, 4 * state + 1))
    c = b if symmetric else load(costs, item(labels, 4 * state + 2))
    d = a if symmetric else load(costs, item(labels, 4 * state + 3))
    a, b, c, d = plus(lower, a), plus(upper, b), plus(lower, c), plus(upper, d)
    store_masks(choices, state, b < a, d < c)
    return minimum(b, a), minimum(d, c)


@inline
def one_step(table: Branches, old: Array, new: Array, choices: Array) -> None:
    """With the costs in table.costs[0]."""
    half = len(old) >> 1
    for state in range(half):
        lower, upper = load(old, state), load(old, state + half)
        even, odd = _butterfly(table, table.symmetric, table.costs[0], state, lower, upper, choices)
        store(new, 2 * state, even)
        store(new, 2 * state + 1, odd)


@inline
def two_steps(table: Branches, symmetric: bool, old: Array, new: Array, early: Array, late: Array) -> None:
    """Four states lead to four, so the metrics between the steps can stay in registers."""
    quarter, first, second = len(old) >> 2, table.costs[0], table.costs[1]
    for state in range(quarter):
        other = state + quarter
        a, b = _butterfly(
            table, symmetric, first, state, load(old, state), load(old, state + 2 * quarter), early
        )
        c, d = _butterfly(
            table, symmetric, first, other, load(old, other), load(old, other + 2 * quarter), early
        )
        a, c = _butterfly(table, symmetric, second, 2 * state, a, c, late)
        b, d = _butterfly(table, symmetric, second, 2 * state + 1, b, d, late)
        store(new, 4 * state, a)
        store(new, 4 * state + 1, c)
        store(new, 4 * state + 2, b)
        store(new, 4 * state + 3, d)


@inline
def start_in(table: Branches, state: Lanes, unreachable: float, metrics: Array) -> None:
    """Let each lane's paths start from its `state` only."""
    for row in range(len(metrics)):
        store(metrics, row, where(state == row, splat(table.floor, metrics), unreachable))


@inline
def best_state(metrics: Array) -> tuple[Lanes, Lanes]:
    """The lowest state of the least metric, as int32, and that metric."""
    least = load(metrics, 0)
    best = splat(0, convert(least, np.int32))
    for state in range(1, len(metrics)):
        best = where(load(metrics, state) < least, state, best)
        least = minimum(load(metrics, state), least)
    return best, least

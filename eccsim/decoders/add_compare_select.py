"""One step of the Viterbi algorithm, in float32 or int8. Path metrics are costs: the least is best."""

from typing import NamedTuple

import numpy as np

from eccsim.codes.trellis import Trellis
from eccsim.simd.compile import inline
from eccsim.simd.memory import item, load, put, store, vectors
from eccsim.simd.operations import bits, convert, is_float, magnitude, maximum, minimum, splat, where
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
    llr_scale: Array
    bit_costs: Array
    costs: Array


def branches(trellis: Trellis, dtype: np.dtype, weighted: bool, llr_scale: Array) -> Branches:
    words, label_of = trellis.labelled()
    labels = label_of.reshape(2, -1, 2).transpose(1, 2, 0).reshape(-1, 4).astype(np.uint32)
    picks = (2 * np.arange(words.shape[1]) + words).astype(np.uint32)
    symmetric = bool((labels == labels[:, ::-1]).all())
    scratch = vectors(2 * words.shape[1], dtype), vectors(len(words), dtype)
    return Branches(
        np.ascontiguousarray(labels), np.ascontiguousarray(picks), symmetric, weighted, llr_scale, *scratch
    )


@inline
def price_branches(table: Branches, values: Array, step: int, offset: Lanes) -> None:
    """Each label's cost, less `offset`, which keeps the metrics near zero however long the frame is.

    Paying |L| for each bit against its LLR ranks paths as the Euclidean distance does, and on ±1 it is
    the Hamming distance.
    """
    outputs = table.picks.shape[1]
    for output in range(outputs):
        value = load(values, step * outputs + output)
        if is_float(value) and table.weighted:
            value = value * (1 / item(table.llr_scale, 0))
            zero, one = magnitude(value * (value - 1)), magnitude(value * (value + 1))
        else:
            zero, one = maximum(-value, 0), maximum(value, 0)
        store(table.bit_costs, 2 * output, zero)
        store(table.bit_costs, 2 * output + 1, one)
    for label in range(len(table.costs)):
        cost = -offset
        for output in range(outputs):
            cost += load(table.bit_costs, item(table.picks, label * outputs + output))
        store(table.costs, label, cost)


@inline
def _select(lower: Lanes, upper: Lanes, state: int, metrics: Array, choices: Array) -> None:
    """A tie keeps the lower-numbered predecessor."""
    store(metrics, state, minimum(upper, lower))
    put(choices, state, bits(upper < lower))


@inline
def _butterflies(table: Branches, symmetric: bool, old: Array, new: Array, choices: Array) -> None:
    half, costs, labels = len(old) >> 1, table.costs, table.labels
    for state in range(half):
        lower, upper = load(old, state), load(old, state + half)
        a, b = load(costs, item(labels, 4 * state)), load(costs, item(labels, 4 * state + 1))
        c = b if symmetric else load(costs, item(labels, 4 * state + 2))
        d = a if symmetric else load(costs, item(labels, 4 * state + 3))
        _select(lower + a, upper + b, 2 * state, new, choices)
        _select(lower + c, upper + d, 2 * state + 1, new, choices)


@inline
def add_compare_select(table: Branches, old: Array, new: Array, choices: Array) -> None:
    """choices[s] gets the lanes whose survivor into state s comes from the upper predecessor."""
    if table.symmetric:
        _butterflies(table, True, old, new, choices)
    else:
        _butterflies(table, False, old, new, choices)


@inline
def start_in(state: Lanes, unreachable: float, metrics: Array) -> None:
    """Let each lane's paths start from its `state` only."""
    for row in range(len(metrics)):
        store(metrics, row, where(state == row, splat(0, metrics), unreachable))


@inline
def best_state(metrics: Array) -> tuple[Lanes, Lanes]:
    """The lowest state of the least metric, as int32, and that metric."""
    least = load(metrics, 0)
    best = splat(0, convert(least, np.int32))
    for state in range(1, len(metrics)):
        best = where(load(metrics, state) < least, state, best)
        least = minimum(load(metrics, state), least)
    return best, least

"""A random regular parity-check matrix without 4-cycles.

A store names such a code by its parameters alone, so the same parameters must always give the same
matrix. Python promises that of `random.Random.random`, the only source of chance here.
"""

import random

import numpy as np
from numpy.typing import NDArray

from eccsim.codes.matrix import Matrix
from eccsim.errors import InputError

_SPARE_SWAPS = 200_000
_MOST_PAIRS = 10_000_000


def why_impossible(n: int, column_weight: int, row_weight: int) -> str | None:
    rows, left = divmod(n * column_weight, row_weight)
    if left:
        return (
            f"n × column_weight = {n * column_weight} ones do not fill rows of {row_weight}; "
            "choose n so that row_weight divides it"
        )
    if row_weight <= column_weight:
        return f"row_weight ({row_weight}) must be above column_weight ({column_weight}), or the rate is 0"
    if row_weight * (column_weight - 1) >= rows or column_weight * (row_weight - 1) >= n:
        return (
            f"no {rows}×{n} matrix with weights {column_weight} and {row_weight} is free of 4-cycles; "
            "choose a larger n or smaller weights"
        )
    return None


def regular_matrix(n: int, column_weight: int, row_weight: int, seed: int) -> Matrix:
    """Join columns to rows at random, and then swap the rows of edges until none is on a short cycle."""
    chance = random.Random(seed).random
    edges = n * column_weight
    joined = np.argsort([chance() for _ in range(edges)], kind="stable") // row_weight
    row_of: list[int] = joined.tolist()
    members: list[list[int]] = (np.argsort(joined) // column_weight).reshape(-1, row_weight).tolist()

    def on_short_cycle(edge: int) -> bool:
        column = edge // column_weight
        neighbours = set(members[row_of[edge]]) - {column}
        return members[row_of[edge]].count(column) > 1 or any(
            other != edge and not neighbours.isdisjoint(members[row_of[other]])
            for other in range(column * column_weight, (column + 1) * column_weight)
        )

    def swap(one: int, two: int) -> None:
        for old, new in (one, two), (two, one):
            members[row_of[old]].remove(old // column_weight)
            members[row_of[old]].append(new // column_weight)
        row_of[one], row_of[two] = row_of[two], row_of[one]

    suspects, swaps = _suspects(joined.reshape(n, column_weight)), 0
    while suspects:
        if not on_short_cycle(edge := suspects[-1]):
            suspects.pop()
            continue
        if (swaps := swaps + 1) > edges + _SPARE_SWAPS:
            raise InputError(
                f"found no matrix of length {n} with weights {column_weight} and {row_weight} that is "
                'free of 4-cycles; choose a larger n or smaller weights, or give a "matrix"'
            )
        partner = int(chance() * edges)
        swap(edge, partner)
        if on_short_cycle(edge):
            swap(edge, partner)
        else:
            suspects.append(partner)
    return Matrix.from_entries((len(members), n), row_of, np.arange(edges) // column_weight)


def _suspects(rows: NDArray[np.int64]) -> list[int]:
    """In rising order, edges that include all those on a short cycle. `rows` has those of each column."""
    n, weight = rows.shape
    left, right = np.triu_indices(weight, 1)
    if n * left.size > _MOST_PAIRS:
        return list(range(rows.size))
    rows = np.sort(rows, axis=1)
    _, pair, count = np.unique(rows[:, left] * n + rows[:, right], return_inverse=True, return_counts=True)
    on_cycle = (count[pair].reshape(n, left.size) > 1) | (rows[:, left] == rows[:, right])
    return np.flatnonzero(np.repeat(on_cycle.any(axis=1), weight)).tolist()

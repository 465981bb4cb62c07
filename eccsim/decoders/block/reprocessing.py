"""The second half of ordered-statistics decoding: the cheapest codeword within a few flips of the basis.

A candidate's cost is the sum of |LLR| over the bits that differ from the hard decisions. A pattern is passed
over only if a lower bound on its cost shows that it cannot win, so the result is that of trying them all.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types

from eccsim.decoders.block.reliable_basis import Basis
from eccsim.simd.compile import inline, primitive
from eccsim.simd.memory import item, load, put, store
from eccsim.simd.operations import short_loop
from eccsim.simd.planes import FLOAT_LANES, Array


class Search(NamedTuple):
    flip_costs: Array
    """Of each bit of the basis, rising."""
    flip_parities: Array
    """[bit of the basis, word]: the parity bits that flip with it."""
    parity_costs: Array
    """[byte of the parity, its value]."""
    floors: Array
    """For each number of parity bits, the least that so many cost."""
    chosen: Array
    """The pattern so far, as rising bits of the basis. The next two have a row for each length of it."""
    costs: Array
    parities: Array
    best: Array
    """The cheapest pattern."""


def new_search(basis: Basis, order: int) -> Search:
    k, words = basis.free.size, len(basis.checks)
    return Search(
        np.zeros(k),
        np.zeros((k, words), np.int64),
        np.zeros((8 * words, 256)),
        np.zeros(basis.parity.size + 1),
        np.zeros(order, np.int64),
        np.zeros(order + 1),
        np.zeros((order + 1, words), np.int64),
        np.zeros(order, np.int64),
    )


@primitive
def _ones(_: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda _, builder, __, args: builder.ctpop(args[0])


@inline
def prepare_search(basis: Basis, sizes: Array, lane: int, search: Search) -> None:
    n, words, free = len(basis.positions), len(basis.columns), 0
    for rank in range(n):
        size = np.float64(item(sizes, item(basis.positions, rank) * FLOAT_LANES + lane))
        if free == len(basis.free) or item(basis.free, free) != rank:
            put(search.floors, rank - free + 1, item(search.floors, rank - free) + size)
            continue
        put(search.flip_costs, free, size)
        for word in range(words):
            short_loop()
            put(search.flip_parities, free * words + word, item(basis.columns[word], rank))
        free += 1
    for word in range(words):
        put(search.parities, word, item(basis.columns[word], n))
    for row in range(len(basis.parity)):
        size = np.float64(item(sizes, item(basis.positions, item(basis.parity, row)) * FLOAT_LANES + lane))
        _double_table(search.parity_costs[row >> 3], 1 << (row & 7), size)


@inline
def _double_table(table: Array, half: int, size: float) -> None:
    """The values from `half` on are those below it, with one more bit."""
    if half < 8:
        for value in range(half):
            short_loop()
            put(table, half + value, item(table, value) + size)
    for part in range(half // 8):
        short_loop()
        store(table, half // 8 + part, load(table, part) + size)


@inline
def _parity_cost(search: Search, word: int, parity: int) -> float:
    cost = 0.0
    for byte in range(8):
        cost += item(search.parity_costs, (8 * word + byte) * 256 + (parity >> 8 * byte & 255))
    return cost


@inline
def cheapest(search: Search) -> int:
    """Fills `best`, and gives its length. Patterns are tried from the shortest, and the first wins a tie."""
    k, words = search.flip_parities.shape
    least, best_flips = 0.0, 0
    for word in range(words):
        least += _parity_cost(search, word, item(search.parities, word))
    for flips in range(1, len(search.chosen) + 1):
        depth, bit = 0, 0
        while depth >= 0:
            left = flips - depth
            if left == 1:
                cost = _try_last_flips(search, depth, bit, least)
                least, best_flips = cost, flips if cost < least else best_flips
            elif bit + left <= k and item(search.costs, depth) + left * item(search.flip_costs, bit) < least:
                _flip(search, depth, bit)
                depth, bit = depth + 1, bit + 1
                continue
            depth -= 1
            bit = item(search.chosen, max(depth, 0)) + 1
    return best_flips


@inline
def _flip(search: Search, depth: int, bit: int) -> None:
    words = search.parities.shape[1]
    put(search.chosen, depth, bit)
    put(search.costs, depth + 1, item(search.costs, depth) + item(search.flip_costs, bit))
    for word in range(words):
        short_loop()
        parity = item(search.parities, depth * words + word) ^ item(search.flip_parities, bit * words + word)
        put(search.parities, (depth + 1) * words + word, parity)


@inline
def _try_last_flips(search: Search, depth: int, first: int, least: float) -> float:
    """Ends the pattern with each bit from `first` on. Gives the new least cost."""
    k, words = search.flip_parities.shape
    before, parities, low = (
        item(search.costs, depth),
        search.parities[depth],
        item(search.parities, depth * words),
    )
    for bit in range(first, k):
        cost = before + item(search.flip_costs, bit)
        if cost >= least:
            break
        weight = _ones(low ^ item(search.flip_parities, bit * words))
        for word in range(1, words):
            short_loop()
            weight += _ones(item(parities, word) ^ item(search.flip_parities, bit * words + word))
        if cost + item(search.floors, weight) >= least:
            continue
        for word in range(words):
            short_loop()
            cost += _parity_cost(
                search, word, item(parities, word) ^ item(search.flip_parities, bit * words + word)
            )
        if cost < least:
            least = cost
            put(search.chosen, depth, bit)
            for flip in range(depth + 1):
                short_loop()
                put(search.best, flip, item(search.chosen, flip))
    return least

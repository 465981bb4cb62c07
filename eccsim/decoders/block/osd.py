"""Ordered-statistics decoding (Fossorier and Lin, 1995)."""

from functools import lru_cache
from itertools import accumulate
from math import comb
from typing import NamedTuple

import numpy as np
from pydantic import Field

from eccsim import parameters
from eccsim.codes.block import BlockCode
from eccsim.codes.code import Code
from eccsim.codes.spectrum import ENUMERABLE
from eccsim.decoders.block.reliable_basis import (
    Basis,
    find_syndrome,
    new_basis,
    rank_positions,
    reduce_columns,
)
from eccsim.decoders.decoder import Decoder
from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, load, put, store, vectors
from eccsim.simd.moves import fill_rows
from eccsim.simd.operations import bits, lowest_bit, magnitude, short_loop
from eccsim.simd.planes import FLOAT_LANES, Array, by_group, group_of, planes
from eccsim.simd.stage import Stage

LONGEST = 2048
MOST_PATTERNS = 10**9


class Reprocessing(NamedTuple):
    """A candidate flips some bits of the basis, and the parity bits that go with them.

    Its cost is the sum of |LLR| over the bits that differ from the hard decisions.
    """

    free_costs: Array
    parity_costs: Array
    """[byte of the parity, its value]."""
    chosen: Array
    """Places in `Basis.free`, rising. The next two have a row for each number of those."""
    costs: Array
    parities: Array
    best: Array
    """The cheapest candidate's `chosen`."""


class Osd(Decoder):
    """Ordered-statistics decoding of any block code of up to 2,048 bits.

    It takes hard decisions on the k most reliable independent positions, encodes them with every pattern of
    up to `order` flips, and picks the likeliest of those codewords. With order = k it is maximum likelihood.
    """

    counts_ml_errors = True

    class Parameters(parameters.Parameters):
        order: int = Field(2, ge=0, le=LONGEST, description="the most flips in the most reliable basis")

    def __init__(self, code: BlockCode, parameters: Parameters) -> None:
        self.prepare(code, "soft", FLOAT_LANES)
        basis = new_basis(code.independent_checks)
        self._order, words = min(parameters.order, basis.free.size), len(basis.checks)
        self.maximum_likelihood = self._order == basis.free.size <= ENUMERABLE
        self.word, self.accepted = planes(code.length), planes(1)
        search = Reprocessing(
            np.zeros(basis.free.size),
            np.zeros((8 * words, 256)),
            np.zeros(self._order, np.int64),
            np.zeros(self._order + 1),
            np.zeros((self._order + 1, words), np.int64),
            np.zeros(self._order, np.int64),
        )
        llrs, sizes = self.llrs[0], vectors(code.length, np.float32)
        self.each_group = [Stage(_decode, llrs, sizes, basis, search, by_group(self.word, llrs))]
        self.after_batch = [*code.extractor(self.word, self.message), fill_rows(self.accepted, 1)]

    def radius(self) -> int:
        """Up to `order` errors leave the sent word among the candidates."""
        return min(self._order, ((self.code.distance() or 0) - 1) // 2)

    @classmethod
    def treats_words_alike(cls, code: Code, parameters: Parameters, ties: bool) -> bool:
        return True

    @classmethod
    def misfit(cls, code: Code, parameters: Parameters) -> str | None:
        if not isinstance(code, BlockCode):
            return "it decodes only block codes"
        if code.length > LONGEST:
            return f"it is for codes of up to {LONGEST:,} bits, and this one has {code.length:,}"
        if min(parameters.order, code.k) > (highest := _highest_order(code.k)):
            return (
                f"with k = {code.k:,}, order = {parameters.order:,} means over {MOST_PATTERNS:,} patterns"
                f" for each frame, and would never finish; use order = {highest} or less"
            )
        return None


@lru_cache(maxsize=64)
def _highest_order(k: int) -> int:
    patterns = accumulate(comb(k, flips) for flips in range(k + 1))
    return next((order - 1 for order, count in enumerate(patterns) if count > MOST_PATTERNS), k)


@kernel
def _decode(frame: int, llrs: Array, sizes: Array, basis: Basis, search: Reprocessing, word: Array) -> None:
    group, n, ranked = group_of(frame, llrs), len(llrs), False
    for position in range(n):
        store(sizes, position, magnitude(load(llrs, position)))
        word[position, group] = bits(load(llrs, position) < 0)
    for lane in range(FLOAT_LANES):
        if not find_syndrome(basis, llrs, lane):
            continue
        if not ranked:
            rank_positions(sizes, basis.ranks)
            ranked = True
        reduce_columns(basis, lane)
        _tabulate_costs(basis, sizes, lane, search)
        flips = _cheapest(basis, search)
        for flip in range(flips):
            word[basis.positions[basis.free[search.best[flip]]], group] ^= 1 << lane
        for part in range(len(basis.columns)):
            parity = basis.columns[part, n]
            for flip in range(flips):
                parity ^= basis.columns[part, basis.free[search.best[flip]]]
            while parity:
                word[basis.positions[basis.parity[64 * part + lowest_bit(parity)]], group] ^= 1 << lane
                parity &= parity - 1


@inline
def _tabulate_costs(basis: Basis, sizes: Array, lane: int, search: Reprocessing) -> None:
    for index in range(len(basis.free)):
        put(
            search.free_costs,
            index,
            item(sizes, item(basis.positions, item(basis.free, index)) * FLOAT_LANES + lane),
        )
    for row in range(len(basis.parity)):
        size = np.float64(item(sizes, item(basis.positions, item(basis.parity, row)) * FLOAT_LANES + lane))
        table, half = search.parity_costs[row >> 3], 1 << (row & 7)
        if half < 8:
            for value in range(half):
                short_loop()
                put(table, half + value, item(table, value) + size)
        for part in range(half // 8):
            short_loop()
            store(table, half // 8 + part, load(table, part) + size)


@inline
def _parity_cost(search: Reprocessing, part: int, parity: int) -> float:
    cost = 0.0
    for byte in range(8):
        cost += item(search.parity_costs, (8 * part + byte) * 256 + (parity >> 8 * byte & 255))
    return cost


@inline
def _cheapest(basis: Basis, search: Reprocessing) -> int:
    """Tries the patterns by their number of flips, and gives that of the cheapest. The first wins a tie.

    Flips get dearer along the basis, so once they alone cost as much as the best candidate, all later
    patterns of that branch do too. Leaving those out changes no result.
    """
    columns, words, k = basis.columns, len(basis.columns), len(basis.free)
    least, best_flips = 0.0, 0
    for part in range(words):
        put(search.parities, part, item(columns[part], len(basis.positions)))
        least += _parity_cost(search, part, item(search.parities, part))
    for flips in range(1, len(search.chosen) + 1):
        depth, index = 0, 0
        while depth >= 0:
            left = flips - depth
            if index + left > k or item(search.costs, depth) + left * item(search.free_costs, index) >= least:
                depth -= 1
                index = item(search.chosen, max(depth, 0)) + 1
                continue
            put(search.chosen, depth, index)
            cost, rank = item(search.costs, depth) + item(search.free_costs, index), item(basis.free, index)
            index += 1
            if left > 1:
                for part in range(words):
                    short_loop()
                    parity = item(search.parities, depth * words + part) ^ item(columns[part], rank)
                    put(search.parities, (depth + 1) * words + part, parity)
                depth += 1
                put(search.costs, depth, cost)
                continue
            for part in range(words):
                parity = item(search.parities, depth * words + part) ^ item(columns[part], rank)
                cost += _parity_cost(search, part, parity)
                if cost >= least:
                    break
            else:
                least, best_flips = cost, flips
                for flip in range(flips):
                    short_loop()
                    put(search.best, flip, item(search.chosen, flip))
    return best_flips

"""Ordered-statistics decoding (Fossorier and Lin, 1995)."""

from functools import lru_cache
from itertools import accumulate
from math import comb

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
from eccsim.decoders.block.reprocessing import Search, cheapest, new_search, prepare_search
from eccsim.decoders.decoder import Decoder
from eccsim.simd.compile import kernel
from eccsim.simd.memory import load, store, vectors
from eccsim.simd.moves import fill_rows
from eccsim.simd.operations import bits, lowest_bit, magnitude
from eccsim.simd.planes import FLOAT_LANES, Array, by_group, group_of, planes
from eccsim.simd.stage import Stage

LONGEST = 2048
MOST_PATTERNS = 10**9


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
        self._order = min(parameters.order, basis.free.size)
        self.maximum_likelihood = self._order == basis.free.size <= ENUMERABLE
        self.word, self.accepted = planes(code.length), planes(1)
        search = new_search(basis, self._order)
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
def _decode(frame: int, llrs: Array, sizes: Array, basis: Basis, search: Search, word: Array) -> None:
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
        prepare_search(basis, sizes, lane, search)
        best = search.best[: cheapest(search)]
        for bit in best:
            word[basis.positions[basis.free[bit]], group] ^= 1 << lane
        for part in range(len(basis.columns)):
            parity = basis.columns[part, n]
            for bit in best:
                parity ^= search.flip_parities[bit, part]
            while parity:
                word[basis.positions[basis.parity[64 * part + lowest_bit(parity)]], group] ^= 1 << lane
                parity &= parity - 1

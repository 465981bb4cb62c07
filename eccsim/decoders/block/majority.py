"""Reed's majority logic, on bit planes."""

from math import comb

import numpy as np

from eccsim import parameters
from eccsim.codes.code import Code
from eccsim.codes.reed_muller import ReedMuller, evaluate
from eccsim.decoders.decoder import Decoder
from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import load, store
from eccsim.simd.operations import lowest_bit, splat
from eccsim.simd.planes import BATCH, Array, Planes, count_up, planes
from eccsim.simd.stage import Stage
from eccsim.simd.vector import Lanes


class Majority(Decoder):
    """Majority logic for Reed–Muller codes, on hard decisions. A tied vote gives 1."""

    takes_puncturing = False

    class Parameters(parameters.Parameters):
        pass

    def __init__(self, code: ReedMuller, parameters: Parameters) -> None:
        self.prepare(code, "hard", BATCH)
        degree_starts = np.cumsum([0] + [comb(code.m, degree) for degree in range(code.r + 1)])
        scratch = planes(code.n), planes(code.n), planes(code.m + 1)
        self.each_group = [
            Stage(_majority, code.monomials, degree_starts, self.received, *scratch, self.message)
        ]

    def radius(self) -> int:
        return ((self.code.distance() or 0) - 1) // 2

    @classmethod
    def misfit(cls, code: Code, parameters: Parameters) -> str | None:
        return None if isinstance(code, ReedMuller) else "it decodes only Reed–Muller codes"


@inline
def _vote(word: Planes, variables: int, degree: int, counter: Planes) -> Lanes:
    """Each setting of the other variables votes with the word's sum over all settings of these."""
    others, digits = (len(word) - 1) & ~variables, lowest_bit(len(word)) - degree + 1
    for digit in range(digits):
        store(counter, digit, splat(0, counter))
    fixed = 0
    for _ in range(len(word) >> degree):
        total, free = load(word, fixed), variables
        while free:
            total ^= load(word, fixed | free)
            free = (free - 1) & variables
        count_up(counter, 0, digits, total)
        fixed = (fixed - others) & others
    return load(counter, digits - 1) | load(counter, max(digits - 2, 0))  # all of the votes, or half


@kernel
def _majority(
    _: int,
    monomials: Array,
    degree_starts: Array,
    received: Planes,
    rest: Planes,
    found: Planes,
    counter: Planes,
    message: Planes,
) -> None:
    """Decide the terms of the highest degree, remove them from the word, and go down a degree."""
    word = received
    for degree in range(len(degree_starts) - 2, -1, -1):
        first, end = degree_starts[degree], degree_starts[degree + 1]
        for term in range(first, end):
            store(message, term, _vote(word, np.int64(monomials[term]), degree, counter))
        if degree:
            evaluate(monomials, message, first, end, found)
            for point in range(len(word)):
                store(rest, point, load(word, point) ^ load(found, point))
            word = rest

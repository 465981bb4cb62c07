"""Reed–Muller codes."""

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, product
from math import comb, prod
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from eccsim import parameters
from eccsim.codes.block import BlockCode
from eccsim.codes.gf2 import multiply, selection
from eccsim.codes.matrix import Matrix
from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import load, store
from eccsim.simd.operations import splat
from eccsim.simd.planes import Array, Planes, planes
from eccsim.simd.stage import Stage

LISTED_ONES = 1 << 20
"""Bit flipping gets the minimum-weight checks if they have at most this many ones in all."""


class ReedMuller(BlockCode):
    """RM(r, m): the values of the Boolean polynomials of degree at most r in m variables.

    Code bit i is the value where variable j is bit j − 1 of i. The message lists the coefficients by
    degree and then in dictionary order: 1, x₁, …, xₘ, x₁x₂, x₁x₃, …
    """

    class Parameters(parameters.Parameters):
        r: int = Field(ge=0, le=16, description="the order")
        m: int = Field(ge=1, le=16, description="the length is 2^m")

        @model_validator(mode="after")
        def _order_fits(self) -> Self:
            if self.r > self.m:
                raise ValueError(f"there is no RM({self.r}, {self.m}): the order r is at most m")
            return self

    def __init__(self, parameters: Parameters) -> None:
        self.r, self.m = parameters.r, parameters.m
        self.monomials = _monomials(self.r, self.m)
        self.k, self.length = self.monomials.size, 1 << self.m
        self.sent = np.arange(self.length, dtype=np.uint32)

    def encoder(self, message: Planes, codeword: Planes) -> list[Stage]:
        return [Stage(_encode, self.monomials, message, codeword)]

    def extractor(self, word: Planes, message: Planes) -> list[Stage]:
        # The transform is its own inverse, and a coefficient needs only the points of weight ≤ r.
        coefficients = planes(self.length)
        return [
            Stage(_encode, self.sent, word, coefficients),
            multiply(selection(self.length, self.monomials), coefficients, message),
        ]

    @cached_property
    def checks(self) -> Matrix:
        """The generator of the dual code, RM(m − r − 1, m)."""
        dual = _monomials(self.m - self.r - 1, self.m)
        return Matrix.from_rows(self.length, (np.flatnonzero(self.sent & term == term) for term in dual))

    @property
    def check_ones(self) -> int:
        return sum(comb(self.m, degree) << (self.m - degree) for degree in range(self.m - self.r))

    @cached_property
    def flipping_checks(self) -> Matrix:
        """The dual's words of least weight, which are the flats of dimension r + 1, if they are few."""
        m, dimension = self.m, self.r + 1
        subspaces = prod((1 << m) - (1 << i) for i in range(dimension)) // prod(
            (1 << dimension) - (1 << i) for i in range(dimension)
        )
        if not 0 < subspaces << m <= LISTED_ONES:
            return self.checks
        flats = np.concatenate(list(_flats(dimension, m)))
        return Matrix.from_entries(
            (len(flats), self.length), np.arange(flats.size) >> dimension, flats.ravel()
        )

    def distance(self) -> int:
        return 1 << (self.m - self.r)


def _monomials(degree: int, m: int) -> NDArray[np.uint32]:
    """Each as the set of its variables, in bits."""
    terms = (term for size in range(degree + 1) for term in combinations(range(m), size))
    return np.array([sum(1 << variable for variable in term) for term in terms], np.uint32)


def _flats(dimension: int, m: int) -> Iterator[NDArray[np.int64]]:
    """For each subspace, found by its basis in reduced echelon form, its cosets as rows."""
    points = np.arange(1 << m)
    for leading in combinations(range(m), dimension):
        off_pivots = points[points & sum(1 << bit for bit in leading) == 0]
        choices = [off_pivots[off_pivots < 1 << bit] | 1 << bit for bit in leading]
        for basis in product(*choices):
            span = np.zeros(1, np.int64)
            for vector in basis:
                span = np.concatenate([span, span ^ vector])
            yield off_pivots[:, None] ^ span


@inline
def evaluate(monomials: Array, message: Planes, first: int, end: int, values: Planes) -> None:
    """The values of the polynomial that has the terms `first` to `end` of the message."""
    for point in range(len(values)):
        store(values, point, splat(0, values))
    for term in range(first, end):
        store(values, monomials[term], load(message, term))
    variable = 1
    while variable < len(values):
        for point in range(len(values)):
            if point & variable:
                store(values, point, load(values, point) ^ load(values, point ^ variable))
        variable *= 2


@kernel
def _encode(_: int, monomials: Array, message: Planes, codeword: Planes) -> None:
    evaluate(monomials, message, 0, len(monomials), codeword)

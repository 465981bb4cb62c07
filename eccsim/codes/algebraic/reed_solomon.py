"""Reed–Solomon codes, sent as bits."""

from math import gcd
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from eccsim import limits, parameters
from eccsim.codes.algebraic.field import LARGEST, field_for
from eccsim.codes.algebraic.polynomial_code import PolynomialCode
from eccsim.codes.algebraic.polynomials import OptionalPolynomial, written
from eccsim.errors import InputError


class ReedSolomon(PolynomialCode):
    """The Reed–Solomon code whose words have the n − k roots βᶠ, βᶠ⁺¹, …, where β = α^root_step.

    Symbol i is the coefficient of xⁿ⁻¹⁻ⁱ, and is sent top bit first. The message comes first. An n below
    2ᵐ − 1 is shortened. A CRC takes its bits from the k symbols.
    """

    class Parameters(parameters.Parameters):
        n: int = Field(ge=2, lt=1 << LARGEST, description="the length, in symbols")
        k: int = Field(ge=1, description="message symbols")
        symbol_bits: int | None = Field(
            None, ge=2, le=LARGEST, description="m; by default the least that fits n"
        )
        primitive: OptionalPolynomial = Field(
            None, description='the field\'s polynomial, as "0x187"; by default the usual one'
        )
        first_root: int = Field(1, ge=0, lt=1 << LARGEST, description="f, the power of β at the first root")
        root_step: int = Field(1, ge=1, lt=1 << LARGEST, description="the power of α that is β")

        @model_validator(mode="after")
        def _has_parity(self) -> Self:
            if self.k >= self.n:
                raise ValueError(f"k = {self.k:,} must be below n = {self.n:,}; both count symbols, not bits")
            return self

    def __init__(self, parameters: Parameters) -> None:
        self.field = field = field_for(parameters.n, parameters.primitive, parameters.symbol_bits)
        self.symbols, self.symbol_bits = parameters.n, field.m
        self.first_root, self.root_step = parameters.first_root, parameters.root_step
        self.roots = parameters.n - parameters.k
        self.t, self.designed_distance = self.roots // 2, self.roots + 1
        if self.symbols * field.m > limits.BLOCK_LENGTH:
            raise InputError(
                f"n = {self.symbols:,} symbols are {self.symbols * field.m:,} bits, and the limit is"
                f" {limits.BLOCK_LENGTH:,}; lower n"
            )
        if (period := field.order // gcd(self.root_step, field.order)) < self.symbols:
            raise InputError(
                f"root_step = {self.root_step} makes β repeat after {period:,} powers, fewer than n ="
                f" {self.symbols:,}; it is the exponent in β = α^root_step, so choose one that shares no"
                f" factor with {field.order:,}"
            )
        self._exponents = (self.first_root + np.arange(self.roots)) * self.root_step % field.order
        self.polynomial = field.with_roots(self._exponents.tolist())
        """g(x), the highest power first."""
        places = np.arange(field.m)[::-1]
        multiples = field.times_power(self.polynomial[1:], places[:, None])
        responses = (multiples[:, :, None] >> places & 1).astype(np.uint8).reshape(field.m, -1)
        self._lay_out(parameters.k * field.m, responses)

    @property
    def check_ones(self) -> int:
        """At most."""
        return self.remainder_bits * self.length

    def _check_rows(self) -> list[NDArray[np.intp]]:
        """Each bit of the word's value at each root."""
        degrees, places = np.divmod(np.arange(self.length)[::-1], self.symbol_bits)
        terms = (self.field.times_power(1, root * degrees + places) for root in self._exponents)
        return [np.flatnonzero(term >> bit & 1) for term in terms for bit in range(self.symbol_bits)]

    def properties(self) -> dict[str, str]:
        last, base = self.first_root + self.roots - 1, "α" if self.root_step == 1 else f"(α^{self.root_step})"
        return {
            "field": f"GF(2^{self.field.m}), from {written(self.field.polynomial)}",
            "symbols": f"({self.symbols}, {self.symbols - self.roots}), at distance {self.designed_distance}",
            "roots": f"{base}^{self.first_root} to {base}^{last}",
            "corrects": f"{self.t:,} symbol{'s' * (self.t != 1)}",
            **{f"{name} in bits": value for name, value in super().properties().items()},
        }

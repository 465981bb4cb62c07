"""Binary BCH codes."""

from typing import Any, Self

from pydantic import Field, model_validator

from eccsim import parameters
from eccsim.codes.algebraic.field import LARGEST, GaloisField, field_for
from eccsim.codes.algebraic.polynomial_code import BinaryPolynomialCode
from eccsim.codes.algebraic.polynomials import OptionalPolynomial, degree, product, written
from eccsim.errors import InputError


class Bch(BinaryPolynomialCode):
    """The narrow-sense binary BCH code that corrects t errors: its words have the roots α, α², …, α²ᵗ.

    Bit i is the coefficient of xⁿ⁻¹⁻ⁱ, and the message comes first. An n below 2ᵐ − 1 is shortened.
    """

    payload_key = "k"
    first_root = root_step = 1

    class Parameters(parameters.Parameters):
        n: int = Field(
            ge=3,
            le=1 << LARGEST,
            description="the length before any extension; 2^m is taken as 2^m − 1 if the code is extended",
        )
        k: int | None = Field(None, ge=1, description="message bits")
        t: int | None = Field(
            None, ge=1, description="the errors that it corrects; by default all that k allows"
        )
        extended: bool = Field(False, description="add an overall parity bit")
        primitive: OptionalPolynomial = Field(
            None,
            description='the field\'s polynomial, as "0x11d"; by default the usual one of the least field',
        )

        @model_validator(mode="after")
        def _has_a_size(self) -> Self:
            if self.k is None and self.t is None:
                raise ValueError("give k, the message bits, or t, the errors that it corrects")
            if self.n >> LARGEST and not self.extended:
                raise ValueError(f"n is at most {self.n - 1:,}, unless extended = true")
            return self

    @classmethod
    def holding(cls, parameters: Any, overhead: int, bits_per_symbol: int) -> Self:
        return cls(parameters, overhead)

    def __init__(self, parameters: Parameters, overhead: int = 0) -> None:
        n, self.extended = parameters.n, parameters.extended
        larger_field = parameters.primitive and degree(int(parameters.primitive, 16)) >= n.bit_length()
        if n.bit_count() == 1 and self.extended and not larger_field:
            n -= 1
        self._perhaps_extended = n.bit_count() == 1 and not larger_field
        self.field = field_for(n, parameters.primitive)
        sizes = _message_sizes(self.field, n)
        self.t = _chosen_t(parameters, overhead, sizes)
        self._best_t = max(t for t, k in sizes.items() if k == sizes[self.t])
        self.roots = 2 * self.t
        """Consecutive powers of α at which every word is 0."""
        polynomial = 1
        for conjugates in {tuple(self.field.conjugates(root)) for root in range(1, self.roots, 2)}:
            minimal = self.field.with_roots(list(conjugates))
            polynomial = product(polynomial, int("".join(map(str, minimal)), 2))
        self._generate(n, polynomial)

    @property
    def designed_distance(self) -> int:
        return self.roots + 1 + self.extended

    def properties(self) -> dict[str, str]:
        removed = self.field.order + self.extended - self.length
        return {
            "field": f"GF(2^{self.field.m}), from {written(self.field.polynomial)}",
            **({"shortened from": f"({self.length + removed}, {self.k + removed})"} if removed else {}),
            "corrects": f"{self.t:,} bit{'s' * (self.t > 1)}",
            "designed distance": str(self.designed_distance),
            **super().properties(),
        }

    def warnings(self) -> list[str]:
        found = []
        if self._best_t > self.t:
            found.append(
                f"t = {self.t} gives the same code as t = {self._best_t}, but its decoders stop at {self.t}"
                f" errors; set t = {self._best_t} to correct all that it can"
            )
        if self._perhaps_extended:
            found.append(
                f"n = {self.length:,} is shortened from {self.field.order:,}; for the extended code of that"
                " length set extended = true, or else name the field with primitive"
            )
        return found


def _message_sizes(field: GaloisField, n: int) -> dict[int, int]:
    """k for each t that leaves any."""
    sizes, k = {}, n
    for t in range(1, (field.order + 1) // 2):
        conjugates = field.conjugates(2 * t - 1)
        k -= len(conjugates) if conjugates[0] == 2 * t - 1 else 0
        if k < 1:
            break
        sizes[t] = k
    if not sizes:
        raise InputError(f"n = {n} leaves no message bits beside {field.m} parity bits; raise n")
    return sizes


def _chosen_t(parameters: Bch.Parameters, overhead: int, sizes: dict[int, int]) -> int:
    n, k, t = parameters.n, parameters.k, parameters.t
    if t is not None and t not in sizes:
        raise InputError(f"t = {t:,} leaves no message bits in n = {n:,}; t is at most {max(sizes):,}")
    if k is None or (t is not None and sizes[t] == k + overhead):
        assert t is not None
        return t
    beside = f" beside {overhead:,} bits of overhead" if overhead else ""
    if t is not None:
        raise InputError(
            f"n = {n:,} and t = {t:,} give k = {sizes[t] - overhead:,}{beside}, and not {k:,}; remove k or t"
        )
    best = {size - overhead: t for t, size in sizes.items()}
    if k in best:
        return best[k]
    nearest = max((size for size in best if size < k), default=0), min(filter(k.__lt__, best), default=0)
    listed = [f"k = {size:,} (t = {best[size]:,})" for size in nearest if size > 0]
    way_out = (
        f"the nearest {'are' if len(listed) > 1 else 'is'} {' and '.join(listed)}" if listed else "raise n"
    )
    if parameters.extended and k + 1 in best and n.bit_count() > 1:
        way_out += f"; n does not count the overall parity bit, so for ({n}, {k}) write n = {n - 1}"
    raise InputError(f"no BCH code with n = {n:,} has k = {k:,}{beside}; {way_out}")

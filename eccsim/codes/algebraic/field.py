"""The fields GF(2ᵐ). An element is an integer whose bit j is the coefficient of αʲ."""

from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from eccsim.codes.algebraic.polynomials import degree, other_reading, powers_of_x, written
from eccsim.errors import InputError
from eccsim.simd.planes import Array

LARGEST = 16
_USUAL = 0x7, 0xB, 0x13, 0x25, 0x43, 0x89, 0x11D, 0x211, 0x409, 0x805, 0x1053, 0x201B, 0x4443, 0x8003, 0x1100B
USUAL = dict(enumerate(_USUAL, 2))
"""For each m, the primitive polynomial that textbooks list."""


class GaloisField(NamedTuple):
    """Kernels take it as it is."""

    m: int
    polynomial: int
    order: int
    """Of α: 2ᵐ − 1."""
    powers: Array
    """αⁱ over two periods, so that a sum of two logarithms needs no reduction."""
    logs: Array
    windows: Array
    """Bit b of a·αⁱ is the parity of a & windows[i + shifts[b]], for i below the order."""
    shifts: Array

    def times_power(self, elements: ArrayLike, exponents: ArrayLike) -> Array:
        elements = np.asarray(elements)
        return np.where(elements, self.powers[self.logs[elements] + np.mod(exponents, self.order)], 0)

    def with_roots(self, exponents: list[int]) -> Array:
        """The coefficients of Π (x − αᵉ), the highest power first."""
        found = np.zeros(len(exponents) + 1, np.int64)
        found[0] = 1
        for count, exponent in enumerate(exponents, 1):
            found[1 : count + 1] ^= self.times_power(found[:count], exponent)
        return found

    def conjugates(self, exponent: int) -> list[int]:
        """The exponents of the roots of αᵉ's minimal polynomial."""
        return sorted({(exponent << doublings) % self.order for doublings in range(self.m)})


def field_for(symbols: int, primitive: str | None, m: int | None = None) -> GaloisField:
    """The field of the polynomial, or of m bits, or else the least that has a place for each symbol."""
    least = max(symbols.bit_length(), 2)
    polynomial = USUAL[m or least] if primitive is None else int(primitive, 16)
    if not _is_primitive(polynomial) or degree(polynomial) < least or m not in (None, degree(polynomial)):
        raise InputError(_why_not(polynomial, symbols, least, m))
    return _field(polynomial)


def _why_not(polynomial: int, symbols: int, least: int, m: int | None) -> str:
    if m is not None and m < least:
        return (
            f"n = {symbols:,}, but with symbol_bits = {m} a word has at most {(1 << m) - 1:,} symbols;"
            f" lower n, or set symbol_bits = {least}"
        )

    def fits(other: int) -> bool:
        return degree(other) == (m or least) and _is_primitive(other)

    own = degree(polynomial)
    if m not in (None, own):
        rule = f"has degree {own}, but symbol_bits = {m}"
    elif own > LARGEST:
        rule = f"has degree {own:,}, and the largest field is GF(2^{LARGEST})"
    elif own < least:
        rule = f"has degree {own}, but n = {symbols:,} needs a field of degree {least} or more"
    else:
        rule = f"is not primitive: the powers of x do not run through all {(1 << own) - 1:,} nonzero elements"
    way_out = f'remove it to use "{USUAL[m or least]:#x}"{other_reading(polynomial, fits)}'
    return f"primitive = {written(polynomial)} {rule}; {way_out}"


@lru_cache(maxsize=32)
def _is_primitive(polynomial: int) -> bool:
    if not 2 <= degree(polynomial) <= LARGEST or not polynomial & 1:
        return False
    order = (1 << degree(polynomial)) - 1
    return 1 not in islice(powers_of_x(polynomial), 1, order)


@lru_cache(maxsize=32)
def _field(polynomial: int) -> GaloisField:
    m = degree(polynomial)
    order = (1 << m) - 1
    powers = np.tile(np.fromiter(powers_of_x(polynomial), np.int32, order), 2)
    logs = np.zeros(order + 1, np.int32)
    logs[powers[:order]] = np.arange(order)
    # Each bit of αⁱ runs through one sequence as i rises, from a start of its own. Bit b's is 1 at αᵇ alone.
    windows = np.zeros(2 * order, np.uint16)
    for place in range(m):
        windows |= (np.roll(powers, -place) & 1).astype(np.uint16) << place
    shifts = np.array([np.argmax(windows == 1 << bit) for bit in range(m)])
    return GaloisField(m, polynomial, order, powers, logs, windows, shifts)

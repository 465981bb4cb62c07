"""Polynomials over GF(2ᵐ) on bit planes, for 512 frames at once.

A coefficient takes whole bytes of planes, the lowest bit first, and the planes above its bits stay 0.
"""

import numpy as np

from eccsim.codes.algebraic.division import SUMS, sum_of, tabulate
from eccsim.codes.algebraic.field import GaloisField
from eccsim.simd.compile import inline
from eccsim.simd.memory import item, load, store
from eccsim.simd.operations import lowest_bit, short_loop, splat
from eccsim.simd.planes import Array, Planes, planes
from eccsim.simd.vector import Lanes


def polynomial(terms: int, bits: int) -> Array:
    """Zeros, as [term, bit, lanes]. The term's number is its power."""
    width = -(-bits // 8) * 8
    return planes(terms * width).reshape(terms, width, -1)


def tables_for(coefficients: Array) -> Array:
    """Room for `tabulate_terms`, as [term, row, lanes]."""
    return polynomial(len(coefficients), coefficients.shape[1] // 8 * SUMS)


@inline
def blend(chosen: Lanes, yes: Lanes, no: Lanes) -> Lanes:
    return (chosen & yes) | (~chosen & no)


@inline
def clear(rows: Array) -> None:
    for row in range(rows.size // 8):
        store(rows, row, splat(0, rows))


@inline
def tabulate_terms(coefficients: Array, terms: int, tables: Array) -> None:
    for byte in range(terms * coefficients.shape[1] // 8):
        tabulate(coefficients, 8 * byte, tables, SUMS * byte)


@inline
def add_exponents(field: GaloisField, a: int, b: int) -> int:
    return a + b - field.order if a + b >= field.order else a + b


@inline
def value_bit(
    field: GaloisField, tables: Array, first: int, end: int, stride: int, at: int, bit: int
) -> Lanes:
    """One bit of the sum of the terms in range(first, end, stride), at x = α^at. `first` is 0 or 1.

    Multiplying by a constant is linear, so the bit is a sum of planes that is the same in every lane.
    """
    total, rows, shift = splat(0, tables), tables.shape[1], item(field.shifts, bit)
    advance = at if stride == 1 else add_exponents(field, at, at)
    for byte in range(rows // SUMS):
        exponent, start = first * at, first * rows + byte * SUMS
        while start < end * rows:
            short_loop()
            total ^= sum_of(tables, start, np.int64(item(field.windows, exponent + shift)) >> 8 * byte)
            exponent, start = add_exponents(field, exponent, advance), start + stride * rows
    return total


@inline
def product_term(field: GaloisField, a: Array, terms: int, b: Array, power: int, wide: Planes) -> None:
    """The coefficient of x^power in a(x)·b(x), in the first m of the 2m planes of `wide`."""
    m, width = field.m, a.shape[1]
    clear(wide)
    for i in range(m):
        for j in range(m):
            total = load(wide, i + j)
            for term in range(min(terms, power + 1)):
                short_loop()
                total ^= load(a, term * width + i) & load(b, (power - term) * width + j)
            store(wide, i + j, total)
    for high in range(2 * m - 2, m - 1, -1):
        _add_overflow(field, load(wide, high), wide, high - m)


@inline
def fill_multiples(field: GaloisField, element: Planes, multiples: Planes) -> None:
    """The planes from m·i on become element·αⁱ: the matrix that multiplies by each lane's element."""
    m = field.m
    for bit in range(m):
        store(multiples, bit, load(element, bit))
    for first in range(m, m * m, m):
        store(multiples, first, splat(0, multiples))
        for bit in range(1, m):
            short_loop()
            store(multiples, first + bit, load(multiples, first - m + bit - 1))
        _add_overflow(field, load(multiples, first - 1), multiples, first)


@inline
def _add_overflow(field: GaloisField, plane: Lanes, target: Planes, first: int) -> None:
    """Adds αᵐ, which is the lower terms of the field's polynomial, where the plane is set."""
    taps = field.polynomial & field.order
    while taps:
        row = first + lowest_bit(taps)
        store(target, row, load(target, row) ^ plane)
        taps &= taps - 1

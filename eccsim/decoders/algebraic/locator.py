"""From a word's remainder to its error locator Λ(x), whose roots are the inverses of the errors' places."""

from typing import NamedTuple

import numpy as np

from eccsim.codes.algebraic.field import GaloisField
from eccsim.decoders.algebraic.sliced_field import (
    blend,
    clear,
    fill_multiples,
    polynomial,
    product_term,
    tabulate_terms,
    value_bit,
)
from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, load, put, store, vectors
from eccsim.simd.operations import bits, mask, maximum, short_loop, splat, where
from eccsim.simd.planes import BATCH, FLOAT_LANES, Array, Planes, any_set, by_group, planes
from eccsim.simd.vector import Lanes

GROUPS = BATCH // FLOAT_LANES


class Locator(NamedTuple):
    syndromes: Array
    coefficients: Array
    """Of Λ(x), up to a factor. It has the erasures' roots too."""
    lengths: Array
    """For each frame, the roots that Λ(x) must have."""
    erasures: Array
    """For each frame, its erased symbols."""
    terms: Array
    """One number: the coefficients that any frame has in use."""
    pending: Planes
    """The frames that are no codewords, and may yet be corrected."""
    accepted: Planes


def new_locator(field: GaloisField, roots: int, most: int) -> Locator:
    """For up to `most` errors and erasures."""
    counts = vectors(GROUPS, np.int32), vectors(GROUPS, np.int32), np.zeros(1, np.int64)
    return Locator(polynomial(roots, field.m), polynomial(most + 1, field.m), *counts, planes(1), planes(1))


class Registers(NamedTuple):
    """What Berlekamp–Massey keeps beside Λ(x)."""

    correction: Array
    """Λ(x) from before its length last grew, times x for each step since."""
    scale: Planes
    """The discrepancy of that time."""
    discrepancy: Planes
    times_scale: Planes
    times_discrepancy: Planes
    updated: Planes
    flags: Planes
    flags_by_group: Array


def new_registers(field: GaloisField, locator: Locator) -> Registers:
    m, flags = field.m, planes(2)
    scratch = planes(m), planes(2 * m), planes(m * m), planes(m * m), planes(m)
    correction = polynomial(len(locator.coefficients), m)
    return Registers(correction, *scratch, flags, by_group(flags, locator.lengths))


@kernel
def find_syndromes(
    _: int,
    field: GaloisField,
    exponents: Array,
    expected: Planes,
    parity: Planes,
    remainder: Array,
    tables: Array,
    locator: Locator,
) -> None:
    """The word differs from a codeword by `expected` + `parity`, so that short polynomial has its values."""
    symbol_bits, dirty = len(parity) // len(remainder), splat(0, parity)
    row = len(parity)
    for term in range(len(remainder)):
        for bit in range(symbol_bits):
            row -= 1
            difference = load(expected, row) ^ load(parity, row)
            store(remainder, term * remainder.shape[1] + bit, difference)
            dirty |= difference
    store(locator.pending, 0, dirty)
    store(locator.accepted, 0, ~dirty)
    if not any_set(dirty):
        return
    tabulate_terms(remainder, len(remainder), tables)
    for index in range(len(exponents)):
        for bit in range(field.m):
            value = value_bit(field, tables, 0, len(remainder), 1, item(exponents, index), bit)
            store(locator.syndromes, index * locator.syndromes.shape[1] + bit, value)


@kernel
def without_erasures(_: int, locator: Locator) -> None:
    """Λ(x) starts as 1."""
    clear(locator.coefficients)
    store(locator.coefficients, 0, splat(-1, locator.coefficients))
    for group in range(GROUPS):
        store(locator.erasures, group, splat(0, locator.erasures))


@kernel
def berlekamp_massey(_: int, field: GaloisField, stride: int, locator: Locator, registers: Registers) -> None:
    """Without inversions, so that all lanes take the same steps. Λ(x) starts as the erasures' locator.

    In a binary code every other discrepancy is 0, and `stride` is 2.
    """
    if not any_set(load(locator.pending, 0)):
        return
    roots, room = len(locator.syndromes), len(locator.coefficients)
    longest = splat(0, locator.lengths)
    for group in range(GROUPS):
        store(locator.lengths, group, load(locator.erasures, group))
        longest = maximum(longest, load(locator.erasures, group))
    terms = _terms(longest, 1, room)
    everyone = splat(-1, registers.scale)
    clear(registers.scale)
    store(registers.scale, 0, everyone)
    _shift(locator.coefficients, 1, everyone, registers.correction)

    for step in range(0, roots, stride):
        product_term(field, locator.coefficients, terms, locator.syndromes, step, registers.discrepancy)
        started, grows, longest = _lengthen(field, locator, registers, step)
        terms = _terms(longest, terms, room)
        _update(field, locator, registers, terms, started, grows, stride)

    for group in range(GROUPS):
        cost = load(locator.lengths, group) * 2 - load(locator.erasures, group)
        put(registers.flags_by_group, group, bits(cost <= roots))
    store(locator.pending, 0, load(locator.pending, 0) & load(registers.flags, 0))
    put(locator.terms, 0, terms)


@inline
def _terms(lengths: Lanes, terms: int, room: int) -> int:
    """A frame that needs more than there is room for has failed, since its length never falls."""
    while terms < room and bits(lengths >= terms):
        terms += 1
    return terms


@inline
def _lengthen(field: GaloisField, locator: Locator, registers: Registers, step: int) -> tuple[Lanes, ...]:
    """Each erasure has used up a step. Gives the frames past those, those that grow, and top lengths."""
    differs = splat(0, registers.flags)
    for bit in range(field.m):
        differs |= load(registers.discrepancy, bit)
    store(registers.flags, 0, differs)
    flags, longest = registers.flags_by_group, splat(0, locator.lengths)
    for group in range(GROUPS):
        length, erasures = load(locator.lengths, group), load(locator.erasures, group)
        grows = mask(item(flags, group), length) & (length * 2 <= erasures + step)
        length = where(grows, erasures + (step + 1) - length, length)
        store(locator.lengths, group, length)
        put(flags, group, bits(grows))
        put(flags, GROUPS + group, bits(erasures <= step))
        longest = maximum(longest, length)
    return load(registers.flags, 1), load(registers.flags, 0), longest


@inline
def _update(
    field: GaloisField,
    locator: Locator,
    registers: Registers,
    terms: int,
    started: Lanes,
    grows: Lanes,
    stride: int,
) -> None:
    """Λ ← scale·Λ + discrepancy·correction. A frame that grows keeps its old Λ and this discrepancy."""
    m, width = field.m, locator.coefficients.shape[1]
    fill_multiples(field, registers.scale, registers.times_scale)
    for bit in range(m):
        discrepancy = load(registers.discrepancy, bit) & started
        store(registers.discrepancy, bit, discrepancy)
        store(registers.scale, bit, blend(grows, discrepancy, load(registers.scale, bit)))
    fill_multiples(field, registers.discrepancy, registers.times_discrepancy)
    for first in range(0, terms * width, width):
        for bit in range(m):
            total = splat(0, grows)
            for i in range(m):
                short_loop()
                total ^= load(locator.coefficients, first + i) & load(registers.times_scale, i * m + bit)
                total ^= load(registers.correction, first + i) & load(
                    registers.times_discrepancy, i * m + bit
                )
            store(registers.updated, bit, total)
        for bit in range(m):
            row = first + bit
            kept = blend(grows, load(locator.coefficients, row), load(registers.correction, row))
            store(registers.correction, row, kept)
            store(locator.coefficients, row, load(registers.updated, bit))
    _shift(registers.correction, stride, started, registers.correction)


@inline
def _shift(source: Array, power: int, chosen: Lanes, target: Array) -> None:
    """In the chosen frames, target(x) ← source(x)·x^power."""
    rows = power * source.shape[1]
    for row in range(source.size // 8 - 1, -1, -1):
        lower = load(source, row - rows) if row >= rows else splat(0, source)
        store(target, row, blend(chosen, lower, load(target, row)))

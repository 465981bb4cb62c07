"""The Chien search: try each position as a root of Λ(x), and correct it if it is one.

A frame is accepted only if Λ(x) has all its roots among the word's positions. So a root in the part that
shortening removed is a failure. What is left in the word of a frame that is not accepted means nothing.
"""

from typing import NamedTuple

import numpy as np

from eccsim.codes.algebraic.field import GaloisField
from eccsim.decoders.algebraic.locator import GROUPS, Locator
from eccsim.decoders.algebraic.sliced_field import (
    add_exponents,
    clear,
    polynomial,
    product_term,
    tables_for,
    tabulate_terms,
    value_bit,
)
from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, load, put, store
from eccsim.simd.operations import bits, lowest_bit, mask, short_loop, where
from eccsim.simd.planes import BATCH, Array, Planes, any_set, by_group, count_up, planes


class Search(NamedTuple):
    tables: Array
    """Of Λ(x)."""
    found: Planes
    """The roots so far, as binary numbers."""
    found_by_group: Array


def new_search(locator: Locator) -> Search:
    found = planes(len(locator.coefficients).bit_length())
    return Search(tables_for(locator.coefficients), found, by_group(found, locator.lengths))


class Forney(NamedTuple):
    """An error at X has the value X⁻ᶠ·Ω(1/X) over the odd terms of Λ(1/X), where Ω = Λ·S up to Λ's length."""

    first_root: int
    root_step: int
    evaluator: Array
    tables: Array
    numerator: Planes
    denominator: Planes
    roots: Planes


def new_forney(field: GaloisField, first_root: int, root_step: int, locator: Locator) -> Forney:
    evaluator = polynomial(len(locator.coefficients), field.m)
    scratch = planes(2 * field.m), planes(field.m), planes(1)
    return Forney(first_root, root_step % field.order, evaluator, tables_for(evaluator), *scratch)


@kernel
def correct_bits(_: int, field: GaloisField, locator: Locator, search: Search, word: Planes) -> None:
    pending, terms = load(locator.pending, 0), item(locator.terms, 0)
    if not any_set(pending):
        return
    tabulate_terms(locator.coefficients, terms, search.tables)
    clear(search.found)
    for position in range(len(word)):
        inverse, roots = add_exponents(field, field.order - len(word), position + 1), pending
        for bit in range(field.m):  # each bit rules out half of the frames, so few frames need few bits
            roots &= ~value_bit(field, search.tables, 0, terms, 1, inverse, bit)
            if not any_set(roots):
                break
        else:
            store(word, position, load(word, position) ^ roots)
            count_up(search.found, 0, len(search.found), roots)
    _accept_complete(locator, search)


@kernel
def correct_symbols(
    _: int, field: GaloisField, locator: Locator, search: Search, forney: Forney, word: Planes
) -> None:
    pending, terms, m = load(locator.pending, 0), item(locator.terms, 0), field.m
    if not any_set(pending):
        return
    for power in range(terms - 1):
        product_term(field, locator.coefficients, terms, locator.syndromes, power, forney.numerator)
        for bit in range(m):
            store(forney.evaluator, power * forney.evaluator.shape[1] + bit, load(forney.numerator, bit))
    tabulate_terms(forney.evaluator, terms - 1, forney.tables)
    tabulate_terms(locator.coefficients, terms, search.tables)
    clear(search.found)
    inverse = 0
    for first in range(len(word) - m, -1, -m):
        roots = pending
        for bit in range(m):
            odd = value_bit(field, search.tables, 1, terms, 2, inverse, bit)
            roots &= ~(odd ^ value_bit(field, search.tables, 0, terms, 2, inverse, bit))
            store(forney.denominator, bit, odd)
            if not any_set(roots):
                break
        else:
            for bit in range(m):
                store(forney.numerator, bit, value_bit(field, forney.tables, 0, terms - 1, 1, inverse, bit))
            store(forney.roots, 0, roots)
            _add_quotients(field, forney, inverse * forney.first_root % field.order, word, first)
            count_up(search.found, 0, len(search.found), roots)
        inverse = add_exponents(field, inverse, field.order - forney.root_step)
    _accept_complete(locator, search)


@inline
def _add_quotients(field: GaloisField, forney: Forney, factor: int, word: Planes, first: int) -> None:
    """Few frames have a root in any one place, so each divides by itself, with logarithms."""
    m, words = field.m, BATCH // 64
    for group in range(words):
        roots = item(forney.roots, group)
        while roots:
            lane, above, below = lowest_bit(roots), 0, 0
            roots &= roots - 1
            for bit in range(m):
                short_loop()
                above |= (item(forney.numerator, bit * words + group) >> lane & 1) << bit
                below |= (item(forney.denominator, bit * words + group) >> lane & 1) << bit
            if above and below:
                scaled = add_exponents(field, np.int64(item(field.logs, above)), factor)
                error = np.int64(item(field.powers, scaled + field.order - item(field.logs, below)))
                for bit in range(m):
                    short_loop()
                    at = (first + m - 1 - bit) * words + group
                    put(word, at, item(word, at) ^ (error >> bit & 1) << lane)


@inline
def _accept_complete(locator: Locator, search: Search) -> None:
    for group in range(GROUPS):
        missing = load(locator.lengths, group)
        for digit in range(len(search.found)):
            counted = mask(item(search.found_by_group, digit * GROUPS + group), missing)
            missing = where(counted, missing - (1 << digit), missing)
        put(search.found_by_group, group, bits(missing == 0))
    store(locator.accepted, 0, load(locator.accepted, 0) | load(locator.pending, 0) & load(search.found, 0))

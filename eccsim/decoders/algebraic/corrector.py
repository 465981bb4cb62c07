"""The stages that find the codeword within the designed distance of each of 512 words, if there is one."""

from typing import NamedTuple

import numpy as np

from eccsim.codes.algebraic.bch import Bch
from eccsim.codes.algebraic.reed_solomon import ReedSolomon
from eccsim.decoders.algebraic.erasures import locate_erasures
from eccsim.decoders.algebraic.locator import (
    berlekamp_massey,
    find_syndromes,
    new_locator,
    new_registers,
    without_erasures,
)
from eccsim.decoders.algebraic.search import correct_bits, correct_symbols, new_forney, new_search
from eccsim.decoders.algebraic.sliced_field import polynomial, tables_for
from eccsim.simd.compile import kernel
from eccsim.simd.memory import load, store
from eccsim.simd.moves import copy_rows
from eccsim.simd.operations import splat
from eccsim.simd.planes import Planes, any_set, count_up, planes
from eccsim.simd.stage import Stage


class Corrector(NamedTuple):
    stages: list[Stage]
    found: Planes
    """The frames for which the stages leave a codeword. The others' words mean nothing."""


def corrector(
    code: Bch | ReedSolomon, received: Planes, word: Planes, erased: Planes | None = None
) -> Corrector:
    """`erased` is for Reed–Solomon codes alone."""
    field, step, size = code.field, code.root_step % code.field.order, code.remainder_bits
    locator = new_locator(field, code.roots, code.t if erased is None else code.roots)
    expected, remainder = planes(size), polynomial(size // code.symbol_bits, code.symbol_bits)
    exponents = (code.first_root + np.arange(code.roots)) * step % field.order
    parity, search = received[code.k :][:size], new_search(locator)
    if erased is None:
        start = Stage(without_erasures, locator)
    else:
        start = Stage(locate_erasures, field, step, erased, np.zeros((64, code.roots + 1), np.int32), locator)
    if isinstance(code, Bch):
        stride, correct = 2, Stage(correct_bits, field, locator, search, word[: code.k + size])
    else:
        forney = new_forney(field, code.first_root, step, locator)
        stride, correct = 1, Stage(correct_symbols, field, locator, search, forney, word)
    stages = [
        code.divider(received, expected),
        Stage(find_syndromes, field, exponents, expected, parity, remainder, tables_for(remainder), locator),
        start,
        Stage(berlekamp_massey, field, stride, locator, new_registers(field, locator)),
        copy_rows(received, word),
        correct,
    ]
    if code.extended:
        stages += [*code.extender(word), within(code.designed_distance, received, word, locator.accepted)]
    return Corrector(stages, locator.accepted)


def within(
    distance: int, received: Planes, word: Planes, found: Planes, erased: Planes | None = None
) -> Stage:
    """Keeps in `found` the frames whose word has 2·errors + erasures < distance, in bits."""
    erased = planes(0) if erased is None else erased
    return Stage(_within, distance, received, erased, word, planes(distance.bit_length() + 1), found)


@kernel
def _within(
    _: int, distance: int, received: Planes, erased: Planes, word: Planes, counter: Planes, found: Planes
) -> None:
    """The count starts at −distance, and a frame is out once it stops being negative."""
    digits, left = len(counter), load(found, 0)
    for digit in range(digits):
        store(counter, digit, splat(-(-distance >> digit & 1), counter))
    for position in range(len(word)):
        unknown = load(erased, position) if len(erased) else splat(0, word)
        wrong = (load(received, position) ^ load(word, position)) & ~unknown
        if any_set((unknown | wrong) & left):
            count_up(counter, 0, digits, unknown)
            count_up(counter, 1, digits - 1, wrong)
            left &= load(counter, digits - 1)
    store(found, 0, left)

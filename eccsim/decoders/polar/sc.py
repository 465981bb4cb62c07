"""Successive cancellation, one frame a lane. A position's bits are one integer, with a bit for each lane."""

import numpy as np

from eccsim.decoders.polar.rules import box_plus, given, in_steps, min_sum
from eccsim.decoders.polar.schedule import (
    AFTER,
    COLUMNS,
    DECIDE,
    FEEDS,
    FIRST,
    JOIN,
    KIND,
    LEFT,
    LEVEL,
    REGISTERS,
    REPEAT,
    RIGHT,
    SUM,
    TAKES,
    TRY_PARITY,
    TRY_SIGNS,
    ZEROS,
    Wanted,
    schedule,
)
from eccsim.decoders.polar.tree import TreeCode, TreeDecoder, TreeParameters
from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, load, put, store, vectors
from eccsim.simd.operations import bits, convert, lowest_bit, magnitude, mask, minimum, short_loop
from eccsim.simd.planes import Array, by_group, group_of
from eccsim.simd.stage import Stage
from eccsim.simd.vector import Lanes


class SuccessiveCancellation(TreeDecoder):
    """Successive cancellation, for polar and Reed–Muller codes.

    It decides the bits of u in turn, each by the sign of its LLR given the earlier ones. It uses no CRC.
    """

    class Parameters(TreeParameters):
        pass

    def __init__(self, code: TreeCode, parameters: Parameters) -> None:
        exact, tree = parameters.rule == "exact", vectors(2 * code.length, parameters.precision)
        self.prepare(code, "soft", tree.shape[1])
        if parameters.precision == "int8":
            self.each_group.append(Stage(_quantise, self.llrs, tree[code.length :]))
        else:
            self.llrs = tree[None, code.length :]
        word = by_group(self.give_codewords(code), tree)
        steps = schedule(code, Wanted(frozen_llrs=False, parity_shortcut=not exact))
        sums, registers = np.zeros(code.length, word.dtype), np.zeros(REGISTERS, np.int64)
        self.each_group.append(Stage(_cancel, steps, exact, tree, sums, registers, word))


@kernel
def _quantise(_: int, llrs: Array, steps: Array) -> None:
    for part in range(len(llrs)):
        source = llrs[part]
        for position in range(len(steps)):
            store(steps, position * len(llrs) + part, convert(in_steps(load(source, position)), np.int8))


@inline
def _make_child(kind: int, tree: Array, half: int, sums: Array, first: int, place: int) -> Lanes:
    a, b = load(tree, 2 * half + place), load(tree, 3 * half + place)
    llr = (
        min_sum(a, b)
        if kind == LEFT
        else given(a, b, mask(item(sums, first + place) if kind == RIGHT else 0, a))
    )
    store(tree, half + place, llr)
    return llr


@inline
def _descend(kind: int, tree: Array, half: int, sums: Array, first: int, onward: bool) -> None:
    """Makes a child's LLRs and, if `onward`, those of its left child while they are still in registers."""
    if not onward:
        for place in range(half):
            short_loop()
            _make_child(kind, tree, half, sums, first, place)
        return
    quarter = half >> 1
    for place in range(quarter):
        short_loop()
        a = _make_child(kind, tree, half, sums, first, place)
        b = _make_child(kind, tree, half, sums, first, place + quarter)
        store(tree, quarter + place, min_sum(a, b))


@inline
def _try_signs(tree: Array, size: int, sums: Array, first: int, even: bool) -> bool:
    """Takes the LLRs' signs, and if they must be `even` and are not, flips the weakest. False on a tie."""
    weakest, odd = magnitude(load(tree, size)), 0
    for place in range(size):
        short_loop()
        llr = load(tree, size + place)
        put(sums, first + place, bits(llr < 0))
        weakest, odd = minimum(weakest, magnitude(llr)), odd ^ bits(llr < 0)
    tied, flipped = bits(weakest == 0), 0
    if even and odd:
        for place in range(size):
            short_loop()
            flip = odd & bits(magnitude(load(tree, size + place)) == weakest)
            put(sums, first + place, item(sums, first + place) ^ flip)
            tied, flipped = tied | flipped & flip, flipped | flip
    return not tied


@inline
def _precode(registers: Array, takes: int, feeds: int, decides: bool, signs: int) -> int:
    """A leaf's bit of u."""
    added = 0
    if takes:
        added = item(registers, lowest_bit(takes))
        put(registers, lowest_bit(takes), 0)
    while feeds:
        put(registers, lowest_bit(feeds), item(registers, lowest_bit(feeds)) ^ signs ^ added)
        feeds &= feeds - 1
    return signs if decides else added


@kernel
def _cancel(
    frame: int, steps: Array, exact: bool, tree: Array, sums: Array, registers: Array, word: Array
) -> None:
    """The LLRs of the current node of a size are the rows of `tree` from that size to twice it."""
    step = 0
    while step < len(steps):
        row, step = step * COLUMNS, step + 1
        kind, size, first = item(steps, row + KIND), 1 << item(steps, row + LEVEL), item(steps, row + FIRST)
        half = size >> 1
        if kind in (LEFT, RIGHT, SUM):
            onward = not exact and item(steps, row + COLUMNS + KIND) == LEFT
            step += onward
            if kind == RIGHT:
                _descend(RIGHT, tree, half, sums, first, onward)
            elif kind == SUM:
                _descend(SUM, tree, half, sums, first, onward)
            elif not exact:
                _descend(LEFT, tree, half, sums, first, onward)
            else:
                for child in range(half, size):
                    short_loop()
                    store(tree, child, box_plus(load(tree, child + half), load(tree, child + size), tree))
        elif kind == JOIN:
            for left in range(first, first + half):
                put(sums, left, item(sums, left) ^ item(sums, left + half))
        elif kind == REPEAT:
            for left in range(first, first + half):
                short_loop()
                put(sums, left, item(sums, left + half))
        elif kind == ZEROS:
            for position in range(first, first + size):
                short_loop()
                put(sums, position, 0)
        elif kind in (TRY_SIGNS, TRY_PARITY):
            if _try_signs(tree, size, sums, first, kind == TRY_PARITY):
                step = item(steps, row + AFTER)
        else:
            takes, feeds = item(steps, row + TAKES), item(steps, row + FEEDS)
            put(sums, first, _precode(registers, takes, feeds, kind == DECIDE, bits(load(tree, 1) < 0)))
    group = group_of(frame, tree)
    for position in range(len(sums)):
        put(word, position * word.shape[1] + group, item(sums, position))

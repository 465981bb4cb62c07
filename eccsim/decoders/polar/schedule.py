"""The walk over a code's tree, as a table of steps. So one compiled kernel serves every code.

A node of level ℓ covers 2ˡ positions from its `first`. It gets that many LLRs, and gives as many bits: the
transform of its part of u.
"""

from typing import NamedTuple

import numpy as np

from eccsim.codes.matrix import Matrix
from eccsim.codes.polar.block import PolarBlock
from eccsim.codes.reed_muller import ReedMuller
from eccsim.simd.planes import Array

LEFT, RIGHT, JOIN, ZEROS, FOLLOW, DECIDE, TRY_SIGNS, TRY_PARITY, SUM, REPEAT = range(10)
"""The kinds of step.

LEFT, RIGHT   make a child's LLRs.
JOIN          makes a node's bits from its children's.
ZEROS         is a node whose u is all 0.
FOLLOW        is a frozen leaf that the precoder sets from earlier bits.
DECIDE        is a leaf with a message bit.
TRY_SIGNS     is a shortcut through a node with no frozen bit.
TRY_PARITY    is one through a node whose first bit alone is frozen.
SUM, REPEAT   are RIGHT and JOIN where the left child is all 0, if its LLRs are not wanted.

A shortcut is taken only if it gives what the steps below the node would. They follow it in the table.
"""

KIND, LEVEL, FIRST, AFTER, TAKES, FEEDS = range(6)
"""The columns. AFTER is the step after a shortcut's node.

What the precoder will add to later bits of u is gathered in 32 registers. A leaf TAKES its own from one of
them, and clears it. Its bit of v then FEEDS others. Both are sets of registers, one bit each.
"""
COLUMNS = 6
REGISTERS = 32


class Wanted(NamedTuple):
    frozen_llrs: bool
    """Whether a node of zeros needs its LLRs, as it does for a path's metric."""
    parity_shortcut: bool


def schedule(code: PolarBlock | ReedMuller, wanted: Wanted) -> Array:
    if isinstance(code, ReedMuller):
        frozen = np.bitwise_count(code.sent) < code.m - code.r
        takes, feeds = np.zeros((2, code.length), np.int64)
    else:
        frozen, (takes, feeds) = code.frozen, _registers(code.precoder)
    free_before, precoded_before = (
        np.r_[0, np.cumsum(flags)].tolist() for flags in (~frozen, takes | feeds > 0)
    )
    steps: list[list[int]] = []

    def count(before: list[int], level: int, first: int) -> int:
        return before[first + (1 << level)] - before[first]

    def is_zero(level: int, first: int) -> bool:
        return not count(free_before, level, first) and not count(precoded_before, level, first)

    def add(kind: int, level: int, first: int) -> list[int]:
        steps.append([kind, level, first, 0, takes[first], feeds[first]])
        return steps[-1]

    def visit(level: int, first: int) -> None:
        if is_zero(level, first):
            add(ZEROS, level, first)
            return
        if level == 0:
            add(FOLLOW if frozen[first] else DECIDE, 0, first)
            return
        shortcut, frozen_bits = None, (1 << level) - count(free_before, level, first)
        if not count(precoded_before, level, first):
            if frozen_bits == 0:
                shortcut = add(TRY_SIGNS, level, first)
            elif frozen_bits == 1 and frozen[first] and level > 1 and wanted.parity_shortcut:
                shortcut = add(TRY_PARITY, level, first)
        only_right = not wanted.frozen_llrs and is_zero(level - 1, first)
        if not only_right:
            add(LEFT, level, first)
            visit(level - 1, first)
        add(SUM if only_right else RIGHT, level, first)
        visit(level - 1, first + (1 << level - 1))
        add(REPEAT if only_right else JOIN, level, first)
        if shortcut:
            shortcut[AFTER] = len(steps)

    visit(code.length.bit_length() - 1, 0)
    return np.array(steps, np.int64)


def _registers(precoder: Matrix) -> tuple[Array, Array]:
    """The precoder's rows get the registers in turn. No code has more than 32 of them open at once."""
    takes, feeds = np.zeros((2, precoder.rows), np.int64)
    rows = np.flatnonzero(precoder.row_weights)
    takes[rows] = 1 << np.arange(rows.size) % REGISTERS
    np.bitwise_or.at(feeds, precoder.ones, takes[precoder.owners])
    return takes, feeds

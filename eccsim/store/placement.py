"""Where each point lies in the view.

Plain xarray reads a store's labels at once and its chunks when they are used, perhaps many runs later. So
within a chunk of one shape, a position never changes its meaning. Codes and decoders keep their positions,
and new ones go behind them. Where that cannot be, as for a new value within the sorted axis, the chunk
grows, and a reader that expects the old shape gets an error instead of another point's numbers.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

SPARE_CELLS = 1 << 14
"""Chunks have room to grow into while they stay within this size."""

Meanings = Sequence[Sequence[Hashable]]
"""What each position stands for, along each of the three dimensions."""


@dataclass(frozen=True)
class Placement:
    codes: tuple[str, ...] = ()
    decoders: tuple[str, ...] = ()
    chunk: tuple[int, ...] = (0, 0, 0)
    """The shape of an array's only chunk, which may reach past the array's edges."""


def next_chunk(chunk: Sequence[int], before: Meanings, after: Meanings) -> tuple[int, ...]:
    """No side ever shrinks, so no two shapes that a store has had hold the same number of cells."""
    tight, roomy = [], []
    for side, old, new in zip(chunk, before, after, strict=True):
        fits = len(new) <= side and list(new[: len(old)]) == list(old)
        tight.append(side if fits else max(len(new), side + 1))
        roomy.append(side if fits else max(2 * len(new) + 4, side + 1))
    return tuple(roomy if math.prod(roomy) <= SPARE_CELLS else tight)

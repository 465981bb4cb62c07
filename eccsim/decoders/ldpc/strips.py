"""How one frame of a quasi-cyclic code is laid out, so that a vector holds neighbouring rows of a block row.

Such a run of rows is a strip, and a block row is a layer. A block column's beliefs lie in a slot, followed by
a copy of their first vector, so a strip finds its bits side by side under any shift. A layer writes them to
another slot in the order of its own rows, and the next layer's shift is counted from there.

The rows of a strip share no bit, so the result is that of taking the rows one by one. In a tangled layer,
which has two blocks in one column or an open block, the strips are cut short enough for that to hold, and
they write their beliefs where they found them.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eccsim.codes.ldpc.circulants import Circulants
from eccsim.simd.planes import Array


class Strips(NamedTuple):
    """A place is an index into the frame's beliefs. An entry is one block's part of one strip."""

    z: int
    layers: Array
    """Each layer's first strip, and then the number of strips."""
    tangled: Array
    starts: Array
    """Each strip's first entry, and then the number of entries."""
    rows: Array
    """For each strip, the lanes that hold one of its rows, as bits."""
    places: Array
    """For each entry, where its beliefs are when its layer begins, and where they go. In a tangled layer
    the second is the vector that must afterwards be copied over its twin, or −1."""
    resting: Array
    """Where they are between iterations."""
    copy_starts: Array
    copies: Array
    """For each layer, the slots whose first vector it copies behind them."""


class Layout(NamedTuple):
    strips: Strips
    size: int
    """The number of places. Between iterations, block column c is in slot c, and the others are empty."""
    positions: NDArray[np.int32]
    """The codeword's position at each place then."""
    wanted: NDArray[np.int32]
    """The same, but −1 at the places that are only copies."""


def lay_out(circulants: Circulants, lanes: int) -> Layout:
    """z must be at least `lanes`, and twice that if a layer is tangled."""
    z, layers, widths = circulants.z, circulants.block_rows(), strip_widths(circulants, lanes)
    stride = (-(-z // lanes) + 1) * lanes
    plain = [layer if width is None else layer[:0] for layer, width in zip(layers, widths, strict=True)]
    at_rest = np.zeros(circulants.shape[1], np.int64)
    for columns, shifts in (layer.T for layer in plain):
        at_rest[columns] = shifts
    slots = _slots(plain, at_rest)
    # A column that is always read in step with its slot needs no copy of its first vector.
    wraps = np.zeros(at_rest.size, bool)
    for (columns, shifts), width in zip((layer.T for layer in layers), widths, strict=True):
        wraps[columns] |= (shifts != at_rest[columns]) | (width is not None)

    rotations, counts, entries, copies = at_rest.copy(), [], [], []
    for number, ((columns, shifts), width) in enumerate(
        zip((layer.T for layer in layers), widths, strict=True)
    ):
        before, after = slots[number : number + 2, columns] * stride
        is_open = np.flatnonzero(circulants.blocks[:, 0] == number) == circulants.open_block
        tops = np.unique(np.r_[0, np.arange(is_open.any(), z, width or lanes)])[:, None]
        sizes, offsets = np.diff(tops, axis=0, append=z), (tops + shifts - rotations[columns]) % z
        if width is None:
            targets, rotations[columns] = after + tops, shifts
        else:
            targets = np.select([offsets + sizes > z, offsets < lanes], [before + z, before], -1)
        resting = columns * stride + (tops + shifts - at_rest[columns]) % z
        present = ~(is_open & (tops == 0))
        counts.append(np.c_[present.sum(axis=1), sizes])
        entries.append(np.stack([before + offsets, targets, resting], axis=-1)[present])
        copies.append(after[wraps[columns] & (width is None)])

    (degrees, sizes), table = np.concatenate(counts).T, np.concatenate(entries).astype(np.int32)
    strips = Strips(
        z,
        _starts([len(strips) for strips in counts]),
        np.array([width is not None for width in widths]),
        _starts(degrees.tolist()).astype(np.int64),
        np.array([(1 << size) - 1 for size in sizes.tolist()], np.uint64).view(np.int64),
        table[:, :2].copy(),
        table[:, 2].copy(),
        _starts([len(places) for places in copies]),
        np.concatenate(copies).astype(np.int32),
    )
    within = np.arange(stride)
    positions = np.take_along_axis(circulants.positions, (within + at_rest[:, None]) % z, axis=1)
    wanted = np.where(within < z, positions, -1)
    size = (int(slots.max()) + 1) * stride
    return Layout(strips, size, positions.ravel().astype(np.int32), wanted.ravel().astype(np.int32))


def strip_widths(circulants: Circulants, lanes: int) -> list[int | None]:
    """For each tangled layer, the most neighbouring rows that share no bit. None for the others."""
    widths: list[int | None] = [None] * circulants.shape[0]
    if circulants.open_block is not None:
        widths[circulants.blocks[circulants.open_block, 0]] = lanes
    shifts: dict[tuple[int, int], list[int]] = {}
    for row, column, shift in circulants.blocks.tolist():
        for smaller in shifts.setdefault((row, column), []):
            widths[row] = min(widths[row] or lanes, shift - smaller, circulants.z - (shift - smaller))
        shifts[row, column].append(shift)
    return widths


def _slots(layers: list[Array], at_rest: Array) -> Array:
    """[layer, block column]: the slot before each layer, and at the end.

    A column moves when its shift changes. It takes the slot that was left last, which is still in the cache,
    unless that slot's own column returns to it first. Its last move is to its own slot.
    """
    rotations, moving = at_rest.copy(), []
    for columns, shifts in (layer.T for layer in layers):
        moving.append(columns[rotations[columns] != shifts].tolist())
        rotations[columns] = shifts
    turns: dict[int, list[int]] = {}
    for number, movers in enumerate(moving):
        for column in movers:
            turns.setdefault(column, []).append(number)

    slots, free, used = [list(range(at_rest.size))], list[int](), at_rest.size
    made = Counter[int]()
    for movers in moving:
        slots.append(slots[-1].copy())
        for column in movers:
            made[column] += 1
            if made[column] == len(turns[column]):
                slot: int | None = column
            else:
                leaves = turns[column][made[column]]
                slot = next((s for s in reversed(free) if s not in turns or turns[s][-1] > leaves), None)
            if slot is None:
                slot, used = used, used + 1
            else:
                free.remove(slot)
            slots[-1][column] = slot
        free += [slots[-2][column] for column in movers]
    return np.array(slots)


def _starts(counts: list[int]) -> Array:
    return np.cumsum([0, *counts]).astype(np.int32)

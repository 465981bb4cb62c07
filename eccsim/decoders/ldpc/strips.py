"""How one frame of a quasi-cyclic code is laid out, so that a vector holds neighbouring rows of a block row.

Such a run of rows is a strip, and a block row is a layer. A block column's beliefs are followed by a copy of
their first vector, so a strip finds its bits side by side under any shift. A layer writes its columns back in
the order of its own rows, and the next layer's shift is counted from there.

The rows of a strip share no bit, so the result is that of taking the rows one by one. In a tangled layer,
which has two blocks in one column or an open block, the strips are cut short enough for that to hold, and
they write their beliefs where they found them.
"""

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
    sources: Array
    """For each entry, the place of its beliefs when its layer begins."""
    targets: Array
    """Where they go. In a tangled layer, the vector that must then be copied over its twin, or −1."""
    resting: Array
    """Where they are between iterations."""
    copy_starts: Array
    copies: Array
    """For each layer, the places of the columns whose first vector it copies behind them."""


class Layout(NamedTuple):
    strips: Strips
    positions: NDArray[np.int32]
    """The codeword's position at each place, between iterations."""
    wanted: NDArray[np.int32]
    """The same, but −1 at the places that are only copies."""


def lay_out(circulants: Circulants, lanes: int) -> Layout:
    """z must be at least `lanes`, and twice that if a layer is tangled."""
    z, layers = circulants.z, circulants.block_rows()
    stride = (-(-z // lanes) + 1) * lanes
    widths = strip_widths(circulants, lanes)
    rotations, moves = np.zeros((2, circulants.shape[1]), np.int64)
    for layer, width in zip(layers, widths, strict=True):
        if width is None:
            rotations[layer[:, 0]] = layer[:, 1]
    for layer, width in zip(layers, widths, strict=True):
        moves[layer[:, 0]] |= (layer[:, 1] != rotations[layer[:, 0]]) | (width is not None)

    now, counts, entries, copies = rotations.copy(), [], [], []
    first_blocks = np.searchsorted(circulants.blocks[:, 0], np.arange(len(layers)))
    for layer, width, first_block in zip(layers, widths, first_blocks, strict=True):
        (columns, shifts), bases = layer.T, layer[:, 0] * stride
        is_open = first_block + np.arange(len(layer)) == circulants.open_block
        tops = np.unique(np.r_[0, np.arange(is_open.any(), z, width or lanes)])[:, None]
        sizes = np.diff(tops, axis=0, append=z)
        offsets, resting = (tops + shifts - now[columns]) % z, (tops + shifts - rotations[columns]) % z
        if width is None:
            targets, now[columns] = bases + tops, shifts
        else:
            targets = np.select([offsets + sizes > z, offsets < lanes], [bases + z, bases], -1)
        present = ~(is_open & (tops == 0))
        counts.append(np.c_[present.sum(axis=1), sizes])
        entries.append(np.stack([bases + offsets, targets, bases + resting])[:, present])
        copies.append(bases[(moves[columns] == 1) & (width is None)])

    degrees, sizes = np.concatenate(counts).T
    sources, targets, resting = np.concatenate(entries, axis=1).astype(np.int32, order="C")
    strips = Strips(
        z,
        _starts([len(strips) for strips in counts]),
        np.array([width is not None for width in widths]),
        _starts(degrees.tolist()),
        np.array([(1 << size) - 1 for size in sizes.tolist()], np.uint64).view(np.int64),
        sources,
        targets,
        resting,
        _starts([len(bases) for bases in copies]),
        np.concatenate(copies).astype(np.int32),
    )
    within = np.arange(stride)
    positions = np.take_along_axis(circulants.positions, (within + rotations[:, None]) % z, axis=1)
    wanted = np.where(within < z, positions, -1)
    return Layout(strips, positions.ravel().astype(np.int32), wanted.ravel().astype(np.int32))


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


def _starts(counts: list[int]) -> Array:
    return np.cumsum([0, *counts]).astype(np.int32)

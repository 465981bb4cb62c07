"""Between arrays with one frame a row, as users have them, and the layouts with one frame a lane.

Each stage moves the frames of one batch or group. The columns of the rows, from `start`, go with `positions`.
"""

import numpy as np

from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, put, store, vectors
from eccsim.simd.operations import maximum, minimum
from eccsim.simd.planes import BATCH, FLOAT_LANES, Array, Planes
from eccsim.simd.shuffles import between_squares, load_at, store_at, within_squares
from eccsim.simd.stage import Stage
from eccsim.simd.vector import VECTOR_BYTES


def rows_to_planes(rows: Array, start: int, positions: Array, target: Planes) -> Stage:
    """`rows` holds bits as uint8. Lanes beyond its end become 0."""
    positions = _checked(rows, start, positions, len(target))
    return Stage(
        _pack, _frozen(rows), start, positions, np.empty(positions.size, np.uint8), target.view(np.uint8)
    )


def planes_to_rows(source: Planes, positions: Array, rows: Array, start: int = 0) -> Stage:
    positions = _checked(rows, start, positions, len(source))
    return Stage(_unpack, source.view(np.uint8), positions, np.empty(positions.size, np.uint8), rows, start)


def rows_to_lanes(rows: Array, start: int, positions: Array, largest: float, target: Array) -> Stage:
    """From float32 into [group of 16 frames, position, frame], cut to ±`largest`. No position comes twice."""
    positions = _checked(rows, start, positions, target.shape[1])
    return Stage(_to_lanes, _frozen(rows), start, positions, largest, _tile(), target)


def lanes_to_rows(source: Array, size: int, rows: Array, start: int = 0) -> Stage:
    """The first `size` positions."""
    _checked(rows, start, np.arange(size), source.shape[1])
    return Stage(_from_lanes, source, size, _tile(), rows, start)


def _tile() -> Array:
    return vectors(FLOAT_LANES, np.float32)


def _checked(rows: Array, start: int, positions: Array, limit: int) -> Array:
    if not rows.flags.c_contiguous or start + positions.size > rows.shape[1] or (positions >= limit).any():
        raise ValueError("the rows do not fit the buffers")
    return np.array(positions, np.uint32)


def _frozen(rows: Array) -> Array:
    """One compiled form then serves arrays that can be written and those that cannot."""
    view = rows.view()
    view.flags.writeable = False
    return view


@kernel
def _pack(batch: int, rows: Array, start: int, positions: Array, octets: Array, target: Array) -> None:
    size = len(positions)
    for group in range(VECTOR_BYTES):
        for column in range(size):
            put(octets, column, 0)
        for frame in range(batch + 8 * group, min(batch + 8 * group + 8, len(rows))):
            first, shift = frame * rows.shape[1] + start, np.uint8(frame & 7)
            for column in range(size):
                put(octets, column, item(octets, column) | item(rows, first + column) << shift)
        for column in range(size):
            put(target, item(positions, column) * VECTOR_BYTES + group, item(octets, column))


@kernel
def _unpack(batch: int, source: Array, positions: Array, octets: Array, rows: Array, start: int) -> None:
    size = len(positions)
    for group in range((min(len(rows) - batch, BATCH) + 7) // 8):
        for column in range(size):
            put(octets, column, item(source, item(positions, column) * VECTOR_BYTES + group))
        for frame in range(batch + 8 * group, min(batch + 8 * group + 8, len(rows))):
            first, shift = frame * rows.shape[1] + start, np.uint8(frame & 7)
            for column in range(size):
                put(rows, first + column, item(octets, column) >> shift & 1)


@inline
def _half_turn(source: Array, first: int, stride: int, last: int, tile: Array) -> None:
    """The first half of transposing the 16 vectors at first + i·stride. Those beyond i = `last` repeat it."""
    for row in range(0, FLOAT_LANES, 4):
        turned = within_squares(
            load_at(source, first + min(row, last) * stride),
            load_at(source, first + min(row + 1, last) * stride),
            load_at(source, first + min(row + 2, last) * stride),
            load_at(source, first + min(row + 3, last) * stride),
        )
        for offset in range(4):
            store(tile, row + offset, turned[offset])


@kernel
def _to_lanes(
    frame: int, rows: Array, start: int, positions: Array, largest: float, tile: Array, target: Array
) -> None:
    width, size, limit = rows.shape[1], len(positions), np.float32(largest)
    for part in range(len(target)):
        out, first = target[part], min(frame + part * FLOAT_LANES, len(rows) - 1)
        last, corner = len(rows) - 1 - first, first * width + start  # lanes beyond the end repeat it
        for column in range(0, size & -FLOAT_LANES, FLOAT_LANES):
            _half_turn(rows, corner + column, width, last, tile)
            for row in range(4):
                turned = between_squares(tile, row)
                for offset in range(4):
                    values = minimum(maximum(turned[offset], -limit), limit) + 0
                    store(out, item(positions, column + row + 4 * offset), values)
        for column in range(size & -FLOAT_LANES, size):
            for lane in range(FLOAT_LANES):
                value = min(max(item(rows, corner + min(lane, last) * width + column), -limit), limit)
                put(out, item(positions, column) * FLOAT_LANES + lane, value + np.float32(0))


@kernel
def _from_lanes(frame: int, source: Array, size: int, tile: Array, rows: Array, start: int) -> None:
    width = rows.shape[1]
    for part in range(len(source)):
        values, first = source[part], frame + part * FLOAT_LANES
        lanes, corner = min(len(rows) - first, FLOAT_LANES), first * width + start
        tiled = size & -FLOAT_LANES if lanes == FLOAT_LANES else 0
        for column in range(0, tiled, FLOAT_LANES):
            _half_turn(values, column * FLOAT_LANES, FLOAT_LANES, FLOAT_LANES, tile)
            for row in range(4):
                turned = between_squares(tile, row)
                for offset in range(4):
                    store_at(rows, corner + (row + 4 * offset) * width + column, turned[offset])
        for lane in range(lanes):
            for column in range(tiled, size):
                put(rows, corner + lane * width + column, item(values, column * FLOAT_LANES + lane))

"""Between arrays with one frame a row, as users have them, and the layouts with one frame a lane.

Each stage moves the frames of one batch or group. The columns of the rows, from `start`, go with `positions`.
"""

import numpy as np

from eccsim.simd.compile import kernel
from eccsim.simd.memory import item, put
from eccsim.simd.planes import BATCH, FLOAT_LANES, Array, Planes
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
    """Into [group of 16 frames, position, frame], cut to ±`largest`. No position may come twice."""
    positions = _checked(rows, start, positions, target.shape[1])
    return Stage(_to_lanes, _frozen(rows), start, positions, largest, target)


def lanes_to_rows(source: Array, size: int, rows: Array, start: int = 0) -> Stage:
    """The first `size` positions."""
    _checked(rows, start, np.arange(size), source.shape[1])
    return Stage(_from_lanes, source, size, rows, start)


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


@kernel
def _to_lanes(frame: int, rows: Array, start: int, positions: Array, largest: float, target: Array) -> None:
    width, limit = rows.shape[1], np.float32(largest)
    for part in range(len(target)):
        out, first = target[part], frame + part * FLOAT_LANES
        last = len(rows) - 1  # lanes beyond the end repeat it
        for column in range(len(positions)):
            place = item(positions, column) * FLOAT_LANES
            for lane in range(FLOAT_LANES):
                value = np.float32(item(rows, min(first + lane, last) * width + start + column))
                put(out, place + lane, min(max(value, -limit), limit) + np.float32(0))


@kernel
def _from_lanes(frame: int, source: Array, size: int, rows: Array, start: int) -> None:
    for offset in range(min(len(source) * FLOAT_LANES, len(rows) - frame)):
        values, first = source[offset // FLOAT_LANES], (frame + offset) * rows.shape[1] + start
        for column in range(size):
            put(rows, first + column, item(values, column * FLOAT_LANES + offset % FLOAT_LANES))

"""From bits to symbols, for 16 frames. `line` has the bits in the order sent, as [bit, group]."""

from numba import int32

from eccsim.simd.compile import kernel
from eccsim.simd.memory import item, put, store
from eccsim.simd.operations import lane_numbers, mask, short_loop, splat, view, where
from eccsim.simd.planes import FLOAT_LANES, Array, group_of


@kernel
def map_axes(frame: int, axes: int, bits: int, step: float, line: Array, samples: Array) -> None:
    """Each of a symbol's axes has `bits` bits, dealt in turn, and is step·s₀(4 − s₁(2 − s₂))."""
    group = group_of(frame, samples)
    for sample in range(len(samples)):
        axis = sample & (axes - 1)
        first, level = (sample - axis) * bits + axis, splat(0, samples)
        for bit in range(bits):
            short_loop()
            level = splat(1 << bit, level) - level
            level = where(mask(line[first + (bits - 1 - bit) * axes, group], level), -level, level)
        store(samples, sample, level * step)


@kernel
def map_points(frame: int, bits: int, points: Array, line: Array, labels: Array, samples: Array) -> None:
    group = group_of(frame, samples)
    for symbol in range(len(samples) // 2):
        label = splat(0, view(lane_numbers(), int32))
        for bit in range(symbol * bits, (symbol + 1) * bits):
            short_loop()
            label = label + label + where(mask(line[bit, group], label), splat(1, label), 0)
        store(labels, 0, label)
        for lane in range(FLOAT_LANES):
            point = 2 * item(labels, lane)
            put(samples, 2 * symbol * FLOAT_LANES + lane, item(points, point))
            put(samples, (2 * symbol + 1) * FLOAT_LANES + lane, item(points, point + 1))

"""The remainder of m(x)·xʳ by g(x), on bit planes, from a shift register that takes several bits a step."""

import numpy as np

from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, load, store
from eccsim.simd.operations import splat
from eccsim.simd.planes import Array, Bits, Planes, planes
from eccsim.simd.stage import Stage
from eccsim.simd.vector import Lanes

SUMS = 32
"""The rows that `tabulate` fills for eight planes."""


def divider(responses: Bits, message: Planes, remainder: Planes) -> Stage:
    """Row u of `responses` is what the register gains if bit u of a step's feedback is 1."""
    step, size = responses.shape
    if size != len(remainder):
        raise ValueError("the register does not fit the planes")
    taps = np.ascontiguousarray(np.packbits(responses, axis=0, bitorder="little"))
    scratch = planes(8 * len(taps)), planes(SUMS), planes(size + step)
    return Stage(_divide, step, taps, message, *scratch, remainder)


@inline
def tabulate(source: Planes, first: int, sums: Planes, start: int) -> None:
    """All sums of the four planes from `first`, and then of the next four."""
    for half in range(2):
        row, at = first + 4 * half, start + 16 * half
        a, b, c, d = load(source, row), load(source, row + 1), load(source, row + 2), load(source, row + 3)
        for low in (splat(0, a), a, b, a ^ b):
            store(sums, at, low)
            store(sums, at + 4, low ^ c)
            store(sums, at + 8, low ^ d)
            store(sums, at + 12, low ^ c ^ d)
            at += 1


@inline
def sum_of(sums: Planes, start: int, chosen: int) -> Lanes:
    """Of the eight tabulated planes, those that the low byte of `chosen` names."""
    return load(sums, start + (chosen & 15)) ^ load(sums, start + 16 + (chosen >> 4 & 15))


@kernel
def _divide(
    _: int,
    step: int,
    taps: Array,
    message: Planes,
    feedback: Planes,
    sums: Planes,
    register: Planes,
    remainder: Planes,
) -> None:
    size = len(remainder)
    for row in range(size):
        store(register, row, splat(0, register))
    for first in range(-(-len(message) % step), len(message), step):  # leading zeros fill the first step
        for bit in range(step):
            entering = load(message, first + bit) if first + bit >= 0 else splat(0, message)
            store(feedback, bit, entering ^ load(register, bit))
        for byte in range(len(taps)):
            tabulate(feedback, 8 * byte, sums, 0)
            shift = 0 if byte else step
            for row in range(size):
                gain = sum_of(sums, 0, np.int64(item(taps, byte * size + row)))
                store(register, row, load(register, row + shift) ^ gain)
    for row in range(size):
        store(remainder, row, load(register, row))

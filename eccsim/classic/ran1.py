"""ran1: the Park–Miller generator behind a shuffle table."""

import numpy as np

from eccsim.errors import InputError
from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, put
from eccsim.simd.planes import Array

MODULUS = 2**31 - 1
MULTIPLIER = 16807
ENTRIES = 32
DISCARDED_STEPS = 8
LARGEST = 1 - 1.2e-7

_AT_ONCE = 1024
_POWERS = np.array([pow(MULTIPLIER, steps + 1, MODULUS) for steps in range(_AT_ONCE)], np.uint32)
_X, _Y = ENTRIES, ENTRIES + 1
"""Places in the state, after the table."""


def checked_seed(seed: int) -> int:
    """From x = 0 or x = 2³¹ − 1 every step gives 0."""
    if not -MODULUS < seed < 0:
        hint = f"; did you mean {-seed}?" if 0 < seed < MODULUS else ", such as -2000"
        raise InputError(
            f"the seed {seed} is out of range; ran1 takes a negative integer from {1 - MODULUS} to -1{hint}"
        )
    return seed


class Ran1:
    def __init__(self, seed: int) -> None:
        table = (-checked_seed(seed) * _POWERS[DISCARDED_STEPS:][:ENTRIES].astype(np.int64) % MODULUS)[::-1]
        self._state = np.array([*table, table[0], table[0]], np.uint32)
        self._scratch = np.empty(_AT_ONCE, np.uint32)

    def fill(self, uniforms: Array) -> None:
        _draw(self._state, _POWERS, self._scratch, uniforms)


@inline
def _times(x: np.uint32, power: np.uint32) -> np.int64:
    """x·power mod 2³¹ − 1, since 2³¹ ≡ 1."""
    product = np.uint64(x) * np.uint64(power)
    folded = np.int64(product & np.uint64(MODULUS)) + np.int64(product >> np.uint64(31))
    return folded - MODULUS if folded >= MODULUS else folded


@kernel
def _draw(state: Array, powers: Array, values: Array, uniforms: Array) -> None:
    """Step i is x·16807ⁱ, so the steps do not wait for one another. Only the shuffle is sequential."""
    for first in range(0, len(uniforms), len(values)):
        count, x, y = min(len(values), len(uniforms) - first), state[_X], state[_Y]
        for step in range(count):
            put(values, step, _times(x, item(powers, step)))
        state[_X] = values[count - 1]
        for step in range(count):
            entry = y >> 26  # y div 67108864
            y = item(state, entry)
            put(state, entry, item(values, step))
            put(values, step, y)
        state[_Y] = y
        for step in range(count):
            put(uniforms, first + step, min(item(values, step) * (1 / MODULUS), LARGEST))

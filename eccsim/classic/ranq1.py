"""Ranq1: a 64-bit xorshift generator, multiplied on its way out."""

import numpy as np

from eccsim.errors import InputError
from eccsim.simd.compile import kernel
from eccsim.simd.memory import put
from eccsim.simd.planes import Array

START = 4101842887655102017
MULTIPLIER = 2685821657736338717
SCALE = 5.42101086242752217e-20


def checked_seed(seed: int) -> int:
    if not 0 <= seed < START:
        raise InputError(
            f"the seed {seed} is out of range; Ranq1 takes an integer from 0 to {START - 1}, such as 2023"
        )
    return seed


class Ranq1:
    def __init__(self, seed: int) -> None:
        self._state = np.array([checked_seed(seed) ^ START], np.uint64)
        self.fill(np.empty(1))
        self._state *= np.uint64(MULTIPLIER)  # only the set-up keeps the product

    def fill(self, uniforms: Array) -> None:
        _draw(self._state, uniforms)


@kernel
def _draw(state: Array, uniforms: Array) -> None:
    v = state[0]
    for index in range(len(uniforms)):
        v ^= v >> np.uint64(21)
        v ^= v << np.uint64(35)
        v ^= v >> np.uint64(4)
        put(uniforms, index, np.float64(v * np.uint64(MULTIPLIER)) * SCALE)
    state[0] = v

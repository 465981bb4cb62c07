"""Following survivors back through the Viterbi algorithm's choices, for all lanes at once.

A lane's state is its last inputs, so the states of all lanes are a few masks of one bit a lane. Those
masks then select among the choices of all states, with no lookup for any single lane.
"""

from typing import NamedTuple

import numpy as np

from eccsim.simd.compile import inline
from eccsim.simd.memory import item, load, put, store, vectors
from eccsim.simd.operations import bits, lane_count, lowest_bit, short_loop, splat, union
from eccsim.simd.planes import Array
from eccsim.simd.vector import VECTOR_BYTES, Lanes


class Path(NamedTuple):
    inputs: Array
    """inputs[t + memory] has the lanes whose input at step t is 1."""
    clear: Array
    """Row j is all ones in the places of a vector whose index has bit j clear."""
    candidates: Array
    padded: Array
    """The choices in one row, with room to read a whole vector from any step."""
    visited: Array
    """[step of a pair, state]: the lanes in which some survivor passes through it."""


def traceback_buffers(steps: int, memory: int, dtype: np.dtype) -> tuple[Array, Path]:
    """Room for the choices, as [step, state], and for following them."""
    states, width = 1 << memory, VECTOR_BYTES // dtype.itemsize
    padded = vectors(steps * states // width + 2, dtype).ravel()
    candidates = vectors(max(states // width // 2, 1), dtype).ravel()
    clear = vectors(width.bit_length() - 1, dtype)
    clear[:] = (np.arange(width) >> np.arange(len(clear))[:, None] & 1) - 1
    path = Path(np.zeros(steps + memory, dtype), clear, candidates, padded, np.zeros((2, states), dtype))
    return padded[: steps * states].reshape(steps, states), path


@inline
def _either(when: Lanes, one: Lanes, zero: Lanes) -> Lanes:
    return zero ^ ((one ^ zero) & when)


@inline
def _chosen(choices: Array, newest: int, memory: int, path: Path) -> int:
    """Each lane's choice in its own state, whose bit j is inputs[newest − j]."""
    low_bits = lowest_bit(lane_count(choices))
    place = splat(-1, choices)
    for bit in range(low_bits):
        short_loop()
        place &= load(path.clear, bit) ^ (item(path.inputs, newest - bit) if bit < memory else 0)
    found, source = load(choices, 0), choices
    for bit in range(low_bits, memory):
        short_loop()
        when = splat(item(path.inputs, newest - bit), choices)
        for row in range(1 << (memory - bit - 1)):
            short_loop()
            found = _either(when, load(source, 2 * row + 1), load(source, 2 * row))
            store(path.candidates, row, found)
        source = path.candidates
    return union(found & place)


@inline
def steps_in_common(choices: Array, deepest: int, path: Path) -> int:
    """The first steps that all survivors of a lane share, or 0 unless they meet in the last `deepest`."""
    later, earlier, half = path.visited[0], path.visited[1], choices.shape[1] >> 1
    for state in range(2 * half):
        put(later, state, -1)
    for step in range(len(choices) - 1, max(len(choices) - deepest, 0), -1):
        once = twice = 0
        for state in range(half):
            even, odd = item(later, 2 * state), item(later, 2 * state + 1)
            into_even, into_odd = item(choices[step], 2 * state), item(choices[step], 2 * state + 1)
            lower, upper = even & ~into_even | odd & ~into_odd, even & into_even | odd & into_odd
            put(earlier, state, lower)
            put(earlier, state + half, upper)
            twice |= lower & upper | once & (lower | upper)
            once |= lower | upper
        if not twice:
            return step
        later, earlier = earlier, later
    return 0


@inline
def trace_back(choices: Array, last: Lanes, path: Path, wanted: int, message: Array, group: int) -> None:
    """Write the survivors that end in the states `last` into the `wanted` lanes of the message."""
    steps, memory, inputs = len(choices), lowest_bit(choices.shape[1]), path.inputs
    for bit in range(memory):
        put(inputs, steps + memory - 1 - bit, bits(last >> bit & 1 != 0))
    for step in range(steps - 1, memory - 1, -1):
        put(inputs, step, _chosen(path.padded[step << memory :], step + memory, memory, path))
    for step in range(len(message)):
        message[step, group] = message[step, group] & ~wanted | item(inputs, step + memory) & wanted

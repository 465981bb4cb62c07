"""The Viterbi decoder of one endless stream, in float64, with one state a lane.

Survivors are exchanged as whole words. The input of step t is bit t mod 64 of word t div 64, so nothing
shifts, and a word on which all survivors agree is left alone: a long traceback costs no more time.
"""

from typing import NamedTuple

import numpy as np

from eccsim.codes.trellis.trellis import Trellis
from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, load, put, store, vectors
from eccsim.simd.operations import where
from eccsim.simd.planes import Array, Bits
from eccsim.simd.vector import VECTOR_BYTES

OUTPUTS = ("best", "fixed", "majority")
_BEST, _FIXED = OUTPUTS.index("best"), OUTPUTS.index("fixed")

STATES = 64
"""A constant, so that the loops over states become a few vector instructions."""
_LANES = VECTOR_BYTES // 8
_ROWS = STATES // _LANES


class _Paths(NamedTuple):
    metrics: Array
    survivors: Array
    """[word, state]: a ring of a power of two of words."""
    unsettled: Array
    """The number of the oldest word that is still exchanged."""
    arriving: Array
    """[branch]: the metric with which it enters its state."""
    carried: Array
    """[branch]: one word of the survivor that it extends."""


class TruncatedViterbi:
    """For a code of rate 1/2 with 64 states, whose encoder starts in state 0."""

    def __init__(self, trellis: Trellis, traceback: int, output: str) -> None:
        if trellis.outputs.shape != (2 * STATES, 2):
            raise ValueError(f"the trellis must have {STATES} states and two outputs")
        self._symbols = np.ascontiguousarray(1.0 - 2.0 * trellis.outputs.T)
        self._traceback, self._output, self._steps = traceback, OUTPUTS.index(output), 0
        self._paths = _Paths(
            vectors(_ROWS, np.float64),
            vectors(_ROWS << (traceback // 64 + 1).bit_length(), np.int64),
            np.zeros(1, np.int64),
            vectors(2 * _ROWS, np.float64),
            vectors(2 * _ROWS, np.int64),
        )
        self._paths.metrics.flat[1:] = np.inf

    def decode(self, samples: Array) -> Bits:
        """The bits that the next (steps, 2) samples release: one a step, from step traceback − 1 on."""
        samples = np.ascontiguousarray(samples, np.float64).reshape(-1, 2)
        first, decoded = self._steps, np.zeros(len(samples), np.uint8)
        _decode(first, self._traceback, self._output, self._symbols, samples, self._paths, decoded)
        self._steps += len(samples)
        return decoded[max(self._traceback - 1 - first, 0) :]


@inline
def _spread(of_states: Array, first: int, of_branches: Array) -> None:
    """Branch b leaves state b >> 1."""
    for state in range(STATES):
        value = item(of_states, first + state)
        put(of_branches, 2 * state, value)
        put(of_branches, 2 * state + 1, value)


@inline
def _select(arriving: Array, of_branches: Array, of_states: Array, first: int) -> None:
    """State s is entered by the branches s and s + 64. A tie keeps the first."""
    for row in range(_ROWS):
        second = load(arriving, _ROWS + row) < load(arriving, row)
        kept = where(second, load(of_branches, _ROWS + row), load(of_branches, row))
        store(of_states, first // _LANES + row, kept)


@inline
def _add_compare_select(symbols: Array, y1: float, y2: float, paths: _Paths) -> None:
    """Squared distances. Between hard decisions and symbols, they are four times the Hamming distances."""
    arriving = paths.arriving
    _spread(paths.metrics, 0, arriving)
    for row in range(2 * _ROWS):
        gap1, gap2 = load(symbols, row) - y1, load(symbols, 2 * _ROWS + row) - y2
        store(arriving, row, load(arriving, row) + (gap1 * gap1 + gap2 * gap2))
    _select(arriving, arriving, paths.metrics, 0)


@inline
def _start_of(word: int, survivors: Array) -> int:
    return (word * STATES) & (survivors.size - 1)


@inline
def _is_settled(word: int, survivors: Array) -> bool:
    first, differences = _start_of(word, survivors), 0
    for state in range(STATES):
        differences |= item(survivors, first + state) ^ item(survivors, first)
    return differences == 0


@inline
def _extend_survivors(step: int, oldest: int, paths: _Paths) -> None:
    survivors, newest, place = paths.survivors, step >> 6, step & 63
    unsettled = max(paths.unsettled[0], oldest >> 6)
    while place == 0 and unsettled < newest and _is_settled(unsettled, survivors):
        unsettled += 1
    paths.unsettled[0] = unsettled
    for word in range(unsettled, newest + 1):
        _spread(survivors, _start_of(word, survivors), paths.carried)
        _select(paths.arriving, paths.carried, survivors, _start_of(word, survivors))
    first = _start_of(newest, survivors)
    for state in range(STATES):
        put(survivors, first + state, item(survivors, first + state) & ~(1 << place) | (state & 1) << place)


@inline
def _best_state(metrics: Array) -> int:
    """Floats that are not negative are ordered as their bits are, and an integer minimum vectorises."""
    ranks = metrics.view(np.int64)
    least, best = item(ranks, 0), STATES
    for state in range(STATES):
        least = min(least, item(ranks, state))
    for state in range(STATES):
        best = min(best, state if item(ranks, state) == least else STATES)
    return best


@inline
def _oldest_bit(oldest: int, output: int, paths: _Paths) -> int:
    first, place = _start_of(oldest >> 6, paths.survivors), oldest & 63
    if output in (_BEST, _FIXED):
        state = _best_state(paths.metrics) if output == _BEST else 0
        return item(paths.survivors, first + state) >> place & 1
    ones = 0
    for state in range(STATES):
        ones += item(paths.survivors, first + state) >> place & 1
    return int(2 * ones > STATES)


@kernel
def _decode(
    first: int, traceback: int, output: int, symbols: Array, samples: Array, paths: _Paths, decoded: Bits
) -> None:
    for index in range(len(samples)):
        step = first + index
        oldest = step - (traceback - 1)
        _add_compare_select(symbols, samples[index, 0], samples[index, 1], paths)
        _extend_survivors(step, oldest, paths)
        if oldest >= 0:
            decoded[index] = _oldest_bit(oldest, output, paths)

"""The mean shift for a convolutional code, toward its error events: paths that leave the sent one once.

Sums over the trellis take in every event, however long, so none has to be listed.
"""

import math

import numpy as np
from numba import float64

from eccsim.channels.awgn import Awgn
from eccsim.channels.philox import Key
from eccsim.codes.trellis.convolutional import Convolutional
from eccsim.importance.mean_shift import MeanShift, powers_of_beta
from eccsim.importance.sampler import DEFENSIVE_SHARE, Floats, cumulative
from eccsim.importance.uniforms import UNIFORMS, choose, draw_uniforms
from eccsim.simd.compile import inline, kernel
from eccsim.simd.functions import exp
from eccsim.simd.memory import item, load, load_sixteen, store
from eccsim.simd.operations import convert, maximum, minimum, splat
from eccsim.simd.planes import BATCH, FLOAT_LANES, Array
from eccsim.simd.stage import Stage
from eccsim.simd.vector import Lanes

_TOO_COMMON = 1e100


class EventShift(MeanShift):
    def __init__(self, channel: Awgn, code: Convolutional) -> None:
        self._code, trellis = code, code.trellis
        self._gains = powers_of_beta(channel, code.outputs)[trellis.weights()]
        # onward[t, s] sums βᵈ over the ways to end an event from state s before step t.
        # A stream may end in the middle of one.
        self._onward = onward = np.ones((code.steps + 1, trellis.states))
        onward[-1, 1:] = code.termination == "stream"
        for step in reversed(range(code.steps)):
            paths = self._gains[step % len(self._gains)] * np.tile(onward[step + 1], 2)
            onward[step, 1:] = np.minimum(paths[2::2] + paths[3::2], _TOO_COMMON)
        starts = np.resize(self._gains[:, 1], code.k) * onward[1 : code.k + 1, 1]
        super().__init__(channel, math.fsum(starts))
        self._running = cumulative(starts) if self._biased else starts

    def draw(self, key: Key, rivals: Array) -> Stage:
        tables = self._running, self._gains, self._onward, self._code.trellis.outputs
        return Stage(
            _draw_event, key, *tables, np.zeros(UNIFORMS), np.zeros((2, FLOAT_LANES), np.int64), rivals
        )

    def total_odds(self, agreement: Array, odds: Array) -> Stage:
        code = self._code
        words, labels = code.trellis.labelled()
        sums, factors = np.zeros((2, code.trellis.states, FLOAT_LANES)), np.zeros((len(words), FLOAT_LANES))
        return Stage(
            _sum_over_events,
            code.k,
            code.termination == "stream",
            words,
            labels,
            agreement,
            factors,
            sums,
            odds,
        )


@kernel
def _draw_event(
    frame: int,
    key: Key,
    running: Floats,
    gains: Floats,
    onward: Floats,
    outputs: Array,
    uniforms: Array,
    walkers: Array,
    rivals: Array,
) -> None:
    """Draw where it starts, and then each input in proportion to the events that follow from it."""
    steps, states, width = len(onward) - 1, onward.shape[1], outputs.shape[1]
    for position in range(len(rivals)):
        rivals[position] = 0
    draw_uniforms(frame, 0, key, uniforms)
    walking = 0
    for lane in range(FLOAT_LANES):
        walkers[0, lane], walkers[1, lane] = choose(running, uniforms[1, lane]), 1
        walking |= int(uniforms[0, lane] >= DEFENSIVE_SHARE) << lane
    taken = 0
    while walking:
        taken += 1
        draw_uniforms(frame, taken, key, uniforms)
        for lane in range(FLOAT_LANES):
            if not walking >> lane & 1:
                continue
            step, branch = walkers[0, lane], walkers[1, lane]
            for output in range(width):
                rivals[step * width + output] |= outputs[branch, output] << lane
            step, state = step + 1, branch & (states - 1)
            if state == 0 or step == steps:
                walking ^= 1 << lane
                continue
            zero = gains[step % len(gains), 2 * state] * onward[step + 1, (2 * state) & (states - 1)]
            walkers[0, lane], walkers[1, lane] = (
                step,
                2 * state + int(uniforms[0, lane] >= zero / onward[step, state]),
            )


@inline
def _price(words: Array, agreement: Array, step: int, factors: Floats) -> None:
    """exp(−L / 2) for each label, where L sums the step's signed LLRs at the label's ones."""
    for label in range(len(words)):
        total = splat(0, agreement)
        for output in range(words.shape[1]):
            if words[label, output]:
                total += load(agreement, step * words.shape[1] + output)
        store(factors, label, convert(exp(maximum(minimum(total * -0.5, 80), -80)), float64))


@inline
def _along(branch: int, labels: Array, factors: Floats, sums: Floats) -> Lanes:
    return load_sixteen(sums, branch >> 1) * load_sixteen(factors, item(labels, branch))


@kernel
def _sum_over_events(
    frame: int,
    starts: int,
    open_ended: bool,
    words: Array,
    labels: Array,
    agreement: Array,
    factors: Floats,
    sums: Floats,
    odds: Array,
) -> None:
    """The forward recursion. State 0 starts events, and what returns to it is added to the total."""
    old, new, states = sums[0], sums[1], sums.shape[1]
    zero = convert(splat(0, agreement), float64)
    total = zero
    for state in range(states):
        store(old, state, zero)
    for step in range(len(agreement) // words.shape[1]):
        _price(words, agreement, step, factors)
        store(old, 0, zero + (step < starts))
        total += _along(states, labels, factors, old)
        for state in range(1, states):
            store(
                new, state, _along(state, labels, factors, old) + _along(state + states, labels, factors, old)
            )
        old, new = new, old
    if open_ended:
        for state in range(1, states):
            total += load_sixteen(old, state)
    store(odds, (frame & (BATCH - 1)) // FLOAT_LANES, total)

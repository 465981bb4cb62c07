"""The state diagram of a shift register, and the distances in it.

A branch is numbered by the register's content, with the newest bit as bit 0. So branch b leaves state
b >> 1 and enters state b mod `states`, with feedback or without.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from eccsim.codes.spectrum import Spectrum
from eccsim.codes.trellis.register import Register

SPECTRUM_TERMS = 12


class Trellis:
    def __init__(self, register: Register, kept: NDArray[np.bool_]) -> None:
        """`kept[phase, output]` says which bits are sent. Its period is a multiple of the inputs."""
        self.register, self.kept = register, kept
        self.memory, self.states = register.memory, 1 << register.memory
        branches = np.arange(2 * self.states)
        self.outputs = np.bitwise_count(branches[:, None] & np.array(register.taps)) & 1
        """[branch, output], before any is inverted."""
        self.inputs = np.bitwise_count(branches & np.array(register.feedback)[:, None]) & 1
        """[step mod inputs, branch]: the message bit that leads along the branch."""

    def labelled(self, inverted: int = 0) -> tuple[NDArray[np.uint8], NDArray[np.uint32]]:
        """The distinct words that branches send, and each branch's label: its row among them."""
        flips = (inverted >> np.arange(self.outputs.shape[1]) & 1).astype(np.uint8)
        words, labels = np.unique(self.outputs ^ flips, axis=0, return_inverse=True)
        return np.ascontiguousarray(words), labels.ravel().astype(np.uint32)

    def weights(self) -> NDArray[np.int64]:
        """[phase, branch]: the ones that are sent."""
        return self.kept.astype(np.int64) @ self.outputs.T

    @cached_property
    def _silent(self) -> NDArray[np.bool_]:
        """[phase, branch]: whether it is on a path without beginning or end that sends no ones."""
        silent = self.weights() == 0
        while True:
            left = np.roll(silent.reshape(len(silent), -1, 2).any(axis=2), -1, axis=0)
            entered = np.roll(silent.reshape(len(silent), 2, -1).any(axis=1), 1, axis=0)
            remaining = silent & np.tile(left, 2) & entered.repeat(2, axis=1)
            if (remaining == silent).all():
                return silent
            silent = remaining

    def has_silent_loop(self) -> bool:
        """Whether a loop other than that of state 0 sends no ones."""
        return bool(self._silent[:, 1:].any())

    def is_catastrophic(self) -> bool:
        """Whether a loop that has a one in its input sends no ones."""
        return bool((self._silent & np.resize(self.inputs, self._silent.shape)).any())

    def widest_gap(self) -> int:
        """The most ones that are sent in the `memory` steps from state 0 to any state, or back."""
        weights = self.weights()
        out, back = np.zeros((2, len(weights), 1), np.int64)
        for step in range(self.memory):
            out = np.roll(out.repeat(2, axis=1) + weights[:, : 2 << step], 1, axis=0)
            back = np.tile(np.roll(back, -1, axis=0), 2) + weights[:, :: self.states >> step][:, : 2 << step]
        return int(max(out.max(), back.max()))

    def distances_home(self) -> NDArray[np.int64]:
        """[phase, state]: the least weight of a path to state 0."""
        weights = self.weights()
        home = np.full((len(weights), self.states), 1 << 30)
        home[:, 0] = 0
        while True:
            onward = weights + np.tile(np.roll(home, -1, axis=0), 2)
            shorter = np.minimum(home, onward.reshape(len(weights), -1, 2).min(axis=2))
            if (shorter == home).all():
                return home
            home = shorter

    def free_distance(self) -> int:
        return int((self.weights()[:, 1] + np.roll(self.distances_home(), -1, axis=0)[:, 1]).min())

    def spectrum(self, steps: int) -> Spectrum:
        """The error events that start within `steps` steps, ignoring a frame's ends. No silent loops."""
        weights, size = self.weights(), self.free_distance() + SPECTRUM_TERMS
        period, branches = weights.shape
        inputs = np.resize(self.inputs, (period, branches))[..., None]
        at_rest = np.zeros((period, self.states), bool)
        at_rest[:: len(self.inputs)] = np.arange(self.states) & self.register.live == 0
        # Paths that have left state 0, and their input weights: [which, phase, state, weight so far].
        paths = np.zeros((2, period, self.states, size))
        for phase, weight in enumerate(weights[:, 1]):
            paths[:, (phase + 1) % period, 1, weight : weight + 1] = steps / period
        events = np.zeros((2, size))
        while paths.any():
            leaving = paths.repeat(2, axis=2)
            leaving[1] += leaving[0] * inputs
            arriving = np.zeros_like(leaving)
            for weight in np.unique(weights[weights < size]):
                arriving[:, weights == weight, weight:] = leaving[:, weights == weight, : size - weight]
            paths = np.roll(arriving[:, :, : self.states] + arriving[:, :, self.states :], 1, axis=1)
            events += paths[:, at_rest].sum(axis=1)
            paths[:, at_rest] = 0
        return Spectrum.from_histograms(*events)

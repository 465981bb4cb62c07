"""The state diagram of a feed-forward encoder, and the distances in it.

A branch is numbered by the encoder's register, with the newest input as bit 0. So branch b leaves
state b >> 1 and enters state b mod `states`.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from eccsim.codes.spectrum import Spectrum

SPECTRUM_TERMS = 12


class Trellis:
    def __init__(self, taps: Sequence[int], memory: int, kept: NDArray[np.bool_]) -> None:
        """`taps` are in polynomial order, and `kept[phase, output]` is the puncturing pattern."""
        self.memory, self.states, self.kept = memory, 1 << memory, kept
        self.outputs = np.bitwise_count(np.arange(2 * self.states)[:, None] & np.array(taps)) & 1
        """[branch, output]."""

    def labelled(self) -> tuple[NDArray[np.uint8], NDArray[np.uint32]]:
        """The distinct words that branches send, and each branch's label: its row among them."""
        words, labels = np.unique(self.outputs, axis=0, return_inverse=True)
        return np.ascontiguousarray(words), labels.ravel().astype(np.uint32)

    def weights(self) -> NDArray[np.int64]:
        """[phase, branch]: the ones that are sent."""
        return self.kept.astype(np.int64) @ self.outputs.T

    def is_catastrophic(self) -> bool:
        """Whether a loop that has a one in its input sends no ones."""
        silent = self.weights() == 0
        silent[:, 0] = False
        endless = np.ones((len(silent), self.states), bool)
        while True:
            onward = np.tile(np.roll(endless, -1, axis=0), 2)
            remaining = (silent & onward).reshape(len(silent), -1, 2).any(axis=2)
            if (remaining == endless).all():
                return bool(endless.any()) or self._has_silent_event(silent)
            endless = remaining

    def _has_silent_event(self, silent: NDArray[np.bool_]) -> bool:
        return bool(silent[:, 1].any()) and self.free_distance() == 0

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
        """The error events that start within `steps` steps, ignoring a frame's ends. Not if catastrophic."""
        weights, size = self.weights(), self.free_distance() + SPECTRUM_TERMS
        period, branches = weights.shape
        inputs = np.arange(branches)[:, None] & 1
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
            events += paths[:, :, 0].sum(axis=1)
            paths[:, :, 0] = 0
        return Spectrum.from_histograms(*events)

"""Gaussian noise by the polar method."""

import math
from typing import Protocol

import numpy as np

from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, put
from eccsim.simd.planes import Array

_PAIRS_A_DRAW = 4096


class Uniforms(Protocol):
    def fill(self, uniforms: Array) -> None:
        """Write the next draws into a flat float64 array."""


class DiscPoints:
    """The pairs (x₁, x₂) that the polar method accepts, drawn ahead of their use.

    They do not depend on σ, so those that one Eb/N0 leaves over serve the next: to its user, the
    generator runs on from the last pair that was used.
    """

    def __init__(self, generator: Uniforms, window: int) -> None:
        self._generator, self._window, self._held = generator, window, 0
        self._uniforms = np.empty((_PAIRS_A_DRAW, 2))
        self.points = np.empty((window + _PAIRS_A_DRAW, 2))
        """The first `window` rows are the next pairs."""
        self.advance(0)

    def advance(self, used: int) -> None:
        self._held -= used
        self.points[: self._held] = self.points[used : used + self._held]
        draws = self._uniforms.ravel()
        while self._held < self._window:
            self._generator.fill(draws)
            self._held = _accept(self._uniforms, self.points, self._held)


def noise_sigma(ebn0_db: float, rate: float) -> float:
    return math.sqrt(1 / (2 * rate * 10 ** (ebn0_db / 10)))


@kernel
def _accept(uniforms: Array, points: Array, held: int) -> int:
    """A rejected pair is overwritten, which costs less than a branch that cannot be predicted."""
    for pair in range(len(uniforms)):
        x1, x2 = 2 * item(uniforms, 2 * pair) - 1, 2 * item(uniforms, 2 * pair + 1) - 1
        put(points, 2 * held, x1)
        put(points, 2 * held + 1, x2)
        held += x1 * x1 + x2 * x2 < 1
    return held


@inline
def squared_radius(points: Array, pair: int) -> float:
    x1, x2 = item(points, 2 * pair), item(points, 2 * pair + 1)
    return x1 * x1 + x2 * x2


@inline
def noise(points: Array, pair: int, sigma: float) -> tuple[float, float]:
    s = squared_radius(points, pair)
    stretch = math.sqrt(-2 * math.log(s) / s)
    return sigma * item(points, 2 * pair) * stretch, sigma * item(points, 2 * pair + 1) * stretch


def harmless_radius(sigma: float) -> float:
    """From this s up, neither sample reaches ±1, so hard decisions need no logarithm.

    A sample's square is σ²·(x²/s)·(−2 ln s), and x² ≤ s. The margins are far above any rounding error.
    """
    return math.exp(-0.999 / (2 * sigma**2)) * 1.001

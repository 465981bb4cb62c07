"""The information that a symbol gives about its bits, when each bit is demapped on its own.

That is the sum over the bits b of log₂ p(y | b) / p(y). Its mean is the capacity of bit-interleaved coded
modulation, and its variance is the dispersion.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from eccsim.analysis.modulation.constellation import Modulation, Part
from eccsim.errors import InputError

Floats = NDArray[np.float64]

MOST_POINTS = 256
"""Of a constellation that does not split into two axes. The work grows with their square."""
SATURATED = 30
"""Where d²/4·Es/N0 is this large for the least distance d, a symbol lacks 1e-13 of its bits."""


class Information(NamedTuple):
    """Of one symbol, in bits."""

    capacity: Floats
    dispersion: Floats


def soft_information(modulation: Modulation, esn0_db: Floats) -> Information:
    parts = [_tabulated(part)(np.asarray(esn0_db, float)) for part in modulation.parts]
    return Information(*np.sum(parts, axis=0))


def hard_information(bits: int, errors: Floats, variance: Floats) -> Information:
    """From the mean and the variance of the number of wrong bits in a symbol.

    A hard decoder trusts all bits alike, so to it they come from one BSC.
    """
    p = np.clip(errors / bits, 1e-300, 1 - 1e-16)
    entropy = (special.entr(p) + special.entr(1 - p)) / np.log(2)
    return Information(bits * (1 - entropy), np.maximum(variance, 0) * np.log2((1 - p) / p) ** 2)


@lru_cache(maxsize=64)
def _tabulated(part: Part) -> Callable[[Floats], Information]:
    """Below the table, both numbers are proportional to Es/N0."""
    from scipy.interpolate import make_interp_spline

    if part.points.size > MOST_POINTS:
        raise InputError(
            f"the capacity of a constellation of {part.points.size:,} points is too costly to find; it must"
            f" have at most {MOST_POINTS}, or be a product of two real axes"
        )
    top = 10 * np.log10(4 * SATURATED / part.least_distance**2)
    step = 0.5 if part.real else 1
    grid = np.concatenate([np.arange(-60, -20, 4), np.arange(-20, -8, 2), np.arange(-8, top + step, step)])
    capacity, dispersion = np.transpose([_moments(part, 10 ** (db / 10)) for db in grid])
    spline = make_interp_spline(grid, np.array([np.log(capacity), dispersion / capacity]), k=5, axis=1)

    def information(db: Floats) -> Information:
        log_capacity, ratio = spline(db.clip(grid[0], grid[-1]))
        found = np.exp(log_capacity) * 10 ** (np.minimum(db - grid[0], 0) / 10)
        return Information(np.minimum(found, len(part.positions)), found * np.maximum(ratio, 0))

    return information


def _moments(part: Part, esn0: float) -> tuple[float, float]:
    noise, weights = _noise_rule(part)
    points, size = part.points * np.sqrt(esn0), part.points.size
    labels = np.arange(size)[:, None] >> np.arange(len(part.positions)) & 1
    mean = square = 0.0
    for point, label in zip(points, labels, strict=True):
        offsets = point - points
        likelihoods = np.exp(-(np.abs(offsets) ** 2) - 2 * np.multiply.outer(noise, offsets.conj()).real)
        shares = likelihoods @ (labels == label) / likelihoods.sum(axis=1, keepdims=True)
        density = np.log2(2 * shares).sum(axis=1)
        mean += density @ weights / size
        square += density**2 @ weights / size
    return mean, square - mean**2


@lru_cache(maxsize=64)
def _noise_rule(part: Part) -> tuple[NDArray[np.inexact], Floats]:
    """Nodes and weights for noise with N0 = 1: the trapezoid rule on an axis, Gauss–Hermite in the plane."""
    if part.real:
        nodes = np.linspace(-7, 7, 201)
        weights = np.exp(-(nodes**2))
    else:
        size = part.points.size
        roots, masses = special.roots_hermite(40 if size <= 16 else 20 if size <= 64 else 10)
        # Turned, so that no row of nodes runs along a boundary.
        nodes = np.add.outer(roots, 1j * roots).ravel() * np.exp(0.3j)
        weights = np.outer(masses, masses).ravel()
        nodes, weights = nodes[weights > 1e-12], weights[weights > 1e-12]
    return nodes, weights / weights.sum()

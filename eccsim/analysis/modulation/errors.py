"""The errors of a receiver that picks the nearest point, at an Es/N0 in dB.

Each quantity is the mean of a cost, which depends on the bits in which the picked label differs from the
sent one. The cost changes only where the noise carries the symbol over a boundary between two points, so
its mean is a sum over boundaries: the change there, times the probability of getting that far.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from eccsim.analysis.modulation.constellation import Modulation, Part

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

LOWEST_DB = -80
UNDERFLOW = 750
"""The exponential of minus this is 0."""


def bit_errors(modulation: Modulation, esn0_db: Floats) -> Floats:
    """The mean number of wrong bits in a symbol."""
    return sum((_mean(part, _wrong_bits(part), esn0_db) for part in modulation.parts), np.zeros(()))


def bit_errors_variance(modulation: Modulation, esn0_db: Floats) -> Floats:
    variances = (
        _mean(part, _wrong_bits(part) ** 2, esn0_db) - _mean(part, _wrong_bits(part), esn0_db) ** 2
        for part in modulation.parts
    )
    return sum(variances, np.zeros(()))


def log_all_right(modulation: Modulation, esn0_db: Floats, bits: int) -> Floats:
    """The log of the probability that `bits` bits in a row are right. They start with a symbol."""
    symbols, rest = divmod(bits, modulation.bits)
    total = np.zeros(np.shape(esn0_db))
    for part in modulation.parts:
        differences = np.arange(part.points.size)
        spare = sum(position >= rest for position in part.positions)
        for count, wrong in ((symbols, differences > 0), (1, differences >> spare > 0)):
            if count and wrong.any():
                total += special.xlog1py(count, -np.minimum(_mean(part, wrong, esn0_db), 1))
    return total


def _wrong_bits(part: Part) -> Integers:
    return np.bitwise_count(np.arange(part.points.size)).astype(np.int64)


def _mean(part: Part, cost: NDArray[np.generic], esn0_db: Floats) -> Floats:
    rule = _on_an_axis if part.real else _in_the_plane
    return rule(part, tuple(cost.astype(int).tolist()))(np.asarray(esn0_db, float))


@lru_cache(maxsize=256)
def _on_an_axis(part: Part, costs: tuple[int, ...]) -> Callable[[Floats], Floats]:
    """The noise passes a boundary at the distance d with the probability Q(d·√(2·Es/N0))."""
    order = np.argsort(part.points)
    boundaries = (part.points[order][1:] + part.points[order][:-1]) / 2
    offsets = boundaries - part.points[:, None]
    steps = np.diff(np.array(costs)[np.arange(order.size)[:, None] ^ order], axis=1) * np.sign(offsets)
    distances, weights = _merged(np.abs(offsets).ravel(), steps.ravel() / order.size, 1e-6)
    return lambda db: special.ndtr(-np.multiply.outer(np.sqrt(2 * 10 ** (db / 10)), distances)) @ weights


@lru_cache(maxsize=256)
def _in_the_plane(part: Part, costs: tuple[int, ...]) -> Callable[[Floats], Floats]:
    """In any direction, the noise passes the distance d with the probability exp(−d²·Es/N0).

    There are thousands of terms, so their sum is tabulated, less its steepest factor.
    """
    from scipy.interpolate import make_interp_spline

    crossings, left, entered, rays = _crossings(part)
    cost = np.array(costs)
    distances, weights = _merged(crossings, (cost[entered] - cost[left]) / rays, 5e-5)
    least = distances[0] ** 2
    grid = np.arange(LOWEST_DB, 10 * np.log10(UNDERFLOW / least) + 1)
    sums = [np.exp((least - distances**2) * 10 ** (db / 10)) @ weights for db in grid]
    spline = make_interp_spline(grid, np.log(sums), k=5)
    return lambda db: np.exp(spline(db.clip(grid[0], grid[-1])) - least * 10 ** (db / 10))


def _merged(distances: Floats, weights: Floats, resolution: float) -> tuple[Floats, Floats]:
    """One term for distances whose relative difference is within the resolution, by rising distance."""
    _, group, sizes = np.unique(
        np.round(np.log(distances) / resolution), return_inverse=True, return_counts=True
    )
    sums = np.bincount(group, weights).astype(float)
    kept = np.abs(sums) > 1e-12
    return (np.bincount(group, distances) / sizes)[kept], sums[kept]


@lru_cache(maxsize=16)
def _crossings(part: Part) -> tuple[Floats, Integers, Integers, int]:
    """Follows rays from every point, evenly spread in angle, over the boundaries that they meet.

    Returns each crossing's distance, the differences from the sent label before and after it, and the
    number of rays.
    """
    points, neighbours = part.points, _neighbours(part)
    directions = int(np.clip(2**17 // points.size, 128, 2048))
    sent = np.repeat(np.arange(points.size), directions)
    # Each point's rays are turned a little, so that the errors of the rule in the angle cancel.
    turns = np.tile(np.arange(directions), points.size) + (sent + 0.318) * 0.618034 % 1
    heading, here = np.exp(-2j * np.pi * turns / directions)[:, None], sent
    found = []
    while sent.size:
        own, others = ((points[near] - points[sent, None]) for near in (here[:, None], neighbours[here]))
        approach = ((others - own) * heading).real
        with np.errstate(divide="ignore", invalid="ignore"):
            reach = np.where(approach > 1e-12, (abs(others) ** 2 - abs(own) ** 2) / (2 * approach), np.inf)
        distance, beyond = reach.min(axis=1), neighbours[here, reach.argmin(axis=1)]
        on = np.isfinite(distance)
        found.append((distance[on], (sent ^ here)[on], (sent ^ beyond)[on]))
        sent, heading, here = sent[on], heading[on], beyond[on]
    distances, left, entered = map(np.concatenate, zip(*found, strict=True))
    return distances, left, entered, points.size * directions


def _neighbours(part: Part) -> Integers:
    """For each point, a row with at least the points that it shares a boundary with."""
    size = part.points.size
    if size <= 16:
        return np.tile(np.arange(size), (size, 1))
    from scipy.spatial import Delaunay

    plane = np.column_stack([part.points.real, part.points.imag])
    starts, others = Delaunay(plane, qhull_options="QJ").vertex_neighbor_vertices
    return np.array([np.resize(row, np.diff(starts).max()) for row in np.split(others, starts[1:-1])])

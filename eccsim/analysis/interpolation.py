"""How far a curve may lie from the straight line between two of its points, on a log scale."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def curvatures(position: Floats, level: Floats, in_decibels: bool) -> tuple[Floats, Floats]:
    """For each span between two points, the least and the greatest c in: line + c·(x − left)·(x − right).

    The candidates are the line itself, the parabolas through either neighbouring point and, over decibels
    that rise with the channel's quality, a rate that falls exponentially with the signal's power.
    """
    slopes = np.diff(level) / np.diff(position)
    parabolas = np.diff(slopes) / (position[2:] - position[:-2])
    candidates = [
        np.zeros(slopes.shape),
        slopes * np.log(10) / 20 * in_decibels,
        np.append(0, parabolas),
        np.append(parabolas, 0),
    ]
    return np.min(candidates, axis=0), np.max(candidates, axis=0)

"""A curve's vertical bars, as one path with gaps. A path for each takes far longer to draw."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection


def draw_bars(ax: Axes, x: np.ndarray, low: np.ndarray, high: np.ndarray, **style: Any) -> None:
    gap = np.full(len(x), np.nan)
    path = np.column_stack([x, low, x, high, gap, gap]).reshape(-1, 2)
    ax.add_collection(LineCollection([path], in_layout=False, **style), autolim=False)


def strokes_of(collection: Collection) -> list[np.ndarray]:
    """The vertices of each part of its paths that is drawn without a gap."""
    strokes = []
    for path in collection.get_paths():
        vertices = np.asarray(path.vertices)
        gaps = np.flatnonzero(np.isnan(vertices).any(axis=1))
        strokes += [vertices[start:end] for start, end in zip([0, *gaps + 1], [*gaps, None], strict=True)]
    return [stroke for stroke in strokes if len(stroke)]

"""Where in a panel nothing is drawn."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from eccsim.analysis.figures.bars import strokes_of

CELLS = 96
FAR = 20
"""A point that lies more panels away than this counts as lying there."""


def free_corner(ax: Axes, size: NDArray[np.float64]) -> tuple[float, float] | None:
    """The lower left corner of an empty box of this size, as near as may be to a corner of the panel.

    Both are shares of the panel.
    """
    width, height = np.ceil(size * CELLS).astype(int)
    if max(width, height) > CELLS:
        return None
    sums = np.pad(_occupied(ax).cumsum(0).cumsum(1), ((1, 0), (1, 0)))
    within = sums[width:, height:] - sums[:-width, height:] - sums[width:, :-height] + sums[:-width, :-height]
    free = np.argwhere(within == 0)
    if not free.size:
        return None
    from_corner = np.minimum(free, np.array(within.shape) - 1 - free).sum(axis=1)
    x, y = free[from_corner.argmin()] / CELLS
    return float(x), float(y)


def hides_something(ax: Axes, box: Bbox) -> bool:
    """`box` is in pixels."""
    (left, bottom), (right, top) = (ax.transAxes.inverted().transform(box.get_points()) * CELLS).clip(
        0, CELLS
    )
    return bool(_occupied(ax)[int(left) : int(np.ceil(right)), int(bottom) : int(np.ceil(top))].any())


def _occupied(ax: Axes) -> NDArray[np.bool_]:
    """[x, y]"""
    cells = np.floor(np.concatenate([np.empty((0, 2)), *_places(ax)]) * CELLS)
    cells = cells[((cells >= 0) & (cells < CELLS)).all(axis=1)].astype(int)
    taken = np.zeros((CELLS, CELLS), bool)
    taken[cells[:, 0], cells[:, 1]] = True
    return taken


def _places(ax: Axes) -> Iterator[NDArray[np.float64]]:
    """Points all along the lines, bars and bands, and all over the markers, as shares of the panel."""
    to_shares, point = ax.transAxes.inverted(), ax.figure.dpi / 72 / np.array(ax.bbox.size)
    around = np.stack(np.meshgrid(*[np.linspace(-0.6, 0.6, 5)] * 2), axis=-1).reshape(-1, 2) * point
    for line in ax.lines:
        vertices = to_shares.transform(line.get_transform().transform(line.get_xydata()))
        if line.get_linestyle() != "None":
            yield _along(vertices)
        if line.get_marker() not in ("None", "none", "", None):
            yield (vertices[:, None] + around * line.get_markersize()).reshape(-1, 2)
    for collection in ax.collections:
        for stroke in strokes_of(collection):
            yield _along(to_shares.transform(collection.get_transform().transform(stroke)))


def _along(vertices: NDArray[np.float64]) -> NDArray[np.float64]:
    vertices = vertices[~np.isnan(vertices).any(axis=1)].clip(-FAR, FAR)
    if len(vertices) < 2:
        return vertices
    lengths = np.append(0, np.hypot(*np.diff(vertices, axis=0).T).cumsum())
    steps = np.append(np.arange(0, lengths[-1], 0.5 / CELLS), lengths[-1])
    return np.column_stack([np.interp(steps, lengths, column) for column in vertices.T])

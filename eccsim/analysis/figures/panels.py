"""Small panels in a grid, on a new figure or on a user's axes."""

import math
from collections.abc import Sequence
from typing import cast

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eccsim.analysis.figures.canvas import new_figure
from eccsim.errors import InputError

MOST_PANELS = 64
WIDTH, HEIGHT = 3.9, 3.1
TITLE_LETTERS = 36


def panel_grid(count: int, group: int, axes: Sequence[Axes] | None) -> list[Axes]:
    """Axes for `count` panels, of which each `group` in turn share a row."""
    if count == 0:
        raise InputError("no frames have been counted for these points, so there is nothing to draw")
    if axes is not None:
        return check_axes(axes, count)
    if count > MOST_PANELS:
        raise InputError(
            f"this figure would have {count} panels, and at most {MOST_PANELS} can be read;"
            " select fewer curves with --code, --decoder or --where"
        )
    columns = count if count <= 3 else group * math.ceil(math.sqrt(count) / group)
    rows = math.ceil(count / columns)
    scale = 1.4 if count == 1 else 1
    figure = new_figure(WIDTH * columns * scale, HEIGHT * rows * scale)
    return [figure.add_subplot(rows, columns, number + 1) for number in range(count)]


def check_axes(axes: Sequence[Axes], count: int) -> list[Axes]:
    if len(axes) != count or not all(isinstance(ax, Axes) for ax in axes):
        raise InputError(
            f"this figure has {count} panel(s), so ax must be that many Matplotlib axes;"
            " pass them, select less, or choose one metric"
        )
    return list(axes)


def figure_of(axes: Sequence[Axes]) -> Figure:
    """The whole figure, also for axes in a subfigure."""
    return cast(Figure, axes[0].figure.figure)

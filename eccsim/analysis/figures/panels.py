"""A figure's panels, on a new figure or on a user's axes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eccsim.analysis.figures.canvas import new_figure
from eccsim.analysis.figures.look import Look
from eccsim.analysis.figures.texts import letters_in, plain
from eccsim.errors import InputError

MOST_PANELS = 64
SINGLE, SMALL = (5.4, 4.5), (3.58, 3.1)
"""Inches for the only panel, and for each of several, at a font size of 10."""
COLUMN, PAGE, ROW = 3.5, 7.16, 2.6
"""Inches in a journal of two columns."""
BEST_SHAPE = 1.3


@dataclass(frozen=True)
class Panels:
    axes: list[Axes]
    look: Look
    own: bool
    """Whether the figure is ours to lay out."""
    columns: int

    @property
    def figure(self) -> Figure:
        """The whole figure, also for axes in a subfigure."""
        return cast(Figure, self.axes[0].figure.figure)

    @property
    def exact(self) -> bool:
        """Whether the figure must keep its size."""
        return not self.own or getattr(self.figure, "exact", False)

    def width_of(self, ax: Axes) -> float:
        """In inches, with its ticks and labels."""
        return (
            self.figure.get_figwidth() / self.columns if self.own else 1.25 * ax.bbox.width / self.figure.dpi
        )

    def name(self, ax: Axes, title: str, size: float | str = "small") -> None:
        ax.set_title(plain(title, letters_in(0.8 * self.width_of(ax), size)), fontsize=size)

    def finish(self) -> None:
        """Adds the user's title, and fixes what Matplotlib would look up only when it draws."""
        if self.look.title and self.own and (len(self.axes) > 1 or self.axes[0].get_title()):
            letters = letters_in(self.figure.get_figwidth(), matplotlib.rcParams["figure.titlesize"])
            self.figure.suptitle(plain(self.look.title, letters))
        elif self.look.title:
            for ax in self.axes:
                own_name = ax.get_title()
                self.name(ax, self.look.title, matplotlib.rcParams["axes.titlesize"])
                if own_name not in ("", ax.get_title()):
                    ax.title.set_text(f"{ax.get_title()}\n{own_name}")
        for ax in self.figure.axes if self.own else ():
            for axis in (ax.xaxis, ax.yaxis):
                axis.get_major_ticks(1)
                axis.get_minor_ticks(1)


def panels_for(count: int, group: int, axes: Sequence[Axes] | None, look: Look) -> Panels:
    """`count` panels, of which each `group` in turn share a row if the size allows."""
    if count == 0:
        raise InputError("no frames have been counted for these points, so there is nothing to draw")
    if axes is not None:
        if len(axes) != count or not all(isinstance(ax, Axes) for ax in axes):
            raise InputError(
                f"this figure has {count} panel(s), so ax must be that many Matplotlib axes;"
                " pass them, select less, or choose one metric"
            )
        if look.size:
            raise InputError(
                "size is for a new figure; with ax, give it to your own: plt.subplots(figsize=…)"
            )
        return Panels(list(axes), look, own=False, columns=1)
    if count > MOST_PANELS:
        raise InputError(
            f"this figure would have {count} panels, and at most {MOST_PANELS} can be read;"
            " select fewer curves with --code, --decoder or --where"
        )
    columns = _columns(count, group, look)
    rows = math.ceil(count / columns)
    if look.size or look.for_print:
        figure = new_figure(*look.size or (COLUMN if columns == 1 else PAGE, ROW * rows), exact=True)
    else:
        scale = max(1, matplotlib.rcParams["font.size"] / 12)
        width, height = SINGLE if count == 1 else SMALL
        figure = new_figure(width * columns * scale, height * rows * scale, exact=False)
    return Panels([figure.add_subplot(rows, columns, n + 1) for n in range(count)], look, True, columns)


def _columns(count: int, group: int, look: Look) -> int:
    if look.size:
        shape = look.size[0] / look.size[1] / BEST_SHAPE

        def misfit(columns: int) -> float:
            rows = math.ceil(count / columns)
            return abs(math.log(shape * rows / columns)) + math.log(rows * columns / count)

        return min(range(1, count + 1), key=misfit)
    columns = count if count <= 3 else group * math.ceil(math.sqrt(count) / group)
    return min(columns, 2 if group == 2 else 3) if look.for_print else columns

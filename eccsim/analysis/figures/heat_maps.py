"""Error rates as heat maps. Cells have one size, whatever the steps between values."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
import xarray as xr
from matplotlib import axis as ticked
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator

from eccsim.analysis.axis import Axis
from eccsim.analysis.figures.curves import scaled
from eccsim.analysis.figures.entries import Entries, Handles
from eccsim.analysis.figures.legend import place_legend
from eccsim.analysis.figures.look import Look, marker_scale
from eccsim.analysis.figures.panels import Panels, panels_for
from eccsim.analysis.figures.sheets import Cells, best_cell, sheets_of, simulated_value
from eccsim.analysis.figures.texts import METRIC_TITLES, axis_title, letters_in, plain
from eccsim.analysis.points import UNFINISHED
from eccsim.errors import InputError

MOST_CONTOURS = 7
LABEL_PLACES = (0.5, 0.15, 0.85)
"""How far along its contour each label stands, in turn, so that those of close contours do not meet."""
CONTOUR_LABEL: dict[str, Any] = {
    "fontsize": "small",
    "ha": "center",
    "va": "center",
    "bbox": {"boxstyle": "round,pad=0.12", "facecolor": "white", "linewidth": 0, "alpha": 0.9},
}
HATCHES = {
    "no error: 95% upper bound": "////",
    "no error seen": "////",
    UNFINISHED: "..",
    "flagged as unreliable": "xxx",
}
SQUARE = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
WINNER: dict[str, Any] = {"linestyle": "none", "markerfacecolor": "white", "markeredgecolor": "black"}
BEST, RIVAL = "lowest rate", "its 95% interval meets the lowest's"


def surface_figure(
    stores: Mapping[str, xr.Dataset],
    axis: Axis,
    parameters: Sequence[str],
    at: float | None,
    metrics: Sequence[str],
    axes: Sequence[Axes] | None,
    look: Look,
) -> Panels:
    """Over the axis and one parameter, with contours; or over two at one axis value, with the best cell."""
    if look.xlim != (None, None) or look.ylim != (None, None):
        raise InputError(
            "a heat map has cells, not limits; in place of xlim and ylim, select them with --where"
        )
    at = simulated_value(stores, axis, at) if len(parameters) > 1 else None
    sheets = sheets_of(stores, axis, parameters, at, metrics)
    panels = panels_for(len(sheets) * len(metrics), len(metrics), axes, look)
    norm = _range(
        np.concatenate([cells.levels.ravel() for s in sheets for cells in s.cells.values()]), at is None
    )

    handles: Handles = {}
    for ax, (sheet, metric) in zip(panels.axes, itertools.product(sheets, metrics), strict=True):
        cells = sheet.cells[metric]
        edges = [np.arange(size + 1) - 0.5 for size in cells.rate.shape[::-1]]
        ax.pcolormesh(*edges, np.ma.masked_invalid(cells.levels), norm=norm)
        if at is None:
            _draw_contours(ax, np.log10(np.where(cells.rate > 0, cells.rate, np.nan)))
        else:
            handles |= _mark_best(ax, cells)
        handles |= _hatch(ax, cells)
        letters = letters_in(0.6 * panels.width_of(ax), matplotlib.rcParams["xtick.labelsize"])
        _name_ticks(ax.xaxis, sheet.columns, letters)
        _name_ticks(ax.yaxis, sheet.rows)
        panels.name(ax, f"{metric.upper()}: {sheet.title}" if len(metrics) > 1 else sheet.title)
        ax.set(xlabel=axis_title(axis) if at is None else plain(parameters[0]), ylabel=plain(parameters[-1]))

    title = METRIC_TITLES[metrics[0]] if len(metrics) == 1 else "Error rate"
    _draw_scale(panels, norm, title if at is None else f"{title} at {_place(axis, at)}")
    panels.finish()
    if panels.own or look.legend != "auto":
        place_legend(panels, Entries({}, handles), "below", inside=False)
    return panels


def _place(axis: Axis, at: float) -> str:
    title = axis_title(axis)
    symbol = title[title.find("$") : title.rfind("$") + 1] if axis.title else title
    return f"{symbol} = {at:.12g}{' dB' * title.endswith('(dB)')}"


def _range(levels: np.ndarray, whole_decades: bool) -> LogNorm:
    levels = levels[levels > 0]
    if not whole_decades and levels.size and levels.min() < levels.max():
        return LogNorm(levels.min(), levels.max())
    top = math.ceil(np.log10(levels.max())) if levels.size else 0
    return LogNorm(10.0 ** min(math.floor(np.log10(levels.min(initial=1))), top - 1), 10.0**top)


def _draw_scale(panels: Panels, norm: LogNorm, title: str) -> None:
    rows = len({ax.get_position().y0 for ax in panels.axes})
    bar = panels.figure.colorbar(
        ScalarMappable(norm),
        ax=panels.axes,
        label=title,
        aspect=20 * rows**0.5,
        shrink=min(1, 2 / rows),
        pad=0.02,
    )
    scale, (low, high) = bar.ax.yaxis, bar.ax.get_ylim()
    scale.set_minor_formatter(NullFormatter())
    if high < 99 * low:
        scale.set_major_locator(LogLocator(subs=(1, 2, 5)) if high > 8 * low else MaxNLocator(5))
        scale.set_minor_locator(NullLocator())
        scale.set_major_formatter(FuncFormatter(lambda rate, _: f"{rate:.4g}"))


def _hatch(ax: Axes, cells: Cells) -> Handles:
    """Returns the marks that were used."""
    errorless = cells.rate == 0
    marks = errorless & ~cells.loose, cells.loose, cells.unfinished & ~errorless, cells.flagged
    used: Handles = {}
    for (meaning, hatch), marked in zip(HATCHES.items(), marks, strict=True):
        if marked.any():
            style: dict[str, Any] = {"edgecolor": "0.75", "linewidth": 0, "hatch": hatch}
            ax.add_collection(
                PolyCollection([SQUARE + at for at in np.argwhere(marked.T)], facecolor="none", **style)
            )
            used[meaning] = Patch(facecolor="white" if marked is cells.loose else "0.3", **style)
    return used


def _mark_best(ax: Axes, cells: Cells) -> Handles:
    if (best := best_cell(cells)) is None:
        return {}
    rivals = cells.low <= cells.high[best]
    rivals[best] = False
    used: Handles = {}
    for label, places, marker, size in ((BEST, [best], "*", 15), (RIVAL, np.argwhere(rivals), "o", 5)):
        if len(places):
            style = scaled(WINNER | {"markersize": size, "markeredgewidth": 0.8})
            (used[label],) = ax.plot(*np.transpose(places)[::-1], marker=marker, label=label, **style)
    return used


def _draw_contours(ax: Axes, exponents: np.ndarray) -> None:
    """At whole decades, through measured rates only."""
    if min(exponents.shape) < 2 or np.isnan(exponents).all():
        return
    decades = np.arange(math.floor(np.nanmin(exponents)) + 1, math.ceil(np.nanmax(exponents)))
    if decades.size:
        levels, width = decades[:: math.ceil(decades.size / MOST_CONTOURS)], 0.9 * marker_scale()
        lines = ax.contour(
            np.ma.masked_invalid(exponents), levels, colors="black", linewidths=width, linestyles="-"
        )
        lines.set_path_effects([withStroke(linewidth=2.2 * width, foreground="white")])
        for level, pieces, share in zip(levels, lines.allsegs, itertools.cycle(LABEL_PLACES)):
            longest = max(pieces, key=len)
            if len(longest) > 1:
                along = np.linspace(0, 1, len(longest))
                x, y = (float(np.interp(share, along, column)) for column in longest.T)
                ax.text(x, y, f"$10^{{{level}}}$", **CONTOUR_LABEL)


def _name_ticks(axis: ticked.Axis, values: Sequence[Any], letters: int | None = None) -> None:
    """Every so many cells are named, so that the numbers do not touch. Every text is named."""
    if isinstance(values[0], str):
        width = 20 if letters is None else max(6, letters // len(values))
        axis.set_ticks(range(len(values)), [plain(value, width) for value in values])
        return
    labels = [f"{value:.12g}" for value in values]
    rounded = [label if len(label) < 12 else f"{float(label):.3g}" for label in labels]
    labels = rounded if len(set(rounded)) == len(labels) else labels
    most = 12 if letters is None else max(2, letters // (max(map(len, labels)) + 1))
    step = math.ceil(len(labels) / most)
    axis.set_ticks(range(0, len(labels), step), labels[::step])

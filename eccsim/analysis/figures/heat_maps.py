"""Error rates over the axis and a swept parameter, as heat maps with contours."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import NullFormatter

from eccsim.analysis.figures.canvas import METRIC_TITLES, axis_title, plain
from eccsim.analysis.figures.legend import Entries, legend_below
from eccsim.analysis.figures.panels import TITLE_LETTERS, figure_of, panel_grid
from eccsim.analysis.points import Curve, axis_of, channel_of, curve_dimensions, curves_of
from eccsim.analysis.selection import full_name, parameter_names
from eccsim.analysis.surface import surface

COLOURS = "viridis"
MOST_CONTOURS = 7
LABEL_PLACES = (0.5, 0.15, 0.85)
"""How far along its contour each label stands, in turn, so that those of close contours do not meet."""
CONTOUR_LABEL: dict[str, Any] = {
    "fontsize": 7.5,
    "ha": "center",
    "va": "center",
    "bbox": {"boxstyle": "round,pad=0.12", "facecolor": "white", "linewidth": 0, "alpha": 0.9},
}
MARKS = {"no error: 95% upper bound": "////", "short of its stop rule": "..", "flagged as unreliable": "xxx"}
"""The hatching of such cells."""
SQUARE = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])


@dataclass(frozen=True)
class Sheet:
    """One panel's curves, by the parameter's rising value."""

    title: str
    curves: list[Curve]


def surface_figure(
    stores: Mapping[str, xr.Dataset], parameter: str, metrics: Sequence[str], axes: Sequence[Axes] | None
) -> Figure:
    """One panel for each code, decoder and metric that are left when the parameter is a dimension."""
    name = full_name(parameter, [known for dataset in stores.values() for known in parameter_names(dataset)])
    sheets = [
        sheet
        for store, dataset in stores.items()
        if name in dataset.coords
        for sheet in _sheets(surface(dataset, name), name, store if len(stores) > 1 else "")
    ]
    panels = panel_grid(len(sheets) * len(metrics), len(metrics), axes)
    figure, first = figure_of(panels), next(iter(stores.values()))
    levels = [_levels(curve, metric) for sheet in sheets for curve in sheet.curves for metric in metrics]
    norm = _decades(np.concatenate(levels))

    entries: Entries = {}
    free = iter(panels)
    for sheet in sheets:
        for metric, ax in zip(metrics, free, strict=False):
            entries |= _draw_sheet(ax, sheet, name, metric, norm)
            title = f"{metric.upper()}: {sheet.title}" if len(metrics) > 1 else sheet.title
            ax.set_title(plain(title, TITLE_LETTERS), fontsize=9)
            ax.set(xlabel=axis_title(axis_of(first), channel_of(first)), ylabel=plain(parameter))
    rows = len({ax.get_position().y0 for ax in panels})
    title = METRIC_TITLES[metrics[0]] if len(metrics) == 1 else "Error rate"
    bar = figure.colorbar(
        ScalarMappable(norm, COLOURS),
        ax=panels,
        label=title,
        aspect=20 * rows**0.5,
        shrink=min(1, 2 / rows),
        pad=0.02,
    )
    bar.ax.yaxis.set_minor_formatter(NullFormatter())
    if axes is None:
        legend_below(figure, entries)
    return figure


def _sheets(dataset: xr.Dataset, name: str, store: str) -> list[Sheet]:
    sheets: dict[tuple[int, ...], Sheet] = {}
    along = curve_dimensions(dataset).index(name)
    for curve in curves_of(dataset):
        remarks = [store] * bool(store) + ["importance sampling"] * curve.weighted
        title = ", ".join(
            str(curve.constant(entry)) for entry in ("code", "decoder") if entry in curve.columns
        )
        title += f" ({', '.join(remarks)})" if remarks else ""
        sheets.setdefault(curve.place[:along] + curve.place[along + 1 :], Sheet(title, [])).curves.append(
            curve
        )
    return list(sheets.values())


def _levels(curve: Curve, metric: str) -> np.ndarray:
    rate, _, high = curve.rates(metric)
    return np.where(rate > 0, rate, high)


def _decades(levels: np.ndarray) -> LogNorm:
    levels = levels[levels > 0]
    top = math.ceil(np.log10(levels.max())) if levels.size else 0
    return LogNorm(10.0 ** min(math.floor(np.log10(levels.min(initial=1))), top - 1), 10.0**top)


def _draw_sheet(ax: Axes, sheet: Sheet, name: str, metric: str, norm: LogNorm) -> Entries:
    """Cells have one size, whatever the steps between values. Returns the marks that were used."""
    values = np.unique(np.concatenate([curve.x for curve in sheet.curves]))
    levels = np.full((len(sheet.curves), values.size), np.nan)
    marks = np.zeros((len(MARKS), *levels.shape), bool)
    for row, curve in enumerate(sheet.curves):
        columns = np.searchsorted(values, curve.x)
        errorless = curve.rates(metric)[0] == 0
        levels[row, columns] = _levels(curve, metric)
        marks[:, row, columns] = errorless, curve.unfinished & ~errorless, curve.flagged

    edges = [np.arange(size + 1) - 0.5 for size in levels.shape[::-1]]
    ax.pcolormesh(*edges, np.ma.masked_invalid(levels), norm=norm, cmap=COLOURS)
    _draw_contours(ax, np.log10(np.where(marks[0], np.nan, levels)))
    _name_ticks(ax.xaxis, [f"{value:.6g}" for value in values], letters=30)
    steps = [curve.constant(name) for curve in sheet.curves]
    _name_ticks(ax.yaxis, [plain(s, 20) if isinstance(s, str) else f"{s:.12g}" for s in steps], most=12)

    used: Entries = {}
    for (meaning, hatch), marked in zip(MARKS.items(), marks, strict=True):
        if marked.any():
            cells = [SQUARE + centre for centre in np.argwhere(marked.T)]
            ax.add_collection(
                PolyCollection(cells, facecolor="none", edgecolor="0.75", linewidth=0, hatch=hatch)
            )
            used[meaning] = Patch(facecolor="0.3", edgecolor="0.75", linewidth=0, hatch=hatch)
    return used


def _draw_contours(ax: Axes, exponents: np.ndarray) -> None:
    """At whole decades, through measured rates only."""
    if min(exponents.shape) < 2 or np.isnan(exponents).all():
        return
    decades = np.arange(math.floor(np.nanmin(exponents)) + 1, math.ceil(np.nanmax(exponents)))
    if decades.size:
        levels = decades[:: math.ceil(decades.size / MOST_CONTOURS)]
        lines = ax.contour(
            np.ma.masked_invalid(exponents), levels, colors="black", linewidths=0.9, linestyles="-"
        )
        lines.set_path_effects([withStroke(linewidth=2, foreground="white")])
        for level, pieces, share in zip(levels, lines.allsegs, itertools.cycle(LABEL_PLACES)):
            longest = max(pieces, key=len)
            if len(longest) > 1:
                along = np.linspace(0, 1, len(longest))
                x, y = (float(np.interp(share, along, column)) for column in longest.T)
                ax.text(x, y, f"$10^{{{level}}}$", **CONTOUR_LABEL)


def _name_ticks(axis: Axis, labels: list[str], most: int = 12, letters: int | None = None) -> None:
    """Every so many cells are named, so that the names do not touch."""
    if letters is not None:
        most = max(2, letters // (max(map(len, labels)) + 1))
    step = math.ceil(len(labels) / most)
    axis.set_ticks(range(0, len(labels), step), labels[::step])

"""How each point's estimate and its interval settled as its errors came in."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from eccsim.analysis.axis import Axis
from eccsim.analysis.figures.curves import LONGEST_BAR, scale_rates
from eccsim.analysis.figures.entries import Entries, Handles
from eccsim.analysis.figures.legend import place_legend
from eccsim.analysis.figures.look import Look, marker_scale
from eccsim.analysis.figures.panels import Panels, panels_for
from eccsim.analysis.figures.styles import MARKERS
from eccsim.analysis.figures.texts import METRIC_TITLES, axis_title
from eccsim.analysis.history import History, histories
from eccsim.analysis.points import curves_of, estimator_of
from eccsim.errors import InputError


def convergence_figure(
    stores: Mapping[str, xr.Dataset],
    axis: Axis,
    metrics: Sequence[str],
    axes: Sequence[Axes] | None,
    look: Look,
) -> Panels:
    """One panel a curve and metric, one line a point."""
    if "uer" in metrics:
        raise InputError(
            "a store does not record which failures went undetected; choose the metric ber or fer"
        )
    for name, dataset in stores.items():
        if estimator_of(dataset) == "importance":
            raise InputError(
                f"{name} was made by importance sampling, whose failed frames have unequal weights that are"
                ' not recorded; convergence needs estimator = "monte-carlo"'
            )
        if "failure_frame" not in dataset:
            raise InputError(f"{name} has no recorded failures; open the store with eccsim.open")
    curves = [
        (name, curve)
        for name, dataset in stores.items()
        for curve in curves_of(dataset)
        if curve.columns["frame_errors"].any()
    ]
    if not curves:
        raise InputError("no frame of these points has failed, so there is no estimate to follow")
    panels = panels_for(len(curves) * len(metrics), len(metrics), axes, look)
    values = sorted({x for _, curve in curves for x in curve.x[curve.columns["frame_errors"] > 0]})
    colours = matplotlib.colormaps[matplotlib.rcParams["image.cmap"]](np.linspace(0, 0.85, len(values)))
    styles = {
        value: {"color": tuple(colour), "marker": marker}
        for value, colour, marker in zip(values, colours, itertools.cycle(MARKERS))
    }

    free = iter(panels.axes)
    for name, curve in curves:
        for metric, ax in zip(metrics, free, strict=False):
            _draw_histories(ax, histories(stores[name], curve, metric), styles, look)
            panels.name(ax, f"{curve.label} ({name})" if len(stores) > 1 else curve.label)
            ax.set_ylabel(METRIC_TITLES[metric])

    lines = {line.get_label(): line for ax in panels.axes for line in ax.lines}
    handles: Handles = {f"{value:.12g}": lines[f"{value:.12g}"] for value in values}
    panels.finish()
    place_legend(panels, Entries(handles, title=axis_title(axis)), "right")
    return panels


def _draw_histories(
    ax: Axes, points: Mapping[float, History], styles: Mapping[float, dict[str, Any]], look: Look
) -> None:
    ax.set(xscale="log", yscale="log", xlabel="Frame errors counted")
    shown: list[float] = []
    for value, (errors, rate, low, high) in points.items():
        colour = styles[value]["color"]
        ax.fill_between(errors, low, high, color=colour, alpha=0.18, linewidth=0)
        ax.plot(
            errors,
            rate,
            markersize=4 * marker_scale(),
            markevery=[-1],
            label=f"{value:.12g}",
            **styles[value],
        )
        ax.vlines(errors[-1], low[-1], high[-1], color=colour, linewidth=marker_scale())
        shown += [np.fmax(low, rate / LONGEST_BAR).min(), high.max()]
    scale_rates(ax, shown, look.ylim)
    most = max(10, *(history.errors[-1] for history in points.values()))
    ax.set_xlim(look.xlim[0] or 0.9, look.xlim[1] or most * 1.15)
    ax.xaxis.set_minor_formatter(NullFormatter())
    if most <= 10_000:
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))

"""How each point's estimate and its interval settled as its errors came in."""

from collections.abc import Mapping, Sequence

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from eccsim.analysis.figures.canvas import METRIC_TITLES, axis_title, plain
from eccsim.analysis.figures.curves import LONGEST_BAR, scale_rates
from eccsim.analysis.figures.legend import Entries, legend_beside, legend_within
from eccsim.analysis.figures.panels import TITLE_LETTERS, figure_of, panel_grid
from eccsim.analysis.history import History, histories
from eccsim.analysis.points import axis_of, channel_of, curves_of, estimator_of
from eccsim.errors import InputError


def convergence_figure(
    stores: Mapping[str, xr.Dataset], metrics: Sequence[str], axes: Sequence[Axes] | None
) -> Figure:
    """One panel a curve and metric, one line a point."""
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
    panels = panel_grid(len(curves) * len(metrics), len(metrics), axes)
    values = sorted({x for _, curve in curves for x in curve.x[curve.columns["frame_errors"] > 0]})
    colours = dict(
        zip(values, matplotlib.colormaps["viridis"](np.linspace(0, 0.85, len(values))), strict=True)
    )

    free = iter(panels)
    for name, curve in curves:
        for metric, ax in zip(metrics, free, strict=False):
            _draw_histories(ax, histories(stores[name], curve, metric), colours)
            title = f"{curve.label} ({name})" if len(stores) > 1 else curve.label
            ax.set_title(plain(title, TITLE_LETTERS), fontsize=9)
            ax.set_ylabel(METRIC_TITLES[metric])

    lines = {line.get_label(): line for ax in panels for line in ax.lines}
    entries: Entries = {f"{value:.12g}": lines[f"{value:.12g}"] for value in values}
    first = next(iter(stores.values()))
    title = axis_title(axis_of(first), channel_of(first))
    if axes is None:
        legend_beside(figure_of(panels), entries, title)
    else:
        legend_within(panels[0], entries, title)
    return figure_of(panels)


def _draw_histories(ax: Axes, points: Mapping[float, History], colours: Mapping[float, np.ndarray]) -> None:
    ax.set(xscale="log", yscale="log", xlabel="Frame errors counted")
    shown: list[float] = []
    for value, (errors, rate, low, high) in points.items():
        ax.fill_between(errors, low, high, color=colours[value], alpha=0.18, linewidth=0)
        ax.plot(
            errors,
            rate,
            color=colours[value],
            marker="o",
            markersize=3,
            markevery=[-1],
            label=f"{value:.12g}",
        )
        ax.vlines(errors[-1], low[-1], high[-1], color=colours[value], linewidth=1)
        shown += [np.fmax(low, rate / LONGEST_BAR).min(), high.max()]
    scale_rates(ax, shown)
    most = max(10, *(history.errors[-1] for history in points.values()))
    ax.set_xlim(0.9, most * 1.15)
    ax.xaxis.set_minor_formatter(NullFormatter())
    if most <= 10_000:
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))

"""`eccsim.plot`: which figure, of which datasets."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, cast

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eccsim.analysis.axis import Axis
from eccsim.analysis.figures.canvas import save_figure
from eccsim.analysis.figures.convergence import convergence_figure
from eccsim.analysis.figures.heat_maps import surface_figure
from eccsim.analysis.figures.look import Look, Style, limits_of, place_of, size_of, styles_of
from eccsim.analysis.figures.rates import Background, check_counted, rates_figure
from eccsim.analysis.figures.thresholds import Target, thresholds_figure
from eccsim.analysis.points import METRICS, axis_of, channel_of, curves_of, scale_of
from eccsim.analysis.reference import read_references
from eccsim.analysis.threshold import checked_target
from eccsim.errors import InputError
from eccsim.reading.names import shown
from eccsim.reading.numerals import plain, to_number

__all__ = ["plot", "save_figure"]

FilePath = str | os.PathLike[str]
Datasets = xr.Dataset | Sequence[xr.Dataset] | Mapping[str, xr.Dataset]
Targets = str | Sequence[str] | Mapping[str, float | Sequence[float]]

PANELS = {"ber": ("ber",), "fer": ("fer",), "uer": ("uer",), "both": METRICS}
COMPANIONS = {
    "surface": ("at", "metric"),
    "convergence": ("metric",),
    "threshold": ("against", "capacity", "finite_length"),
}
"""The figures other than curves, and what each may be given."""


def plot(
    dataset: Datasets,
    *,
    metric: str | Sequence[str] | None = None,
    ax: Axes | Sequence[Axes] | None = None,
    uncoded: bool | None = None,
    union_bound: bool = False,
    capacity: bool = False,
    finite_length: bool = False,
    ml_bound: bool = False,
    reference: FilePath | Sequence[FilePath] = (),
    surface: str | Sequence[str] | None = None,
    at: float | None = None,
    convergence: bool = False,
    threshold: Targets | None = None,
    against: str | None = None,
    size: str | Sequence[float] | None = None,
    xlim: str | Sequence[float | None] | None = None,
    ylim: str | Sequence[float | None] | None = None,
    title: str | None = None,
    legend: str | bool | None = None,
    style: Style | Sequence[Style] | None = None,
    math: bool = False,
) -> Figure:
    """Draw error rates with their 95% intervals, and return the Matplotlib figure.

    A new figure's `savefig` embeds TrueType fonts, and writes pgfplots to a name that ends in ".tex".

    Args:
        dataset: A store's dataset or any selection from it; a list of those; or a dict of them by name.
        metric: "ber", "fer", "uer", "both" for the first two, or a list. By default the sweep file's `plot`,
            and its first panel for one `ax`.
        ax: Axes to draw on, one for each panel. By default a new figure is made, without pyplot.
        uncoded: Draw each modulation's curve with no code. By default, if the channel has one.
        union_bound: Draw each code's union bound, where it holds and the distance spectrum is known.
        capacity: Mark where the link's capacity equals each code's rate, or draw its outage probability.
        finite_length: Draw the normal approximation of the lowest FER for each code's n and k.
        ml_bound: Draw the rate of the errors that maximum-likelihood decoding would make too.
        reference: Files with other people's curves: CSV, or AFF3CT's text output.
        surface: Draw heat maps over the axis and this parameter, or over a list of two, in place of curves.
        at: The axis value of a heat map over two parameters.
        convergence: Draw each point's estimate against the errors counted, in place of curves.
        threshold: In place of curves, draw the axis value that reaches "fer=0.01", or {"fer": 0.01}.
        against: The parameter that the thresholds are drawn over.
        size: The exact width and height: inches as (3.5, 2.6) or "3.5x2.6", or "8.8x6.6cm".
        xlim: The ends of the horizontal axis, as (0, 6) or "0:6". One of them may be left out.
        ylim: Those of the vertical axis.
        title: A title above the panels.
        legend: "auto", "inside", "right", "below", "none", or a corner such as "lower left".
        style: "screen", "paper", "grey", "slides", a style of Matplotlib, a .mplstyle file, or a list.
        math: Set what stands between dollar signs in labels and the title as mathematics.
    """
    stores = _named(dataset)
    axis = _shared_axis(stores)
    axes = None if ax is None else list(np.ravel(np.array(ax, object)))
    paths, parameters = _listed(reference), _listed(surface)
    limits = limits_of("xlim", xlim), limits_of("ylim", ylim)
    look = Look(size_of(size), *limits, title, place_of(legend), styles_of(style), math)
    figures = {"surface": parameters, "convergence": convergence, "threshold": threshold is not None}
    bounds = {
        "union_bound": union_bound,
        "capacity": capacity,
        "finite_length": finite_length,
        "ml_bound": ml_bound,
    }
    given = (
        figures | bounds | {"reference": paths, "metric": metric, "at": at is not None, "against": against}
    )
    _check_companions([name for name, value in given.items() if value], len(parameters))

    with look.applied():
        if threshold is not None:
            background = Background(capacity=capacity, finite_length=finite_length)
            return thresholds_figure(
                stores, axis, _targets(threshold), str(against), background, axes, look
            ).figure
        metrics = _metrics(metric, stores, axes is not None and len(axes) == 1, finite_length or ml_bound)
        if parameters:
            return surface_figure(stores, axis, parameters, at, metrics, axes, look).figure
        if convergence:
            return convergence_figure(stores, axis, metrics, axes, look).figure
        published, channel = (
            [name for name in metrics if name in METRICS],
            channel_of(next(iter(stores.values()))),
        )
        if paths and not published:
            raise InputError("a reference has bit or frame error rates; choose the metric ber or fer as well")
        references = [
            curve for path in paths for curve in read_references(path, axis.name, published, channel)
        ]
        curves = {name: curves_of(store) for name, store in stores.items()}
        background = Background(uncoded, references=references, **bounds)
        return rates_figure(curves, axis, metrics, background, axes, look).figure


def _named(datasets: Datasets) -> dict[str, xr.Dataset]:
    if isinstance(datasets, list | tuple):
        return {f"dataset {number}": dataset for number, dataset in enumerate(datasets, 1)}
    if isinstance(datasets, Mapping) and not isinstance(datasets, xr.Dataset):
        return {str(name): dataset for name, dataset in datasets.items()}
    return {"the dataset": cast(xr.Dataset, datasets)}


def _listed(given: Any) -> list[Any]:
    return [] if given is None else [given] if isinstance(given, str | os.PathLike) else list(given)


def _shared_axis(stores: Mapping[str, xr.Dataset]) -> Axis:
    kinds = {name: (axis_of(dataset), channel_of(dataset)) for name, dataset in stores.items()}
    if not kinds:
        raise InputError("there is no dataset to plot")
    if len(set(kinds.values())) > 1:
        found = "; ".join(f"{name} has {axis} on {channel}" for name, (axis, channel) in kinds.items())
        raise InputError(f"one figure has one channel and one axis, but {found}; plot them apart")
    return scale_of(next(iter(stores.values())))


def _check_companions(given: Sequence[str], surfaces: int) -> None:
    for figure, allowed in COMPANIONS.items():
        if figure in given and (extra := [name for name in given if name not in (figure, *allowed)]):
            raise InputError(
                f"surface, convergence and threshold are figures of their own; ask for {figure} without"
                f" {' or '.join(extra)}"
            )
    if ("threshold" in given) != ("against" in given):
        raise InputError("threshold and against go together, as in --threshold fer=0.01 --against code_k")
    if "at" in given and surfaces < 2:
        raise InputError(
            "at is for a heat map over two parameters, as in --surface scale --surface offset --at 2"
        )


def _metrics(
    metric: Any, stores: Mapping[str, xr.Dataset], one_panel: bool, needs_fer: bool
) -> tuple[str, ...]:
    asked = _listed(metric) if isinstance(metric, str | list | tuple | None) else [metric]
    if any(name not in tuple(PANELS) for name in asked):
        raise InputError(f'metric is {metric!r}; it must be "ber", "fer" or "both", or "uer"')
    usual = {dataset.attrs.get("plot", "ber") for dataset in stores.values()}
    wanted = {panel for name in asked or usual for panel in PANELS[name]}
    if needs_fer and not asked and (one_panel or "fer" not in wanted):
        wanted = {"fer"}
    if needs_fer and "fer" not in wanted:
        raise InputError(
            "finite_length and ml_bound are bounds on the frame error rate; choose the metric fer"
        )
    metrics = tuple(name for name in PANELS if name in wanted)[: 1 if one_panel and not asked else None]
    if "uer" in metrics:
        check_counted([curve for dataset in stores.values() for curve in curves_of(dataset)], "uer")
    for name, dataset in stores.items():
        for missing in set(metrics) - {"uer", *dataset.data_vars}:
            raise InputError(f"{name} has no variable {missing}; choose another metric")
    return metrics


def _targets(given: Targets) -> list[Target]:
    pairs: list[tuple[str, Any]]
    if isinstance(given, Mapping):
        pairs = [(metric, rate) for metric, rates in given.items() for rate in np.ravel(rates).tolist()]
    else:
        texts = [
            plain(str(text)).partition("=")
            for text in (given if isinstance(given, list | tuple) else [given])
        ]
        pairs = [(metric.strip().lower(), to_number(rate.strip()) or rate) for metric, _, rate in texts]
    if not pairs or any(metric not in METRICS for metric, _ in pairs):
        raise InputError(f"threshold is {shown(given)}; write ber=RATE or fer=RATE, such as fer=0.01")
    targets = (checked_target(**dict.fromkeys(METRICS) | {metric: rate}) for metric, rate in pairs)
    return list(dict.fromkeys(targets))

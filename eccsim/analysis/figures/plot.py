"""`eccsim.plot`: which figure, of which datasets."""

import os
from collections.abc import Mapping, Sequence
from typing import cast

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eccsim.analysis.figures.canvas import save_figure
from eccsim.analysis.figures.convergence import convergence_figure
from eccsim.analysis.figures.heat_maps import surface_figure
from eccsim.analysis.figures.panels import check_axes, figure_of
from eccsim.analysis.figures.rates import Background, rates_figure, rates_on_axes
from eccsim.analysis.points import METRICS, axis_of, channel_of, curves_of
from eccsim.analysis.reference import read_references
from eccsim.errors import InputError

__all__ = ["plot", "save_figure"]

FilePath = str | os.PathLike[str]
Datasets = xr.Dataset | Sequence[xr.Dataset] | Mapping[str, xr.Dataset]


def plot(
    dataset: Datasets,
    *,
    metric: str | None = None,
    ax: Axes | Sequence[Axes] | None = None,
    uncoded: bool = True,
    union_bound: bool = False,
    capacity: bool = False,
    reference: FilePath | Sequence[FilePath] = (),
    surface: str | None = None,
    convergence: bool = False,
) -> Figure:
    """Draw error rates with their 95% intervals, and return the Matplotlib figure.

    Args:
        dataset: A store's dataset or any selection from it; a list of those; or a dict of them by name.
        metric: "ber", "fer" or "both". By default the sweep file's `plot`, and its first panel for one `ax`.
        ax: Axes to draw on, one for each panel. By default a new figure is made, without pyplot.
        uncoded: Draw the curve of uncoded signalling.
        union_bound: Draw each code's union bound, where its distance spectrum is known.
        capacity: Mark where the capacity of the binary-input channel equals each code's rate.
        reference: Files with other people's curves: CSV, or AFF3CT's text output.
        surface: Draw heat maps over the axis and this parameter, in place of curves.
        convergence: Draw each point's estimate against the errors counted, in place of curves.
    """
    stores = _named(dataset)
    channel, axis = _shared_channel(stores)
    axes = None if ax is None else list(np.ravel(np.array(ax, object)))
    metrics = _metrics(metric, stores, one_panel=axes is not None and len(axes) == 1)
    paths = [reference] if isinstance(reference, str | os.PathLike) else list(reference)

    if surface is not None or convergence:
        if paths or union_bound or capacity or (surface is not None and convergence):
            raise InputError(
                "surface and convergence are figures of their own; ask for one of them,"
                " without a reference, the union bound or the capacity"
            )
        if surface is not None:
            return surface_figure(stores, surface, metrics, axes)
        return convergence_figure(stores, metrics, axes)

    references = [curve for path in paths for curve in read_references(path, axis, metrics, channel)]
    background = Background(channel, axis, uncoded, union_bound, capacity, references)
    curves = {name: curves_of(store) for name, store in stores.items()}
    if axes is None:
        return rates_figure(curves, metrics, background)
    rates_on_axes(check_axes(axes, len(metrics)), curves, metrics, background)
    return figure_of(axes)


def _named(datasets: Datasets) -> dict[str, xr.Dataset]:
    if isinstance(datasets, list | tuple):
        return {f"dataset {number}": dataset for number, dataset in enumerate(datasets, 1)}
    if isinstance(datasets, Mapping) and not isinstance(datasets, xr.Dataset):
        return {str(name): dataset for name, dataset in datasets.items()}
    return {"the dataset": cast(xr.Dataset, datasets)}


def _shared_channel(stores: Mapping[str, xr.Dataset]) -> tuple[str, str]:
    kinds = {name: (axis_of(dataset), channel_of(dataset)) for name, dataset in stores.items()}
    if not kinds:
        raise InputError("there is no dataset to plot")
    if len(set(kinds.values())) > 1:
        found = "; ".join(f"{name} has {axis} on {channel}" for name, (axis, channel) in kinds.items())
        raise InputError(f"one figure has one channel and one axis, but {found}; plot them apart")
    axis, channel = next(iter(kinds.values()))
    return channel, axis


def _metrics(metric: str | None, stores: Mapping[str, xr.Dataset], one_panel: bool) -> tuple[str, ...]:
    if metric not in (None, "both", *METRICS):
        raise InputError(f'metric is {metric!r}; it must be "ber", "fer" or "both"')
    asked = {metric or dataset.attrs.get("plot", "ber") for dataset in stores.values()}
    metrics = tuple(name for name in METRICS if asked & {name, "both"})
    metrics = metrics[:1] if one_panel and metric is None else metrics
    for name, dataset in stores.items():
        for missing in set(metrics) - set(dataset.data_vars):
            raise InputError(f"{name} has no variable {missing}; choose another metric")
    return metrics

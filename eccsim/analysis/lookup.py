"""Each curve's rates at axis values between those that were simulated."""

import warnings
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from eccsim.analysis.axis import Axis
from eccsim.analysis.interpolation import curvatures
from eccsim.analysis.points import (
    NO_FRAMES,
    NO_POINTS,
    UNFINISHED,
    Curve,
    curves_asked_for,
    curves_of,
    estimator_of,
    scale_of,
)
from eccsim.errors import InputError
from eccsim.reading.names import shown

Floats = NDArray[np.float64]

RATES = ("ber", "fer", "uer")
ENDS = ("", "_low", "_high")
OUTSIDE = "outside the simulated range"
NOTES = ("no error to interpolate from", "leans on a flagged point", f"leans on a point with {UNFINISHED}")
SAME = 1e-11
"""A store rounds its axis to 12 digits, so a value this near to a point is that point."""


def lookup(dataset: xr.Dataset, /, **at: ArrayLike) -> xr.Dataset:
    """Each curve's rates and 95% intervals at the given axis values: `lookup(dataset, ebn0_db=[3.17, 4])`.

    The values may be a number, an array of any shape, or a DataArray, and their dimensions take the place
    of the axis. The logarithm of each rate is interpolated, and its interval is widened by what the curve
    may bend between its points. Nothing is extrapolated: outside a curve's range the rates are NaN, with a
    warning. The variable `note` says why a rate is NaN or doubtful.
    """
    found = _looked_up(dataset, at)
    if outside := found.attrs.pop("outside"):
        warnings.warn(
            f"{outside:,} of the values lie outside their curve's simulated range, and their rates are NaN;"
            " add such points to the sweep, and run it again",
            stacklevel=2,
        )
    return found


def lookup_rows(dataset: xr.Dataset, values: ArrayLike) -> list[dict[str, Any]]:
    """One row for each value and each curve that a sweep asked for."""
    axis = scale_of(dataset).name
    found = _looked_up(dataset, {axis: values}).reset_coords(drop=True)
    rows = found.to_dataframe(dim_order=found["note"].dims).reset_index()
    return rows[rows["note"] != NO_POINTS].assign(estimator=estimator_of(dataset)).to_dict("records")


def _looked_up(dataset: xr.Dataset, at: dict[str, ArrayLike]) -> xr.Dataset:
    axis, asked = scale_of(dataset), curves_asked_for(dataset)
    wanted = _values(axis.name, at)
    if shared := set(wanted.dims) & set(asked.dims):
        raise InputError(f"the values have the dimension {shared.pop()}, as the dataset has; rename it")
    x = wanted.values.ravel()
    metrics = [metric for metric in RATES if metric in dataset]
    numbers = np.full((len(metrics), len(ENDS), *asked.shape, x.size), np.nan)
    notes = np.empty((*asked.shape, x.size), object)
    notes[...] = np.where(asked.values, NO_FRAMES, NO_POINTS).astype(object)[..., None]
    outside = 0
    for curve in curves_of(dataset):
        snapped = _snapped(curve.x, x)
        for rates, metric in zip(numbers, metrics, strict=True):
            rates[:, *curve.place] = _interpolated(curve, metric, axis, snapped)
        notes[curve.place], beyond = _notes(curve, metrics[0], axis, snapped)
        outside += beyond

    dimensions, shape = (*asked.dims, *wanted.dims), (*asked.shape, *wanted.shape)
    variables = {
        metric + end: (dimensions, values.reshape(shape))
        for metric, rates in zip(metrics, numbers, strict=True)
        for end, values in zip(ENDS, rates, strict=True)
    }
    variables["note"] = dimensions, notes.reshape(shape)
    coordinates = {**asked.coords, **wanted.coords, axis.name: (wanted.dims, wanted.values)}
    return xr.Dataset(variables, coordinates, {**dataset.attrs, "outside": outside})


def _values(axis: str, at: dict[str, ArrayLike]) -> xr.DataArray:
    if list(at) != [axis]:
        raise InputError(
            f"the dataset's axis is {axis}, and lookup was given {' and '.join(at) or 'no values'};"
            f" write lookup(dataset, {axis}=values)"
        )
    given = at[axis]
    try:
        values = np.asarray(given, float)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if np.isnan(values).any():
        raise InputError(f"{axis} = {shown(given)}: each value must be a number, and not NaN")
    if isinstance(given, xr.DataArray):
        return given.copy(data=values)
    return xr.DataArray(values, dims=[axis] if values.ndim == 1 else [f"dim_{n}" for n in range(values.ndim)])


def _snapped(points: Floats, x: Floats) -> Floats:
    nearest = points[np.searchsorted((points[1:] + points[:-1]) / 2, x)]
    return np.where(np.abs(x - nearest) <= SAME * np.abs(nearest), nearest, x)


def _interpolated(curve: Curve, metric: str, axis: Axis, x: Floats) -> Floats:
    """The rate and its bounds. Next to a point with no error, only the bounds of the neighbours are known."""
    stored = np.array(curve.rates(metric))
    found = np.full((len(ENDS), x.size), np.nan)
    left, right = _neighbours(curve.x, x)
    inside = (curve.x[0] <= x) & (x <= curve.x[-1])
    found[1], found[2] = np.minimum(*stored[1, [left, right]]), np.maximum(*stored[2, [left, right]])
    found[:, ~inside] = np.nan

    seen = _seen(curve, metric, axis)
    if seen.size > 1:
        between = (curve.x[seen[0]] <= x) & (x <= curve.x[seen[-1]])
        places, wanted = axis.position(curve.x[seen]), axis.position(x[between])
        logs = np.log(np.maximum(stored[:, seen], np.finfo(float).tiny))
        way = int(curve.direction(axis, metric))
        bends = curvatures(way * places[::way], logs[0, ::way], axis.in_decibels)
        span = (np.searchsorted(places, wanted) - 1).clip(0)
        depth = (wanted - places[span]) * (wanted - places[span + 1])
        least, most = (bend[::way][span] * depth for bend in bends)
        for row, log, shift in zip(found, logs, (0, most, least), strict=True):
            row[between] = np.exp(np.minimum(np.interp(wanted, places, log) + shift, 0))
    exact = curve.x[right] == x
    found[:, exact] = stored[:, right[exact]]
    return found


def _notes(curve: Curve, metric: str, axis: Axis, x: Floats) -> tuple[NDArray[np.object_], int]:
    """Returns also how many values lie outside the curve."""
    left, right = _neighbours(curve.x, x)
    unknown, seen = left != right, _seen(curve, metric, axis)
    if seen.size > 1:
        between = unknown & (curve.x[seen[0]] < x) & (x < curve.x[seen[-1]])
        left[between], right[between] = (seen[side] for side in _neighbours(curve.x[seen], x[between]))
        unknown &= ~between
    doubts = (unknown, *(marked[left] | marked[right] for marked in (curve.flagged, curve.unfinished)))
    texts = ["; ".join(note for bit, note in enumerate(NOTES) if case >> bit & 1) for case in range(8)]
    texts.append(f"{OUTSIDE}, {curve.x[0]:.12g} to {curve.x[-1]:.12g}")
    outside = (x < curve.x[0]) | (x > curve.x[-1])
    cases = np.where(outside, -1, sum(doubt.astype(int) << bit for bit, doubt in enumerate(doubts)))
    return np.array(texts, object)[cases], int(outside.sum())


def _seen(curve: Curve, metric: str, axis: Axis) -> NDArray[np.intp]:
    """The points that have a place on both scales."""
    return np.flatnonzero((curve.rates(metric)[0] > 0) & np.isfinite(axis.position(curve.x)))


def _neighbours(points: Floats, x: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The nearest point on either side, which is one point where x is that point."""
    left, right = np.searchsorted(points, x, "right") - 1, np.searchsorted(points, x)
    return left.clip(0), right.clip(max=points.size - 1)

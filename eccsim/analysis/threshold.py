"""Where each curve reaches a target error rate, and what the code gains there."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from eccsim.analysis import theory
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

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Descent:
    """A curve on log scales, from the worst channel to the best, so that its rates fall."""

    position: Floats
    """On the axis's scale, with the sign that makes it rise."""
    in_decibels: bool
    rate: Floats
    """The log of the rate over the target, which is −inf with no error. So are `low` and `high`."""
    low: Floats
    high: Floats


def threshold(dataset: xr.Dataset, *, ber: float | None = None, fer: float | None = None) -> xr.Dataset:
    """For each curve, the axis value at which it reaches the target `ber` or `fer`.

    The result has the dataset's dimensions but for the axis. Its variables are that value, under the axis's
    name; its 95% interval, with `_low` and `_high`; `gain_db`, the Eb/N0 saved against the same
    modulation and channel with no code; and `note`, which says why a number is NaN or doubtful. Nothing
    is extrapolated.
    """
    metric, target = checked_target(ber, fer)
    axis = scale_of(dataset)
    if metric not in dataset:
        raise InputError(f"the dataset has no variable {metric}; select without dropping it")
    asked = curves_asked_for(dataset)
    numbers = np.full((*asked.shape, 4), np.nan)
    notes = np.where(asked.values, NO_FRAMES, NO_POINTS).astype(object)
    for curve in curves_of(dataset):
        (value, low, high), notes[curve.place] = crossing(curve, axis, metric, target)
        numbers[curve.place] = (
            value,
            low,
            high,
            theory.coding_gain(curve, curve.channel, value, metric, target),
        )

    variables: dict[str, Any] = {}
    names = (axis.name, f"{axis.name}_low", f"{axis.name}_high", "gain_db", "note")
    for name, values in zip(names, (*np.moveaxis(numbers, -1, 0), notes), strict=True):
        variables.setdefault(name, (asked.dims, values))  # a user's axis may be called gain_db
    return xr.Dataset(variables, asked.coords, {**dataset.attrs, metric: target})


def threshold_rows(dataset: xr.Dataset, *, ber: float | None, fer: float | None) -> list[dict[str, Any]]:
    """One row for each curve that a sweep asked for."""
    found = threshold(dataset, ber=ber, fer=fer).reset_coords(drop=True).to_dataframe().reset_index()
    return found[found["note"] != NO_POINTS].assign(estimator=estimator_of(dataset)).to_dict("records")


def checked_target(ber: float | None, fer: float | None) -> tuple[str, float]:
    if (ber is None) == (fer is None):
        raise InputError("give one target: either ber or fer, such as 1e-5")
    metric, target = ("ber", ber) if fer is None else ("fer", fer)
    if not isinstance(target, Real) or not 0 < float(target) < 1:
        raise InputError(
            f"the target {metric} is {target!r}; it must be a number between 0 and 1, such as 1e-5"
        )
    return metric, float(target)


def crossing(curve: Curve, axis: Axis, metric: str, target: float) -> tuple[tuple[float, float, float], str]:
    """The axis value at which the curve reaches the target, with its bounds, and the note."""
    way = curve.direction(axis, metric)
    order = np.flatnonzero(np.isfinite(axis.position(curve.x)))[::way]
    x = curve.x[order]
    with np.errstate(divide="ignore"):
        logs = [np.log(rates[order] / target) for rates in curve.rates(metric)]
    descent = Descent(way * axis.position(x), axis.in_decibels, *logs)

    seen = np.flatnonzero(np.isfinite(descent.rate))
    reached = seen[descent.rate[seen] <= 0]
    if reached.size and (reached[0] > seen[0] or descent.rate[reached[0]] == 0):
        pair = seen[seen <= reached[0]][-2:]
        found = _interpolated(descent, seen, pair)
        leaned_on = pair
        notes = ["the interval runs past the last point"] * bool(np.isnan(found).any())
        notes += ["the curve rises above the target again"] * bool((descent.rate[pair[-1] :] > 0).any())
        if any(x[pair].min() < value < x[pair].max() for value in curve.skipped):
            notes.append("interpolated across skipped points")
    else:
        found, note = _unreached(descent, seen, x, metric, target)
        leaned_on, notes = seen[:1] if reached.size else seen[-1:], [note]
        beyond = way * (np.array(curve.skipped) - x[0 if reached.size else -1]) if x.size else np.empty(0)
        if np.isnan(found[2]) and (beyond < 0 if reached.size else beyond > 0).any():
            notes.append("the points beyond were skipped, so widen the sweep's [window]")
    if curve.flagged[order][leaned_on].any():
        notes.append("leans on a flagged point")
    if curve.unfinished[order][leaned_on].any():
        notes.append(f"leans on a point with {UNFINISHED}")

    value, *bounds = axis.value(way * np.array(found)).tolist()
    return (value, *bounds[::way]), "; ".join(notes)


def _interpolated(descent: Descent, seen: np.ndarray, pair: np.ndarray) -> tuple[float, float, float]:
    """The interval runs between the crossings of the two bounds, widened by the curve's bend."""
    value = _zero(descent.position, descent.rate, pair[0], pair[-1])
    above = np.flatnonzero(descent.low[: pair[-1]] > 0)
    below = pair[-1] + np.flatnonzero(descent.high[pair[-1] :] <= 0)
    worse = better = np.nan
    if above.size:
        worse = _zero(descent.position, descent.low, above[-1], seen[seen > above[-1]][0])
    if below.size:
        better = _zero(descent.position, descent.high, seen[seen < below[0]].max(initial=pair[0]), below[0])
    shifts = _bend(descent, seen, pair, value)
    return (
        value,
        float(np.minimum(worse, value) + min(shifts)),
        float(np.maximum(better, value) + max(shifts)),
    )


def _unreached(
    descent: Descent, seen: np.ndarray, x: Floats, metric: str, target: float
) -> tuple[tuple[float, float, float], str]:
    """Points with no error give no estimate on a log scale, but they may still bracket the threshold."""
    unknown = (np.nan, np.nan, np.nan)
    if seen.size and descent.rate[seen[0]] < 0:
        return unknown, f"already below the target at the first point, {x[seen[0]]:.12g}"
    last = seen[-1] if seen.size else -1
    below = last + 1 + np.flatnonzero(descent.high[last + 1 :] <= 0)
    if below.size:
        above = np.flatnonzero(descent.low > 0)
        bracket = (np.nan, descent.position[above[-1]] if above.size else np.nan, descent.position[below[0]])
        return bracket, f"below the target at {x[below[0]]:.12g}, but with no error to interpolate from"
    if not seen.size:
        return unknown, "no error seen, in too few frames to tell"
    return unknown, f"not reached: the lowest {metric} is {target * np.exp(descent.rate[seen].min()):.2e}"


def _zero(position: Floats, level: Floats, before: int, after: int) -> float:
    """Where the straight line between two points has the level 0."""
    if level[before] <= 0 or level[after] == -np.inf:
        return float(position[before])
    share = level[before] / (level[before] - level[after])
    return float(position[before] + share * (position[after] - position[before]))


def _bend(descent: Descent, seen: np.ndarray, pair: np.ndarray, value: float) -> list[float]:
    """How far from the straight line's crossing the true one may lie, since the curve is bent."""
    if pair.size < 2:
        return [0.0]
    (left, right), levels = descent.position[pair], descent.rate[pair]
    slope = (levels[1] - levels[0]) / (right - left)
    bends = np.array(curvatures(descent.position[seen], descent.rate[seen], descent.in_decibels))
    shifts = bends[:, np.searchsorted(seen, pair[0])] * (value - left) * (right - value) / slope
    return list(shifts.clip(left - value, right - value))

"""The cells of heat maps: rates over the axis and a parameter, or over two parameters at one axis value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from eccsim.analysis.axis import Axis
from eccsim.analysis.figures.curves import loosely_bounded
from eccsim.analysis.points import Curve, curve_dimensions, curves_of
from eccsim.analysis.selection import SIZES, full_name, listed, parameter_names
from eccsim.analysis.surface import surface
from eccsim.errors import InputError


class Cells(NamedTuple):
    """Each is [row, column], and NaN or False where there is no point."""

    rate: NDArray[np.float64]
    low: NDArray[np.float64]
    high: NDArray[np.float64]
    loose: NDArray[np.bool_]
    """No error, and a bound that tells nothing."""
    unfinished: NDArray[np.bool_]
    flagged: NDArray[np.bool_]

    @property
    def levels(self) -> NDArray[np.float64]:
        """What the colours show."""
        return np.where(self.rate > 0, self.rate, np.where(self.loose, np.nan, self.high))


@dataclass(frozen=True)
class Sheet:
    """One panel's cells, for each metric."""

    title: str
    columns: list[Any]
    rows: list[Any]
    cells: dict[str, Cells]


def sheets_of(
    stores: Mapping[str, xr.Dataset],
    axis: Axis,
    parameters: Sequence[str],
    at: float | None,
    metrics: Sequence[str],
) -> list[Sheet]:
    """One for each code and decoder that are left when the parameters are dimensions."""
    known = [name for dataset in stores.values() for name in parameter_names(dataset)]
    names = [full_name(parameter, known) for parameter in parameters]
    if len(set(names)) < len(names) or len(names) > 2:
        raise InputError(
            f"surface was given {', '.join(parameters)}; give one parameter, or two different ones"
        )
    swept = [given if name in SIZES else name for given, name in zip(parameters, names, strict=True)]
    sheets = []
    for store, dataset in stores.items():
        if all(name in dataset.coords for name in names):
            for name in swept:
                dataset = surface(dataset, name)
            moving = [curve_dimensions(dataset).index(name) for name in swept]
            groups: dict[tuple[int, ...], list[Curve]] = {}
            for curve in curves_of(dataset):
                if at is None or at in curve.x:
                    groups.setdefault(tuple(np.delete(curve.place, moving)), []).append(curve)
            remark = store if len(stores) > 1 else ""
            sheets += [_sheet(curves, axis, swept, at, metrics, remark) for curves in groups.values()]
    return sheets


def simulated_value(stores: Mapping[str, xr.Dataset], axis: Axis, at: float | None) -> float:
    """The axis value that `at` names. It may be left out if there is only one."""
    values = sorted(
        {float(x) for dataset in stores.values() for curve in curves_of(dataset) for x in curve.x}
    )
    found = [value for value in values if at is None or np.isclose(value, at, rtol=1e-11, atol=0)]
    if len(found) != 1:
        given = "" if at is None else f", and no point has {at:.12g}"
        raise InputError(
            f"a heat map over two parameters is drawn at one value of {axis.name}{given};"
            f" choose it with --at, among {listed(values)}"
        )
    return found[0]


def _sheet(
    curves: Sequence[Curve],
    axis: Axis,
    names: Sequence[str],
    at: float | None,
    metrics: Sequence[str],
    store: str,
) -> Sheet:
    rows = sorted({curve.constant(names[-1]) for curve in curves})
    across = (curve.x if at is None else [curve.constant(names[0])] for curve in curves)
    columns = sorted({value for values in across for value in values})
    shape = (len(rows), len(columns))
    cells = {metric: Cells(*np.full((3, *shape), np.nan), *np.zeros((3, *shape), bool)) for metric in metrics}
    for curve in curves:
        points = np.ones(curve.x.size, bool) if at is None else curve.x == at
        column = (
            np.searchsorted(columns, curve.x) if at is None else [columns.index(curve.constant(names[0]))]
        )
        for metric in metrics:
            found = (
                *curve.rates(metric),
                loosely_bounded(curve, axis, metric),
                curve.unfinished,
                curve.flagged,
            )
            for array, values in zip(cells[metric], found, strict=True):
                array[rows.index(curve.constant(names[-1])), column] = values[points]
    title = ", ".join(
        str(curves[0].constant(entry)) for entry in ("code", "decoder") if entry in curves[0].columns
    )
    remarks = [store] * bool(store) + ["importance sampling"] * curves[0].weighted
    return Sheet(title + f" ({', '.join(remarks)})" * bool(remarks), columns, rows, cells)


def best_cell(cells: Cells) -> tuple[int, int] | None:
    """The one with the lowest rate. A cell with no error wins only if its bound is below that one's."""
    measured = np.where(cells.rate > 0, cells.rate, np.inf)
    bounds = np.where(cells.rate == 0, cells.high, np.inf)
    if np.isinf(measured).all() and np.isinf(bounds).all():
        return None
    errorless_wins = np.isinf(measured).all() or bounds.min() < cells.high.flat[measured.argmin()]
    row, column = np.unravel_index((bounds if errorless_wins else measured).argmin(), measured.shape)
    return int(row), int(column)

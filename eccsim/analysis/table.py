"""The points of one dataset or several, as the columns of a table."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from eccsim.analysis.columns import BULKY, LEADING, first_columns
from eccsim.analysis.points import PARAMETERS, Columns, asked_for, axis_of, columns_of, estimator_of


def table(dataset: xr.Dataset) -> pd.DataFrame:
    """One row for each point that a sweep asked for, with the columns of `eccsim show --format csv`.

    It takes a store's dataset, or any selection from it.
    """
    return pd.DataFrame(_ordered(dataset))


def point_rows(stores: Mapping[str, xr.Dataset], keys: Collection[str] | None = None) -> list[dict[str, Any]]:
    """The rows of `table`, all with the same keys. Those of several stores start with the store's name."""
    parts, first = [], ["store"] * (len(stores) > 1)
    later: list[str] = []
    for name, dataset in stores.items():
        columns = _ordered(dataset)
        if size := len(columns["estimator"]):
            old = first_columns(dataset, axis_of(dataset))
            first += [key for key in columns if key in old]
            later += columns
            parts.append((size, {"store": np.full(size, name, object), **columns}))
    names = [name for name in dict.fromkeys(first + later) if keys is None or name in keys]
    rows = []
    for size, columns in parts:
        values = [
            _listed(columns[name], name.startswith(PARAMETERS)) if name in columns else [None] * size
            for name in names
        ]
        rows += [dict(zip(names, row, strict=True)) for row in zip(*values, strict=True)]
    return rows


def _ordered(dataset: xr.Dataset) -> Columns:
    axis, columns = axis_of(dataset), columns_of(dataset, asked_for(dataset).values)
    columns["estimator"] = np.full(columns[axis].shape, estimator_of(dataset), object)
    results = (name for name in columns if name not in dataset.coords)
    order = dict.fromkeys(("code", "decoder", axis, *LEADING, *results, *columns))
    old = first_columns(dataset, axis)
    return {
        name: columns[name]
        for name in sorted(order, key=lambda name: name not in old)
        if name in columns and name not in BULKY
    }


def _listed(column: NDArray[Any], parameter: bool) -> list[Any]:
    """None stands for NaN, and a whole parameter is an int, as its sweep file had it."""
    if column.dtype.kind != "f":
        return column.tolist()
    values = column.astype(object)
    if parameter:
        whole = (column == np.round(column)) & (np.abs(column) < 2**53)
        values[whole] = column[whole].astype(np.int64).tolist()
    values[np.isnan(column)] = None
    return values.tolist()

"""What a report shows, as plain data for JSON."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from eccsim.analysis.points import PARAMETERS, asked_for, axis_of, scale_of
from eccsim.analysis.report.sliders import sliders_of
from eccsim.analysis.table import point_rows
from eccsim.errors import InputError
from eccsim.reading.visible import visible

Row = dict[str, Any]

EXACT = 2**53
"""A script's numbers are whole only up to this, so a larger count goes as text."""
PLACE = ("store", "code", "decoder")
UNTOLD = ("format", "format_version", "plot", "view_sha256")
"""Attributes that say nothing of the experiment."""


def contents_of(stores: Mapping[str, xr.Dataset]) -> dict[str, Any]:
    if not stores:
        raise InputError("there is no dataset to report on")
    for dataset in stores.values():
        _check_form(dataset)
    rows = point_rows(stores)
    if not rows:
        raise InputError("there is no point to report on; choose other filters, or run the sweep")
    numbers = {name: number for number, name in enumerate(stores)}
    grouped: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        grouped.setdefault(tuple(map(row.get, PLACE)), []).append(row)
    described = [_store(name, dataset) for name, dataset in stores.items()]
    curves = []
    for (store, *_), points in grouped.items():
        number = numbers.get(store, 0)
        points.sort(key=lambda row: row[described[number]["axis"]])
        curves.append({"store": number, **_curve(points)})
    sliders, places = sliders_of([curve["constants"] for curve in curves])
    return {
        "stores": described,
        "columns": list(rows[0]),
        "sliders": sliders,
        "curves": [curve | place for curve, place in zip(curves, places, strict=True)],
    }


def _check_form(dataset: xr.Dataset) -> None:
    axis = axis_of(dataset)
    if missing := [name for name in ("code", "decoder") if name not in dataset.coords]:
        raise InputError(f"the dataset has no coordinate {missing[0]}; select without drop=True")
    if others := set(map(str, asked_for(dataset).dims)) - {"code", "decoder", axis}:
        raise InputError(
            f"the dataset has the dimension {min(others)}, which no store has; pass eccsim.open(store), since"
            " a report makes its own sliders"
        )


def _store(name: str, dataset: xr.Dataset) -> Row:
    axis = scale_of(dataset)
    settings = {str(key): value for key, value in dataset.attrs.items() if key not in UNTOLD}
    stop = dataset.encoding.get("stop", {})
    return {
        "name": _plain(name),
        "axis": axis.name,
        "title": axis.title and _markup(axis.title),
        "logarithmic": axis.logarithmic,
        "metric": "fer" if dataset.attrs.get("plot") == "fer" or "ber" not in dataset else "ber",
        "experiment": {key: _plain(value) for key, value in settings.items() if "_version" not in key},
        "stop": {key: _plain(value) for key, value in stop.items() if value},
        "versions": {key: _plain(value) for key, value in settings.items() if "_version" in key},
    }


def _markup(title: str) -> str:
    """One of our own titles, with its mathematics in Plotly's tags."""
    lowered = re.sub(r"_(\w)", r"<sub>\1</sub>", title)
    return re.sub(r"\$(.*?)\$", r"<i>\1</i>", lowered)


def _curve(points: list[Row]) -> Row:
    """What belongs to the code or the decoder is given once."""
    constants = {
        name: _plain(value)
        for name, value in points[0].items()
        if name in (*PLACE, "estimator") or name.startswith(PARAMETERS)
    }
    columns = {name: [_plain(row[name]) for row in points] for name in points[0] if name not in constants}
    return {"constants": constants, "points": columns}


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, int):
        return value if abs(value) <= EXACT else str(value)
    if isinstance(value, np.generic):
        return _plain(value.item())
    if value is None:
        return None
    text = str(value)
    return text if text.isprintable() else visible(text).replace("\n", "\\n").replace("\t", "\\t")

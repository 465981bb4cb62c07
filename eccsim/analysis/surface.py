"""A swept parameter as a dimension of its own."""

import re
from collections import Counter
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from eccsim.analysis.facets import facets_of
from eccsim.analysis.points import axis_of
from eccsim.analysis.selection import SIZES, full_name, number_of, parameter_names
from eccsim.errors import InputError

DERIVED = ("code_n", "code_k", "code_rate", "code_bits_per_symbol", "code_points")
"""These follow from a code's parameters, so they may differ within a family."""
SET_BY = {"code_mcs": "code_modulation", "code_constellation": "code_modulation"}
"""Parameters that set another one."""

Family = dict[Any, int]
"""Entries that differ only in the parameter: the index of each, by its value."""


def surface(dataset: xr.Dataset, parameter: str) -> xr.Dataset:
    """The dataset with `parameter` as a dimension.

    Codes or decoders that differ in nothing else become one, and their label loses the parameter:
    "soft(traceback=16)" and "soft(traceback=32)" become "soft". Entries without the parameter are left
    out, and so are the recorded failures. Combinations that were never swept have the status "unused".
    "n", "k" and "rate" are as the labels have them, while `code_n`, `code_k` and `code_rate` stay true.
    """
    axis = axis_of(dataset)
    name = full_name(parameter, parameter_names(dataset))
    parameter = name if parameter in dataset.variables else parameter
    entry, key = name.split("_", 1)
    if entry not in dataset[name].dims:
        raise InputError(f"{name} has a single value in this selection; select more than one {entry}")
    dataset = dataset.drop_dims("failure", errors="ignore")
    nominal = name in SIZES and parameter == key
    families = _families(dataset, entry, key, _values(dataset[name], entry, key if nominal else None))
    if not families:
        raise InputError(f"no {entry} in this selection has a value of {key}")
    values = sorted({value for family in families for value in family})
    members = np.array([[family.get(value, -1) for value in values] for family in families])

    labels = _labels(dataset[entry].values, families, key)
    merged = dataset.drop_vars([entry] if nominal else [entry, name]).isel(
        {entry: xr.Variable((entry, parameter), members)}
    )
    present = xr.Variable((entry, parameter), members >= 0)
    for variable in [other for other in merged.variables if entry in merged[other].dims]:
        if variable in merged.coords:
            merged.coords[variable] = _coordinate(merged[variable].variable, present)
        else:
            merged[variable] = _blanked(merged[variable].variable, present, variable)
    whole = all(not isinstance(value, str) and float(value).is_integer() for value in values)
    steps = np.array(values, object if isinstance(values[0], str) else np.int64 if whole else float)
    merged = merged.assign_coords({entry: np.array(labels, object), parameter: steps})
    return merged.transpose("code", "decoder", parameter, ..., axis, missing_dims="ignore")


def _values(coordinate: xr.DataArray, entry: str, key: str | None) -> list[Any]:
    """One for each entry. Codes of one nominal rate, as their labels give it, differ in their true rates."""
    written = [
        number_of(facets_of(label).get(key, "")) if key else np.nan for label in coordinate[entry].values
    ]
    if coordinate.ndim == 1:
        own = coordinate.values.tolist()
        return [value if np.isnan(number) else number for number, value in zip(written, own, strict=True)]
    if np.isnan(written).all():
        raise InputError(f"{coordinate.name} changes with the other parameter; choose two that were swept")
    return written


def _families(dataset: xr.Dataset, entry: str, key: str, values: list[Any]) -> list[Family]:
    name = f"{entry}_{key}"
    others = [
        dataset[other].values
        for other in parameter_names(dataset)
        if dataset[other].dims == (entry,) and other not in (name, SET_BY.get(name), *DERIVED)
    ]
    kinds: dict[Hashable, list[Family]] = {}
    for index, (label, value) in enumerate(zip(dataset[entry].values, values, strict=True)):
        if value == "" or value != value:
            continue
        stem = _without(label, key)
        alike = kinds.setdefault(
            (stem if stem != label else "", *(str(other[index]) for other in others)), [{}]
        )
        if value in alike[-1]:  # the same definition under a second label
            alike.append({})
        alike[-1][value] = index
    return [family for alike in kinds.values() for family in alike]


def _labels(labels: np.ndarray, families: list[Family], key: str) -> list[str]:
    """A family of separately named entries is called by all of their names."""
    names = [
        " / ".join(dict.fromkeys(_without(labels[i], key) for i in family.values())) for family in families
    ]
    seen: Counter[str] = Counter()
    for index, name in enumerate(names):
        seen[name] += 1
        names[index] = name if seen[name] == 1 else f"{name} #{seen[name]}"
    return names


def _without(label: str, key: str) -> str:
    """A value runs to the next `,key=` or the closing bracket: a list has commas of its own."""
    shorter = re.sub(rf"(?<=[(,]){re.escape(key)}=.*?(,(?=\w+=)|(?=\)(\(|$)))", "", label)
    return label if shorter == label else shorter.replace(",)", ")").replace("()", "")


def _blanked(variable: xr.Variable, present: xr.Variable, name: Hashable) -> xr.Variable:
    if variable.dtype.kind in "iuf":
        return variable.where(present, np.nan if variable.dtype.kind == "f" else 0)
    return variable.astype(object).where(present, "unused" if name == "status" else "")


def _coordinate(variable: xr.Variable, present: xr.Variable) -> xr.Variable:
    """One value a family if that is all there is, else one for each member."""
    if variable.ndim > present.ndim:  # it already has the dimension of another parameter
        return _blanked(variable, present, "")
    rows = [row[mask] for row, mask in zip(variable.values, present.values, strict=True)]
    if all(len(set(map(str, row))) == 1 for row in rows):
        return xr.Variable(variable.dims[:1], np.array([row[0] for row in rows], variable.dtype))
    return _blanked(variable, present, "")

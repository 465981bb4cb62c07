"""Choosing points by label or by parameter, as the commands' filters do."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from eccsim.analysis.points import PARAMETERS, SPECTRUM, asked_for, axis_of
from eccsim.errors import InputError
from eccsim.reading.names import quoted

ENTRIES = ("code", "decoder")
STATUSES = ("pending", "partial", "done", "capped", "failed")
MOST_LISTED = 40


def parameter_names(dataset: xr.Dataset) -> list[str]:
    names = (str(name) for name in dataset.coords)
    return [name for name in names if name.startswith(PARAMETERS) and name != SPECTRUM]


def full_name(name: str, known: Sequence[str]) -> str:
    """The coordinate that `name` stands for: its prefix may be left out where that is unambiguous."""
    if name in known:
        return name
    found = [f"{entry}_{name}" for entry in ENTRIES if f"{entry}_{name}" in known]
    if len(found) > 1:
        raise InputError(f"{quoted(name)} is ambiguous; write {found[0]} or {found[1]}")
    if not found:
        raise InputError(f"no parameter is called {quoted(name)}; there are {listed(known)}")
    return found[0]


def listed(values: Iterable[Any]) -> str:
    shown = list(dict.fromkeys(_spelt(value) for value in values))
    more = f" and {len(shown) - MOST_LISTED} more" if len(shown) > MOST_LISTED else ""
    return (", ".join(shown[:MOST_LISTED]) or "none") + more


def select(datasets: Sequence[xr.Dataset], filters: Sequence[tuple[str, str]]) -> list[xr.Dataset]:
    """The datasets with all other points marked unused.

    A point must match every key, and any of the values given for that key. A key or a value is unknown
    only if none of the datasets has it.
    """
    keys = [[*ENTRIES, axis_of(dataset), "status", *parameter_names(dataset)] for dataset in datasets]
    known = list(dict.fromkeys(key for own in keys for key in own))
    wanted: dict[str, list[str]] = {}
    for key, value in filters:
        name = full_name(key, known)
        _check_value(name, value, [dataset[name] for dataset in datasets if name in dataset.variables])
        wanted.setdefault(name, []).append(value)
    return [_keep(dataset, wanted) if wanted else dataset for dataset in datasets]


def one_point(dataset: xr.Dataset, code: str | None, decoder: str | None, value: str | None) -> xr.Dataset:
    """The only point that matches. What is None must be clear from the rest."""
    names = (*ENTRIES, axis_of(dataset))
    given = [
        (name, text) for name, text in zip(names, (code, decoder, value), strict=True) if text is not None
    ]
    points = asked_for(select([dataset], given)[0])
    if not points.any():
        described = " and ".join(f"{name} {quoted(text)}" for name, text in given)
        raise InputError(f"no point has {described or 'been planned'}; `eccsim show` lists the points")
    labels = {}
    for name, text in zip(names, (code, decoder, value), strict=True):
        found = list(dataset[name].values[points.any([other for other in names if other != name]).values])
        if text not in found and len(found) > 1:
            raise InputError(f"more than one {name} matches; choose among {listed(found)}")
        labels[name] = text if text in found else found[0]
        points = points.sel({name: [labels[name]]})
        dataset = dataset.sel({name: [labels[name]]})
    return dataset.sel(labels)


def _check_value(name: str, value: str, coordinates: Sequence[xr.DataArray]) -> None:
    if name == "status":
        coordinates = [xr.DataArray(list(STATUSES), name=name)]
    if not any(_matches(coordinate, value).any() for coordinate in coordinates):
        existing = listed(item for coordinate in coordinates for item in coordinate.values.flat)
        raise InputError(f"no {name} is {quoted(value)}; there are {existing}")


def _keep(dataset: xr.Dataset, wanted: Mapping[str, Sequence[str]]) -> xr.Dataset:
    kept = xr.DataArray(all(name in dataset.variables for name in wanted))
    for name in wanted.keys() & dataset.variables.keys():
        hits = np.any([_matches(dataset[name], value) for value in wanted[name]], axis=0)
        kept = kept & xr.DataArray(hits, dims=dataset[name].dims)
    return dataset.assign(status=dataset["status"].astype(object).where(kept, "unused"))


def _matches(coordinate: xr.DataArray, text: str) -> np.ndarray:
    values = coordinate.values
    lacking = text.strip().lower() in ("", "none")
    if values.dtype.kind in "fiu":
        try:
            return np.isnan(values) if lacking else np.isclose(values, float(text), rtol=1e-12, atol=0)
        except ValueError:
            return np.zeros(values.shape, bool)
    if coordinate.name in ENTRIES:
        hits = [label == text or label.startswith(text + "(") for label in values.flat]
    else:
        hits = [_words(value) == _words(text) or (lacking and not value) for value in values.flat]
    return np.array(hits, bool).reshape(values.shape)


def _words(text: str) -> list[str]:
    """A list's items, whether spaces or commas part them."""
    return text.casefold().replace(",", " ").split()


def _spelt(value: Any) -> str:
    if isinstance(value, str):
        return f'"{value}"' if value else "none"
    return "none" if np.isnan(value) else f"{value:.12g}"

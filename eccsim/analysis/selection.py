"""Choosing points by label or by parameter, as the commands' filters do."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import xarray as xr

from eccsim.analysis.facets import facets_of
from eccsim.analysis.points import PARAMETERS, SPECTRUM, asked_for, axis_of
from eccsim.errors import InputError
from eccsim.reading.doubts import warn
from eccsim.reading.names import quoted
from eccsim.reading.numerals import IN_WORDS, plain, to_number

ENTRIES = ("code", "decoder")
STATUSES = ("pending", "partial", "done", "capped", "failed")
MOST_LISTED = 40
SIZES = ("code_n", "code_k", "code_rate")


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
        coordinates = [dataset[name] for dataset in datasets if name in dataset.variables]
        wanted.setdefault(name, []).extend(_values(name, value, coordinates))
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


def _values(name: str, text: str, coordinates: Sequence[xr.DataArray]) -> list[str]:
    """The values that `text` stands for: itself, those of a list such as 5,10, or those within a range."""
    if name == "status":
        coordinates = [xr.DataArray(list(STATUSES), name=name)]
    numeric = [coordinate.values.ravel() for coordinate in coordinates if coordinate.dtype.kind in "fiu"]

    def found(item: str) -> list[str]:
        if any(_matches(coordinate, item).any() for coordinate in coordinates):
            return [item]
        return _within(item, np.concatenate(numeric)) if numeric else []

    if values := found(text):
        return values
    items = [item.strip() for item in text.strip(" []").split(",") if item.strip()] or [text]
    missing = [item for item in items if not found(item)]
    decimal = found(text.replace(",", ".")) if numeric and "," in text else []
    if decimal and missing:
        return decimal
    if missing:
        existing = listed(item for coordinate in coordinates for item in coordinate.values.flat)
        raise InputError(f"no {name} is {quoted(missing[0] if numeric else text)}; there are {existing}")
    if decimal:
        warn(
            f"{name}={text} is read as a list, but {text.replace(',', '.')} could be meant; write that, or"
            f" [{text}]"
        )
    return [value for item in items for value in found(item)]


def _within(text: str, values: np.ndarray) -> list[str]:
    """Those from low:high, where both ends count and one may be left out, or from start:step:stop."""
    words = IN_WORDS.fullmatch(text := plain(text))
    parts = [part for part in (words[1], words[3], words[2]) if part] if words else text.split(":")
    if len(parts) == 2:
        parts = [parts[0].strip() or "-1e308", parts[1].strip() or "1e308"]
    numbers = [number for part in parts if (number := to_number(part.strip())) is not None]
    if len(parts) not in (2, 3) or len(numbers) < len(parts) or 0 in numbers[1:-1]:
        return []
    start, *step, stop = numbers
    values = np.unique(values[(values >= min(start, stop)) & (values <= max(start, stop))])
    if step:
        steps = (values - start) / step[0]
        values = values[(steps >= 0) & np.isclose(steps, np.rint(steps), rtol=0, atol=1e-9)]
    return [repr(float(value)) for value in values]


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
        if lacking:
            return np.isnan(values)
        return np.isclose(values, number_of(text), rtol=1e-12, atol=0) | _labelled(coordinate, text)
    if coordinate.name in ENTRIES:
        hits = [label == text or label.startswith(text + "(") for label in values.flat]
    else:
        hits = [_words(value) == _words(text) or (lacking and not value) for value in values.flat]
    return np.array(hits, bool).reshape(values.shape)


def number_of(text: str) -> float:
    """A rate may be a fraction. NaN if it is no number."""
    try:
        return float(Fraction(text) if "/" in text else text)
    except (ValueError, ArithmeticError):
        return np.nan


def _labelled(coordinate: xr.DataArray, text: str) -> np.ndarray:
    """A size also goes by what the label says, which may be a nominal rate or a number of symbols."""
    if coordinate.name not in SIZES or "code" not in coordinate.coords:
        return np.zeros(coordinate.shape, bool)
    key = str(coordinate.name).removeprefix("code_")
    hits = [facets_of(str(label)).get(key) == text.strip() for label in coordinate["code"].values.flat]
    return np.reshape(hits, coordinate.shape)


def _words(text: str) -> list[str]:
    """A list's items, whether spaces or commas part them."""
    return text.casefold().replace(",", " ").split()


def _spelt(value: Any) -> str:
    if isinstance(value, str):
        return f'"{value}"' if value else "none"
    return "none" if np.isnan(value) else f"{value:.12g}"

"""The truth as labelled arrays: what `eccsim.open` returns, and what the view holds."""

import json
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eccsim.plan.counts import NOT_COUNTED, Progress
from eccsim.plan.plan import CodeEntry, DecoderEntry
from eccsim.store.catalog import Catalog
from eccsim.store.identity import STAMP
from eccsim.store.rates import KINDS, rates, rates_of_kind

Array = tuple[tuple[str, ...], NDArray[Any]]
"""The names of the dimensions, and the values."""

PARAMETER_NAME = re.compile(r"[\w-]{1,48}")
"""A coordinate is a folder of the view, so a user's parameter with any other name gets none."""


@dataclass(frozen=True)
class Arrays:
    variables: dict[str, Array]
    coordinates: dict[str, Array]
    attributes: dict[str, Any]
    numbers: NDArray[np.int64]
    """The number of each cell's point, or -1."""
    chunk: dict[str, int]
    """The sides of the view's chunks, by dimension."""


def arrays_of(catalog: Catalog, progress: Mapping[int, Progress]) -> Arrays:
    axis = catalog.experiment.axis
    dimensions = ("code", "decoder", axis)
    values = catalog.values
    code, decoder, value = (
        {label: index for index, label in enumerate(labels)}
        for labels in (catalog.codes, catalog.decoders, values)
    )
    numbers = np.full((len(code), len(decoder), len(value)), -1, np.int64)
    for key, number in catalog.numbers.items():
        numbers[code[key[0]], decoder[key[1]], value[key[2]]] = number

    coordinates: dict[str, Array] = {
        "code": (("code",), np.array(list(code), object)),
        "decoder": (("decoder",), np.array(list(decoder), object)),
        axis: ((axis,), np.array(values, np.float64)),
        **_coordinates("code", list(catalog.codes.values())),
        **_coordinates("decoder", list(catalog.decoders.values())),
    }
    versions = {f"{name}_version": version for name, version in catalog.software[-1].items()}
    window = catalog.window.attributes() if catalog.window else {}
    return Arrays(
        {name: (dimensions, array) for name, array in _variables(catalog, progress, numbers).items()},
        coordinates,
        {**versions, **STAMP, **catalog.experiment.attributes(), "plot": catalog.plot, **window},
        numbers,
        dict(zip(dimensions, catalog.placement.chunk, strict=True)),
    )


def _variables(
    catalog: Catalog, progress: Mapping[int, Progress], numbers: NDArray[np.int64]
) -> dict[str, NDArray[Any]]:
    used = numbers >= 0
    not_started = Progress()
    points = [progress.get(number, not_started) for number in numbers[used].tolist()]
    ran = np.zeros_like(used)
    ran[used] = [point.counted.frames > 0 for point in points]
    counts = [point.counted for point in points if point.counted.frames > 0]
    # The short runs of a window's search keep their counts, but are no part of a curve.
    rated = ran.copy()
    rated[used] &= np.array([point.status != "skipped" for point in points], bool)
    rated_counts = [count for count, kept in zip(counts, rated[ran].tolist(), strict=True) if kept]

    def spread(values: Any, fill: object, dtype: type, where: NDArray[np.bool_] = ran) -> NDArray[Any]:
        array: NDArray[Any] = np.full(numbers.shape, fill, dtype)
        array[where] = np.array(values, dtype)
        return array

    variables = {
        name: spread([getattr(count, name) for count in counts], 0, np.int64)
        for name in ("frames", "frame_errors", "bits", "bit_errors")
    }
    squared = [count.bit_errors_squared for count in counts]
    variables["bit_errors_squared"] = spread(squared, 0, np.float64 if max([0, *squared]) >> 63 else np.int64)
    for name, estimates in rates(catalog.experiment, rated_counts).items():
        fill, dtype = ("", object) if name == "flag" else (np.nan, np.float64)
        variables[name] = spread(estimates, fill, dtype, rated)
    variables["seconds"] = spread([count.seconds for count in counts], 0, np.float64)
    iterations = spread([c.iterations / c.frames for c in rated_counts], np.nan, np.float64, rated)
    iterations[:, [not decoder.iterative for decoder in catalog.decoders.values()]] = np.nan
    variables["mean_iterations"] = iterations
    variables["status"] = spread([point.status for point in points], "unused", object, used)
    for kind in KINDS:
        variables[kind] = spread([getattr(count, kind) for count in counts], NOT_COUNTED, np.int64)
        for name, estimates in rates_of_kind(catalog.experiment, rated_counts, kind).items():
            variables[name] = spread(estimates, np.nan, np.float64, rated)
    return variables


def _coordinates(dimension: str, entries: Sequence[CodeEntry | DecoderEntry]) -> dict[str, Array]:
    columns: dict[str, NDArray[Any]] = {
        "type": np.array([entry.definition.type for entry in entries], object)
    }
    if codes := [entry for entry in entries if isinstance(entry, CodeEntry)]:
        columns["n"] = np.array([code.n for code in codes], np.int64)
        columns["k"] = np.array([code.k for code in codes], np.int64)
        columns["rate"] = np.array([code.rate for code in codes], np.float64)
        columns["spectrum"] = np.array([code.spectrum for code in codes], object)
        columns["modulation"] = np.array([code.modulation for code in codes], object)
        columns["bits_per_symbol"] = np.array([code.bits_per_symbol for code in codes], np.int64)
        columns["points"] = np.array([code.points for code in codes], object)
    parameters = [_parameters(entry) for entry in entries]
    for name in sorted({name for given in parameters for name in given} - columns.keys()):
        if PARAMETER_NAME.fullmatch(name):
            columns[name] = _column([given.get(name) for given in parameters])
    return {f"{dimension}_{name}": ((dimension,), column) for name, column in columns.items()}


def _parameters(entry: CodeEntry | DecoderEntry) -> Mapping[str, Any]:
    """A file, such as a matrix, stands as the start of its digest. A user's modules are no parameters."""
    definition = entry.definition
    files = {
        name: f"sha256:{digest[:12]}"
        for name, digest in definition.files.items()
        if definition.builtin or name.isidentifier()
    }
    return {**definition.parameters, **files}


def _column(values: list[Any]) -> NDArray[Any]:
    if all(
        value is None or (type(value) in (int, float) and abs(value) <= sys.float_info.max)
        for value in values
    ):
        return np.array([np.nan if value is None else value for value in values], np.float64)
    return np.array([_text(value) for value in values], object)


def _text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, list | tuple):
        return " ".join(map(_text, value))
    return json.dumps(value, ensure_ascii=False, sort_keys=True)

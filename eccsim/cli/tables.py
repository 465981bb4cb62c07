"""Results on standard output: an aligned table for people, CSV and JSON for programs."""

import csv
import json
import math
import sys
from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from eccsim.reading.visible import visible

if TYPE_CHECKING:
    import xarray as xr

Row = Mapping[str, Any]

RATES = ("fer", "fer_low", "fer_high", "ber", "ber_low", "ber_high")
READABLE = (
    *("store", "code", "decoder", "ebn0_db", "esn0_db", "p", "frames", "frame_errors", "bit_errors"),
    *RATES,
    *("mean_iterations", "status", "estimator", "effective_samples", "flag"),
)
"""The columns of points that the table for people has, in order."""
ROUNDED = {
    **dict.fromkeys(RATES, ".2e"),
    **dict.fromkeys(("gain_db", "mean_iterations", "seconds"), ".2f"),
    "effective_samples": ".1f",
}
FORMULA_STARTS = ("=", "+", "-", "@")


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


def print_points(dataset: "xr.Dataset") -> None:
    """The table of `eccsim show`."""
    print_stores({"": dataset}, Format.table)


def print_stores(datasets: Mapping[str, "xr.Dataset"], format: Format) -> None:
    """One row a point. The table for people leaves out the columns that say nothing about these points."""
    from eccsim.analysis.points import point_rows

    rows = [
        {"store": name, **row} if len(datasets) > 1 else row
        for name, dataset in datasets.items()
        for row in point_rows(dataset, READABLE if format == Format.table else None)
    ]
    if format == Format.table:
        telling = [
            key for key in READABLE if any(row.get(key) not in (None, "", "monte-carlo") for row in rows)
        ]
        rows = [{key: row.get(key) for key in telling} for row in rows]
    print_rows(rows, format)


def print_rows(rows: Sequence[Row], format: Format, rounded: Mapping[str, str] = ROUNDED) -> None:
    """A missing key, None and NaN are all an absent value. Only the table rounds, as `rounded` says."""
    keys = list(dict.fromkeys(key for row in rows for key in row))
    cells = [[_native(row.get(key)) for key in keys] for row in rows]
    if format == Format.json:
        lines = ",\n".join(json.dumps(dict(zip(keys, row, strict=True))) for row in cells)
        print(f"[\n{lines}\n]" if rows else "[]")
    elif rows and format == Format.csv:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerows([_inert(cell) for cell in row] for row in [keys, *cells])
    elif rows:
        columns = [
            _aligned(key, values, rounded.get(key, ".12g"))
            for key, values in zip(keys, zip(*cells, strict=True), strict=True)
        ]
        print("\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True)))


def _native(value: Any) -> Any:
    """NumPy's scalars as Python's."""
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _one_line(text: str) -> str:
    return text if text.isprintable() else visible(text).replace("\n", "\\n").replace("\t", "\\t")


def _inert(cell: Any) -> Any:
    """A spreadsheet runs a text that starts like a formula, unless an apostrophe comes first."""
    if not isinstance(cell, str):
        return cell
    text = _one_line(cell)
    return f"'{text}" if text.lstrip().startswith(FORMULA_STARTS) else text


def _aligned(key: str, values: Sequence[Any], rounding: str) -> list[str]:
    """Text to the left and numbers to the right."""
    from rich.cells import cell_len

    texts = [_one_line(key), *(_readable(value, rounding) for value in values)]
    widths = [len(text) if text.isascii() else cell_len(text) for text in texts]
    widest = max(widths)
    if any(isinstance(value, str) for value in values):
        return [text + " " * (widest - width) for text, width in zip(texts, widths, strict=True)]
    return [" " * (widest - width) + text for text, width in zip(texts, widths, strict=True)]


def _readable(value: Any, rounding: str) -> str:
    if value is None:
        return "-"
    if isinstance(value, float):
        return format(value, rounding) if value else "0"
    return _one_line(str(value))

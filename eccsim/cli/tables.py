"""Results on standard output: an aligned table for people, CSV and JSON for programs."""

import csv
import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from eccsim.reading.visible import visible

if TYPE_CHECKING:
    import xarray as xr

Row = Mapping[str, Any]

RATES = ("fer", "fer_low", "fer_high", "ber", "ber_low", "ber_high")
PLACE = ("store", "code", "decoder")
READABLE = (
    *("frames", "frame_errors", "bit_errors", *RATES),
    *("mean_iterations", "status", "estimator", "effective_samples", "flag"),
    *("undetected_errors", "uer", "uer_low", "uer_high"),
)
"""What the table for people has after a point's place, in order."""
NOT_COUNTED = -1
ROUNDED = {
    **dict.fromkeys((*RATES, "uer", "uer_low", "uer_high"), ".2e"),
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
    from eccsim.analysis.points import axis_of
    from eccsim.analysis.table import point_rows

    if format != Format.table:
        print_rows(point_rows(datasets), format)
        return
    keys = dict.fromkeys((*PLACE, *map(axis_of, datasets.values()), *READABLE))
    rows = point_rows(datasets, keys)
    for row in rows:
        if row.get("undetected_errors") == NOT_COUNTED:
            row["undetected_errors"] = None
    print_rows(without_silent_columns(rows, keys), format)


def without_silent_columns(rows: Sequence[Row], keys: Iterable[str]) -> list[Row]:
    """The rows with those of these keys that say something about at least one of them."""
    telling = [
        key for key in keys if any(_native(row.get(key)) not in (None, "", "monte-carlo") for row in rows)
    ]
    return [{key: row.get(key) for key in telling} for row in rows]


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

"""Someone else's curves, from a CSV file or from AFF3CT's text output."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from eccsim import limits
from eccsim.errors import InputError
from eccsim.reading.names import quoted, simplified
from eccsim.reading.table import Cells, Table, parse_table
from eccsim.reading.text import FilePath, read_text

SPELLINGS = {
    "ebn0_db": ("ebn0db", "ebn0", "ebnodb", "ebno"),
    "esn0_db": ("esn0db", "esn0", "esnodb", "esno"),
    "p": ("p", "ep"),
    "ber": ("ber", "biterrorrate"),
    "fer": ("fer", "frameerrorrate", "bler", "blockerrorrate", "wer"),
}
"""Column names, without case and punctuation. "SNR" is none of them, since it may mean either ratio."""
CURVE_COLUMNS = ("store", "code", "decoder")
"""Where a table has these, as those of `eccsim show` do, they part it into curves."""

AFF3CT_HEADER = re.compile(
    r"^(?=[ \t]*#)(?=.*\|[ \t]*FRA[ \t]*\|)(?=.*\|[ \t]*BER[ \t]*\|)", re.MULTILINE | re.IGNORECASE
)
AFF3CT_TITLE = re.compile(r"^title\s*=(.*\S)", re.MULTILINE)
TERMINAL_COLOUR = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")


@dataclass(frozen=True)
class Reference:
    label: str
    x: NDArray[np.float64]
    """Rising."""
    rates: dict[str, NDArray[np.float64]]
    """By metric; NaN where the file has none."""


def read_references(path: FilePath, axis: str, metrics: Sequence[str]) -> list[Reference]:
    """The file's curves along `axis`. It must have at least one of `metrics`."""
    text = TERMINAL_COLOUR.sub("", read_text(path, limits.TABLE_BYTES))
    if AFF3CT_HEADER.search(text):
        tables = _aff3ct_tables(text, str(path))
    else:
        tables = _parted(parse_table(text, str(path)), Path(path).stem)
    curves = [_reference(label, table, axis, metrics) for label, table in tables.items()]
    if not any(curve.x.size for curve in curves):
        raise InputError(
            f"{path}: no row has a {' or a '.join(metrics)}; fill them in, or choose another metric"
        )
    return [curve for curve in curves if curve.x.size]


def _aff3ct_tables(text: str, place: str) -> dict[str, Table]:
    """One table a simulation. A report of progress is followed by its point's result, which replaces it."""
    runs: list[tuple[list[str], dict[str, Cells]]] = []
    for number, line in enumerate(text.split("\n"), 1):
        cells = [cell.strip() for cell in re.split(r"\|+", line.strip().lstrip("#"))]
        if AFF3CT_HEADER.match(line):
            runs.append((cells, {}))
        elif runs and re.match(r"\s*[-+−]?[\d.][^#]*\|", line):
            names, rows = runs[-1]
            places = {name.upper(): index for index, name in enumerate(names)}
            # The timing columns after the rates are not needed, and are sometimes incomplete.
            needed = min(places.get("FER", places["BER"]) + 2, len(names))
            if not needed <= len(cells) <= len(names):
                raise InputError(
                    f"{place}: line {number}: the row has {len(cells)} cells, but its table has {len(names)}"
                    " columns; if the output was cut short, remove this line"
                )
            noise = "|".join(cells[: places["FRA"]])
            rows[noise] = Cells(number, cells + [""] * (len(names) - len(cells)))
    tables = [Table(place, names, list(rows.values())) for names, rows in runs if rows]
    if not tables:
        raise InputError(f"{place}: AFF3CT's table has no rows; let the simulation finish a point")
    titles = [title.strip() for title in AFF3CT_TITLE.findall(text)]
    if len(titles) != len(tables) or len(set(titles)) < len(titles):
        titles = [f"{Path(place).stem}{f', run {n + 1}' * (len(tables) > 1)}" for n in range(len(tables))]
    return {f"{title} (AFF3CT)": table for title, table in zip(titles, tables, strict=True)}


def _parted(table: Table, stem: str) -> dict[str, Table]:
    columns = [index for index, name in enumerate(table.names) if simplified(name) in CURVE_COLUMNS]
    parts: dict[str, Table] = {}
    for row in table.rows:
        names = ", ".join(row.cells[index] for index in columns if row.cells[index])
        label = f"{stem}: {names}" if names else stem
        parts.setdefault(label, Table(table.place, table.names, [])).rows.append(row)
    return parts


def _reference(label: str, table: Table, axis: str, metrics: Sequence[str]) -> Reference:
    x = _column(table, axis)
    rates = {metric: rate for metric in metrics if (rate := _column(table, metric)) is not None}
    if x is None or not rates:
        missing = axis if x is None else " or ".join(metrics)
        found = ", ".join(map(quoted, table.names[:20]))
        raise InputError(
            f"{table.place}: this figure needs a column {missing}, but the columns are {found};"
            " rename one, or choose another metric"
        )
    given = ~np.isnan(list(rates.values())).all(axis=0)
    _check(table, given & ~np.isfinite(x), f"{axis} must be a number")
    for name, values in ({**rates, "p": x} if axis == "p" else rates).items():
        _check(
            table,
            (values < 0) | (values > 1),
            f"{name} must lie between 0 and 1, not in per cent or as a log",
        )
    order = np.flatnonzero(given)[np.argsort(x[given], kind="stable")]
    repeated = np.isin(np.arange(x.size), order[1:][np.diff(x[order]) == 0])
    _check(table, repeated, f"this {axis} came before; name each curve in a column called decoder")
    return Reference(label, x[order], {metric: rate[order] for metric, rate in rates.items()})


def _column(table: Table, meaning: str) -> NDArray[np.float64] | None:
    names = [name for name in table.names if re.sub(r"\W", "", simplified(name)) in SPELLINGS[meaning]]
    if len(set(names)) > 1:
        raise InputError(
            f"{table.place}: the columns {' and '.join(map(quoted, names))} all mean {meaning}; keep one"
        )
    return table.column(names[0]) if names else None


def _check(table: Table, broken: NDArray[np.bool_], rule: str) -> None:
    if broken.any():
        row = table.rows[int(broken.argmax())]
        raise InputError(f"{table.place}: line {row.line} ({' '.join(row.cells)[:60]}): {rule}")

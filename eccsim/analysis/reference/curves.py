"""A file's curves, checked against the figure that they are for."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from eccsim import limits
from eccsim.analysis.reference import columns
from eccsim.analysis.reference.parting import is_monotonic, parted
from eccsim.analysis.reference.printouts import AFF3CT_HEADER, SIONNA_NOTE, aff3ct_tables
from eccsim.errors import InputError
from eccsim.reading.doubts import warn
from eccsim.reading.table import Table, parse_table
from eccsim.reading.text import FilePath, read_text

TERMINAL_COLOUR = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
CHANNEL_WORDS = {
    "rayleigh": "rayleigh",
    "rician|ricean|rice": "rician",
    "awgn|gauss": "awgn",
    "bsc|symmetric": "bsc",
    "bec|erasure": "bec",
    "optical": "optical",
    "^no$": "no channel",
}
"""The first that is found counts, since fading is often called "Rayleigh + AWGN"."""


@dataclass(frozen=True)
class Reference:
    label: str
    x: NDArray[np.float64]
    """Rising."""
    rates: dict[str, NDArray[np.float64]]
    """By metric; NaN where the file has none."""


def read_references(
    path: FilePath, axis: str, metrics: Sequence[str], channel: str | None = None
) -> list[Reference]:
    """The file's curves along `axis`. It must have at least one of `metrics`, and be of this `channel`."""
    text = TERMINAL_COLOUR.sub("", read_text(path, limits.TABLE_BYTES))
    if AFF3CT_HEADER.search(text):
        tables = aff3ct_tables(text, str(path))
    else:
        tables = {Path(path).stem: parse_table(SIONNA_NOTE.sub("", text), str(path))}
    if channel is not None:
        tables = _of_channel(tables, channel, str(path))
    curves = [curve for label, table in tables.items() for curve in _curves(label, table, axis, metrics)]
    if not any(curve.x.size for curve in curves):
        raise InputError(
            f"{path}: no row has a {' or a '.join(metrics)}; fill them in, or choose another metric"
        )
    return [curve for curve in curves if curve.x.size]


def _of_channel(tables: dict[str, Table], channel: str, place: str) -> dict[str, Table]:
    """Without the rows that are known to be of another channel."""
    kept, others = {}, set()
    for label, table in tables.items():
        theirs = _channels(table)
        others |= set(theirs) - {channel, None}
        if rows := [row for row, name in zip(table.rows, theirs, strict=True) if name in (channel, None)]:
            kept[label] = Table(table.place, table.names, rows)
    if not others:
        return tables
    named = " and ".join(sorted(map(str, others)))
    if not kept:
        raise InputError(
            f"{place}: this is a result on {named}, but the figure's channel is {channel}; lay it over a"
            " store of its own channel"
        )
    warn(f"{place}: the rows on {named} are left out, since the figure's channel is {channel}")
    return kept


def _channels(table: Table) -> list[str | None]:
    """Each row's channel, if a column or the name of the axis tells it."""
    of_axis = columns.CHANNEL_OF_P.get(columns.key_of(columns.name_of(table, "p") or ""))
    name = columns.name_of(table, "channel")
    cells = [row.cells[table.names.index(name)] if name else "" for row in table.rows]
    return [
        next((known for words, known in CHANNEL_WORDS.items() if re.search(words, cell.lower())), of_axis)
        for cell in cells
    ]


def _curves(stem: str, table: Table, axis: str, metrics: Sequence[str]) -> Iterator[Reference]:
    x = columns.axis_values(table, axis)
    names = {metric: columns.rate_names(table, metric) for metric in metrics}
    if not any(names.values()):
        raise InputError(
            f"{table.place}: this figure needs a column {' or '.join(metrics)}, but the columns are"
            f" {columns.listed_names(table)}; rename one, or choose another metric"
        )
    values = {name: table.column(name) for own in names.values() for name in own.values()}
    for labels, rows in parted(table, x, [*values, columns.axis_name_of(table, axis) or ""]).items():
        part = Table(table.place, table.names, [table.rows[row] for row in rows])
        for kind in dict.fromkeys(kind for own in names.values() for kind in own):
            rates = {metric: values[own[kind]][rows] for metric, own in names.items() if kind in own}
            label = ", ".join(filter(None, (*labels, kind)))
            yield _curve(f"{stem}: {label}" if label else stem, part, axis, x[rows], rates)


def _curve(
    label: str, table: Table, axis: str, x: NDArray[np.float64], rates: dict[str, NDArray[np.float64]]
) -> Reference:
    given = ~np.isnan(list(rates.values())).all(axis=0)
    columns.check(table, given & ~np.isfinite(x), f"{axis} must be a number")
    for name, values in ({**rates, "p": x} if axis == "p" else rates).items():
        columns.check(
            table,
            (values < 0) | (values > 1),
            f"{name} must lie between 0 and 1; if these are per cent, name the column {name} (%)",
        )
    order = np.flatnonzero(given)[np.argsort(x[given], kind="stable")]
    repeated = np.isin(np.arange(x.size), order[1:][np.diff(x[order]) == 0])
    columns.check(table, repeated, f"this {axis} came before; name each curve in a column called label")
    _warn_of_zigzag(table, np.flatnonzero(given), x, next(iter(rates.values())), order)
    return Reference(label, x[order], {metric: rate[order] for metric, rate in rates.items()})


def _warn_of_zigzag(
    table: Table, rows: NDArray[np.intp], x: NDArray[np.float64], rate: NDArray[np.float64], order: NDArray
) -> None:
    """Curves that follow one another with no name: each is smooth, and together they are not."""
    runs = np.split(rows, np.flatnonzero(np.diff(x[rows]) < 0) + 1)
    smooth = all(run.size > 1 and is_monotonic(rate[run]) for run in runs)
    if len(runs) > 1 and smooth and not is_monotonic(rate[order]):
        warn(
            f"{table.place}: line {table.rows[runs[1][0]].line}: a second curve may start here, but all rows"
            " are drawn as one; name each curve in a column called label, or sort the rows"
        )

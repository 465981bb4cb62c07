"""Which rows of a table belong to one curve."""

import itertools
import re
import unicodedata
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from eccsim.analysis.reference.columns import key_of
from eccsim.reading.numerals import looks_numeric, plain
from eccsim.reading.table import Table

CURVE_COLUMNS = ("store", "code", "decoder")
"""Where a table has these, as those of `eccsim show` do, they always part it into curves."""
LABEL_COLUMNS = ("label", "curve", "series", "legend", "name")
OF_ONE_POINT = re.compile(
    r"^$|^(?:fra|be|fe|e[bs]n[0o].*|snr.*|unnamed.*|index|etrt|simthr)$|^(?:ber|fer|bler|uer)|mean|av(?:g|erage)"
    r"|err|frames|blocks|^(?:num)?bits$|time|seconds|date|status|remark|note|comment|estimator"
)
"""Names of what is measured or noted at a point, which never names a curve."""

Parts = dict[tuple[str, ...], list[int]]
"""The numbers of each curve's rows, under its names."""


def parted(table: Table, x: NDArray[np.float64], used: Sequence[str]) -> Parts:
    """`used` names the columns of the axis and the rates.

    A column with an unknown name parts the rows only if they would not be one curve without it.
    """
    parts: Parts = {(): list(range(len(table.rows)))}
    keys = [key_of(name) for name in table.names]
    for index in (index for index, key in enumerate(keys) if key in CURVE_COLUMNS):
        parts = _split(parts, _labels(table, index))
    for index, (name, key) in enumerate(zip(table.names, keys, strict=True)):
        if key in CURVE_COLUMNS or name in used or OF_ONE_POINT.search(key):
            continue
        labels = _labels(table, index)
        numeric = all(looks_numeric(plain(label)) for label in labels)
        finer = _split(parts, [f"{name} = {label}" for label in labels] if numeric else labels)
        if len(finer) == len(parts):
            continue
        runs = [x[rows] for rows in finer.values()]
        tangled = not all(is_monotonic(x[rows]) for rows in parts.values())
        if key in LABEL_COLUMNS:
            names_curves = any(run.size > 1 for run in runs) or np.unique(x).size < x.size
        else:
            are_curves = all(labels) and min(run.size for run in runs) > 1
            interleaved = any(
                sum(labels[a] != labels[b] for a, b in itertools.pairwise(rows))
                >= len({labels[row] for row in rows})
                for rows in parts.values()
            )
            names_curves = are_curves and (tangled or (interleaved and not numeric))
        parts = finer if names_curves else parts
    return parts


def is_monotonic(values: NDArray[np.float64]) -> bool:
    steps = np.diff(values[~np.isnan(values)])
    return bool((steps > 0).all() or (steps < 0).all())


def _labels(table: Table, index: int) -> list[str]:
    """Merged cells of a spreadsheet are saved as a name and then empty cells."""
    labels = [" ".join(unicodedata.normalize("NFC", row.cells[index]).split()) for row in table.rows]
    if labels and labels[0] and not any(one and one == two for one, two in itertools.pairwise(labels)):
        for row in range(1, len(labels)):
            labels[row] = labels[row] or labels[row - 1]
    return labels


def _split(parts: Parts, labels: Sequence[str]) -> Parts:
    finer: Parts = {}
    for names, rows in parts.items():
        for row in rows:
            finer.setdefault((*names, labels[row]), []).append(row)
    return finer

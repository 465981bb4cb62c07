"""A list of positions from text: a turbo code's permutation, or a polar code's order of reliability."""

import numpy as np
from numpy.typing import NDArray

from eccsim import limits
from eccsim.errors import InputError
from eccsim.reading.numbers import rows_of

Floats = NDArray[np.float64]


def parse_positions(text: str, place: str) -> Floats:
    """The numbers row by row. If some repeat, those that only number the others are left out."""
    rows = [row.numbers() for row in rows_of(text, place, longest=limits.FRAME_BITS)]
    if not rows:
        raise InputError(f"{place}: no line has only numbers; list the positions, with no words")
    written = np.concatenate(rows)
    readings = [written, _without_index(rows)]
    if len(rows) > 1 and _counts_up(rows[0]):
        readings.append(_without_index(rows[1:]))
    return next((values for values in readings if np.unique(values).size == values.size), written)


def _without_index(rows: list[Floats]) -> Floats:
    values = np.concatenate(rows)
    if len({row.size for row in rows}) > 1 or np.unique(values).size == values.size:
        return values
    table = np.array(rows)
    if table.shape[1] == 2 and _counts_up(table[:, 1]) and not _counts_up(table[:, 0]):
        return table[:, 0]
    indexed = table.shape[1] > 1 and _counts_up(table[:, 0]) and (len(rows) > 1 or table[0, 0] == 0)
    return table[:, 1:].ravel() if indexed else values


def _counts_up(values: Floats) -> bool:
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())

"""MacKay's alist format.

Columns and rows; the largest column and row weights; each column's weight; each row's weight; then
the rows of each column and the columns of each row. Indices count from 1, and zeros may pad a list.
"""

from array import array
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eccsim.codes.matrix import Matrix
from eccsim.codes.matrix_files.checks import check_size
from eccsim.codes.matrix_files.cursor import Cursor
from eccsim.errors import InputError


class Half(NamedTuple):
    """The lists of all columns, or of all rows. Indices count from 0."""

    owners: NDArray[np.int64]
    members: NDArray[np.int64]
    lines: list[int]


def parse_alist(cursor: Cursor) -> Matrix:
    columns, rows = cursor.take("the numbers of columns and rows", 2)
    check_size(cursor.place, rows, columns)
    cursor.take("the largest column weight and row weight", 2)
    column_weights = _weights(cursor, "column", columns, rows)
    check_size(cursor.place, rows, columns, sum(column_weights))
    row_weights = _weights(cursor, "row", rows, columns)
    if sum(row_weights) != sum(column_weights):
        raise cursor.error(
            f"the row weights add up to {sum(row_weights):,}, but the column weights to"
            f" {sum(column_weights):,}; both count the same ones"
        )
    by_column = _half(cursor, "column", column_weights, "row", rows)
    by_row = _half(cursor, "row", row_weights, "column", columns)
    cursor.finish()

    unmatched = ~np.isin(
        by_row.owners * columns + by_row.members, by_column.members * columns + by_column.owners
    )
    if unmatched.any():
        row, column = by_row.owners[unmatched][0], by_row.members[unmatched][0]
        raise InputError(
            f"{cursor.last.place}: line {by_row.lines[row]}: row {row + 1} lists column {column + 1}, but"
            f" that column, on line {by_column.lines[column]}, does not list the row; both halves must agree"
        )
    return Matrix.from_entries((rows, columns), by_row.owners, by_row.members)


def _weights(cursor: Cursor, kind: str, count: int, largest: int) -> list[int]:
    weights: list[int] = []
    while len(weights) < count:  # some programs wrap long lines
        weights += (taken := cursor.take(f"the {count:,} {kind} weights"))
        if len(weights) > count:
            raise cursor.error(f"found {len(weights):,} {kind} weights, but the header says {count:,}")
        if wrong := [weight for weight in taken if not 0 <= weight <= largest]:
            raise cursor.error(f"a {kind} weight is {wrong[0]}; it must be from 0 to {largest}")
    return weights


def _half(cursor: Cursor, kind: str, weights: list[int], member: str, largest: int) -> Half:
    members = array("q")
    lines = []
    for index, weight in enumerate(weights, 1):
        # Without padding an empty list is a blank line, and those are not among the rows.
        if weight or (cursor.next is not None and not any(cursor.next.integers())):
            listed = [value for value in cursor.take(f"the list of {kind} {index}") if value]
            if len(listed) != weight:
                raise cursor.error(
                    f"{kind} {index} lists {len(listed)} {member}s, but its weight is given as {weight};"
                    " indices count from 1, and 0 is padding"
                )
            if listed and not 1 <= min(listed) <= max(listed) <= largest:
                wrong = min(listed) if min(listed) < 1 else max(listed)
                raise cursor.error(
                    f"{kind} {index} lists {member} {wrong}; {member}s run from 1 to {largest}"
                )
            if len(set(listed)) != weight:
                raise cursor.error(f"{kind} {index} lists a {member} twice; list each once")
            members.extend(listed)
        lines.append(cursor.last.line)
    return Half(np.repeat(np.arange(len(weights)), weights), np.array(members, np.int64) - 1, lines)

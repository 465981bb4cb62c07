"""A table with named columns, as a spreadsheet or a script saves it."""

import csv
import itertools
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eccsim import limits
from eccsim.errors import InputError
from eccsim.reading.comments import FAILED_CELL, numbered_lines
from eccsim.reading.names import quoted
from eccsim.reading.numerals import WITH_COMMA, looks_numeric, plain, to_number
from eccsim.reading.text import FilePath, read_text

SEPARATORS = ("\t", ";", ",", "|", " ")
COMMENT_LINE = re.compile(rf"\s*(?!{FAILED_CELL.pattern})(?:#|%|//)+")
TRAILING_COMMENT = re.compile(rf'\s(?!{FAILED_CELL.pattern})(?:#|%\s|//)[^"]*$')
UNIT = re.compile(r"|-|dB|\[.*\]|\(.*\)")
MISSING = {"", "-", "nan", "na", "n/a", "#n/a", "null", "none"}
HEADER_WITHIN = 200
"""The lines in which the column names are looked for."""


class Cells(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    place: str
    names: list[str]
    rows: list[Cells]
    """Each has one cell for each name."""

    def column(self, name: str) -> NDArray[np.float64]:
        """The numbers under one of `names`: NaN where a cell is empty."""
        if self.names.count(name) > 1:
            raise InputError(f"{self.place}: two columns are named {quoted(name)}; rename or remove one")
        index = self.names.index(name)
        cells = [plain(row.cells[index]).strip() for row in self.rows]
        points = any("." in cell for cell in cells)
        values = []
        for row, cell in zip(self.rows, cells, strict=True):
            place = f"{self.place}: line {row.line}: {quoted(cell)} under {quoted(name)}"
            if WITH_COMMA.fullmatch(cell):
                if points:
                    raise InputError(f"{place} has a comma where other rows have a point; write points only")
                cell = cell.replace(",", ".")
            value = np.nan if cell.lower() in MISSING else to_number(cell)
            if value is None:
                raise InputError(f"{place} is not a number; correct it, or leave the cell empty")
            values.append(value)
        return np.array(values, np.float64)


def read_table(path: FilePath) -> Table:
    return parse_table(read_text(path, limits.TABLE_BYTES), str(path))


def parse_table(text: str, place: str) -> Table:
    """The column names are the last line of words above the first line with a number."""
    raw = text.split("\n")  # a row may start with an empty cell, so its tabs must stay
    lines = [(number, raw[number - 1]) for number, _ in numbered_lines(text)]
    data = [(number, line) for number, line in lines if not COMMENT_LINE.match(line)]
    # numpy.savetxt writes the names as a comment.
    uncommented = [(number, COMMENT_LINE.sub("", line, count=1)) for number, line in lines[:HEADER_WITHIN]]
    for candidates, separator in itertools.product((data[:HEADER_WITHIN], uncommented), SEPARATORS):
        if header := _header([_split(place, *line, separator) for line in candidates]):
            rows = (_split(place, number, line, separator) for number, line in data if number > header.line)
            return Table(place, header.cells, [_fitted(row, header, place) for row in rows if _counts(row)])
    raise InputError(f"{place}: found no line of column names with rows of numbers below it; add one")


def _header(rows: list[Cells]) -> Cells | None:
    for above, below in itertools.pairwise(row for row in rows if _counts(row)):
        if sum(map(bool, above.cells)) >= 2 and not _has_number(above) and _has_number(below):
            return above
    return None


def _counts(row: Cells) -> bool:
    """Not so a blank row, the units under the names, or a spreadsheet's total."""
    return not all(map(UNIT.fullmatch, row.cells)) and row.cells[0].lower() not in ("total", "totals")


def _has_number(row: Cells) -> bool:
    return any(looks_numeric(plain(cell).strip()) for cell in row.cells)


def _split(place: str, number: int, line: str, separator: str) -> Cells:
    if "#" in line or "%" in line or "//" in line:
        line = TRAILING_COMMENT.sub("", line)
    if separator == " ":
        line = " ".join(line.split())
    try:
        cells = [
            cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        ]
    except csv.Error as error:
        raise InputError(f"{place}: line {number}: {error}; is this a table?") from None
    while cells and not cells[-1]:
        cells.pop()
    return Cells(number, cells)


def _fitted(row: Cells, header: Cells, place: str) -> Cells:
    if len(row.cells) > len(header.cells):
        raise InputError(
            f"{place}: line {row.line}: the row has {len(row.cells)} cells, but line {header.line} names"
            f" {len(header.cells)} columns; if its commas are decimal commas, write points"
        )
    return Cells(row.line, row.cells + [""] * (len(header.cells) - len(row.cells)))

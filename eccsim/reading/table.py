"""A table with named columns, as a spreadsheet or a script saves it."""

import csv
import itertools
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eccsim import limits
from eccsim.errors import InputError
from eccsim.reading.comments import FAILED_CELL, numbered_lines
from eccsim.reading.doubts import warn
from eccsim.reading.names import quoted
from eccsim.reading.numerals import WITH_COMMA, looks_numeric, plain, to_number
from eccsim.reading.text import FilePath, read_text

SEPARATORS = ("\t", ";", ",", "|", " ")
COMMENT_LINE = re.compile(rf"\s*(?!{FAILED_CELL.pattern})(?:#|%|//)+")
TRAILING_COMMENT = re.compile(
    rf'\s(?!{FAILED_CELL.pattern})(?:#|//|%(?= ++[^,;|][^%]*+$)(?=.*[^\W\d_]{{2}}))[^"]*$'
)
"""After a %, only words are a comment: in `0.9 % 100` it is a per cent sign."""
RULE = re.compile(r"[\s#%,;|:+]*+[-=_~─━═┌├└╭╰┏┡][-=_~\s,;|:+\u2500-\u257f]*+")
UNIT = re.compile(r"|-|dB|%|\[.*\]|\(.*\)")
PER_CENT = re.compile(r"(?i)(?:\bin\s++)?(?:%|(?<![a-z])(?:per ?cent|pct)(?![a-z]))")
SCALING = re.compile(rf"{PER_CENT.pattern}|‰|ppm|log|\blg|\bln\b|\blin|[x×*·/]\s*+1[0e]|1e[-+]?\d|10[\^⁻]")
"""What in a unit says that the numbers are not the quantity itself."""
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
        """The numbers under one of `names`: NaN where a cell is empty, and 0.05 for 5 %."""
        if self.names.count(name) > 1:
            raise InputError(f"{self.place}: two columns are named {quoted(name)}; rename or remove one")
        index = self.names.index(name)
        cells = [plain(row.cells[index]).strip() for row in self.rows]
        points = any("." in cell for cell in cells)
        values = []
        for row, cell in zip(self.rows, cells, strict=True):
            place = f"{self.place}: line {row.line}: {quoted(cell)} under {quoted(name)}"
            per_cent = cell.endswith("%") or PER_CENT.search(name)
            cell = cell.removesuffix("%").rstrip()
            if WITH_COMMA.fullmatch(cell):
                if points:
                    raise InputError(f"{place} has a comma where other rows have a point; write points only")
                cell = cell.replace(",", ".")
            value = np.nan if cell.lower() in MISSING else to_number(cell)
            if value is None:
                raise InputError(f"{place} is not a number; correct it, or leave the cell empty")
            values.append(float(Decimal(repr(value)) / 100) if per_cent else value)
        return np.array(values, np.float64)


def read_table(path: FilePath) -> Table:
    return parse_table(read_text(path, limits.TABLE_BYTES), str(path))


def parse_table(text: str, place: str) -> Table:
    """The column names are the last line of words above the first line with a number."""
    raw = text.split("\n")  # a row may start with an empty cell, so its tabs must stay
    lines = [(number, raw[number - 1]) for number, line in numbered_lines(text) if not RULE.fullmatch(line)]
    data = [(number, line) for number, line in lines if not COMMENT_LINE.match(line)]
    # numpy.savetxt writes the names as a comment.
    uncommented = [(number, COMMENT_LINE.sub("", line, count=1)) for number, line in lines[:HEADER_WITHIN]]
    for candidates, separator in itertools.product((data[:HEADER_WITHIN], uncommented), SEPARATORS):
        if found := _header(place, candidates, separator):
            header, units = found
            last = (units or header).line
            rows = (_row(place, number, line, separator) for number, line in data if number > last)
            fitted = [_fitted(row, header, place) for row in rows if _counts(row)]
            if separator == " " and fitted and not any(row.cells[-1] for row in fitted):
                warn(
                    f"{place}: line {header.line} has more names than any row has numbers. They are matched"
                    ' from the left, which is wrong if a name has a space in it; put such a name in "quotes"'
                )
            return Table(place, _with_units(header, units, separator, place), fitted)
    raise InputError(f"{place}: found no line of column names with rows of numbers below it; add one")


def _header(place: str, lines: list[tuple[int, str]], separator: str) -> tuple[Cells, Cells | None] | None:
    """The names, and the row of units under them."""
    above, units = None, None
    for number, line in lines:
        row = _row(place, number, line, separator)
        if not _counts(row):
            units = units or (row if any(row.cells) and all(map(UNIT.fullmatch, row.cells)) else None)
        elif not _has_number(row):
            above, units = (number, line), None
        elif above and sum(map(bool, (names := _names(place, *above, separator, len(row.cells))).cells)) >= 2:
            return names, units
        else:
            above = None
    return None


def _names(place: str, number: int, line: str, separator: str, width: int) -> Cells:
    """Of the ways to read the line, the first that gives `width` names. A name may be #Frames or BER soft."""
    readings = []
    for text in (TRAILING_COMMENT.sub("", line), line):
        readings.append(_split(place, number, text, separator).cells)
        if separator == " ":
            glued = re.sub(r"(?<=\S)\s+(?=[(\[%]|dB\b)", "\0", text)
            readings.append([name.replace("\0", " ") for name in glued.split()])
            readings.append(re.split(r"\s{2,}|\t", text.strip()))
    readings = [names for names in readings if separator != " " or not any(map(UNIT.fullmatch, names))]
    fitting = [names for names in readings if len(names) == width]
    if readings and (len(readings[0]) == width or (separator != " " and len(readings[0]) > width)):
        return Cells(number, readings[0])
    return Cells(number, next(iter(fitting + readings), []))


def _with_units(header: Cells, units: Cells | None, separator: str, place: str) -> list[str]:
    """A unit that changes the numbers under it, such as per cent, becomes part of its column's name."""
    if units is None or not any(map(SCALING.search, units.cells)):
        return header.cells
    if separator == " " and len(units.cells) != len(header.cells):
        raise InputError(
            f"{place}: line {units.line}: cannot tell which columns these units are of; write - under the"
            " others, or put each unit in its column's name"
        )
    pairs = zip(header.cells, itertools.chain(units.cells, itertools.repeat("")), strict=False)
    return [f"{name} {unit}" if SCALING.search(unit) else name for name, unit in pairs]


def _counts(row: Cells) -> bool:
    """Not so a blank row, the units under the names, or a spreadsheet's total."""
    return not all(map(UNIT.fullmatch, row.cells)) and row.cells[0].lower() not in ("total", "totals")


def _has_number(row: Cells) -> bool:
    return any(looks_numeric(plain(cell).strip().removesuffix("%").rstrip()) for cell in row.cells)


def _row(place: str, number: int, line: str, separator: str) -> Cells:
    if "#" in line or "%" in line or "//" in line:
        line = re.sub(r"(?<=\d)[ \u00a0\u202f]%", "%", TRAILING_COMMENT.sub("", line))
    return _split(place, number, line, separator)


def _split(place: str, number: int, line: str, separator: str) -> Cells:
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

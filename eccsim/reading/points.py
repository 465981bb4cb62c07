"""A constellation's points from text: pairs or complex numbers, with or without names and labels."""

import re

import numpy as np
from numpy.typing import NDArray

from eccsim import limits
from eccsim.errors import InputError
from eccsim.reading.comments import without_comments
from eccsim.reading.names import quoted
from eccsim.reading.numbers import Row, rows_of
from eccsim.reading.numerals import plain

Floats = NDArray[np.float64]

_SIZE = r"(?:\d++\.?+\d*+|\.\d++)(?:[eE][+-]?+\d++)?+"
_COMPLEX = rf"(?:[+-]?+{_SIZE} *+[+-] *+|[+-]?+){_SIZE} *+[ij]"
COMPLEX = re.compile(rf"\( *+({_COMPLEX}) *+\)|(?<![\w.])({_COMPLEX})(?!\w)")
STAND_IN = "+00.00"
"""It holds a complex number's place while the text is split into cells."""
ROLES = {
    "real": re.compile(r"re|real|realpart|i|inphase|x"),
    "imaginary": re.compile(r"im|imag|imaginary|imaginarypart|q|quadrature|y"),
    "label": re.compile(r"unnamed|index|idx|labels?|bits"),
    "angle": re.compile(r"(?:phase|angle|arg|theta|phi)(?:deg|rad)?\w*"),
}


def parse_points(text: str, place: str) -> Floats:
    """One row for each label: the real and the imaginary part, or the real part alone."""
    text = plain(text)
    numbers = without_comments(text, place)
    literals = ["".join("".join(found).split()).replace("i", "j") for found in COMPLEX.findall(numbers)]
    rows = list(
        rows_of(COMPLEX.sub(STAND_IN, numbers), place, lone_comma="ambiguous", longest=limits.FRAME_BITS)
    )
    if not rows:
        raise InputError(f"{place}: no line has only numbers; write one point a row, with no words")
    above = [line for line in text.split("\n")[: rows[0].line - 1] if line.strip(" \t,;|-")]
    names = _names(above[-1]) if above else []
    if _numbers_the_columns(rows):
        rows, names = (
            rows[1:],
            ["label"] * (len(rows[1].cells) > len(rows[0].cells)) + [""] * len(rows[0].cells),
        )
    if literals:
        return _complex_points(rows, literals)
    for row in rows:
        if len(row.cells) != len(rows[0].cells):
            raise row.error(
                f"the row has {len(row.cells):,} numbers, but the first has {len(rows[0].cells):,}; write one"
                " point a row, as its real and imaginary part"
            )
    if {"real", "imaginary"} <= set(names) and sum(map(bool, names)) > len(rows[0].cells):
        raise rows[0].error("the row has fewer numbers than there are names above it; fill in the column")
    return _arranged(rows, names if len(names) == len(rows[0].cells) else [], place)


def _names(line: str) -> list[str]:
    """The role of each column that the line names, or an empty text."""
    line = re.sub(r"\([^()]*+\)|\[[^\[\]]*+\]", "", line.lstrip("#%/ ").rstrip()).lower()
    if "|" in line:
        line = line.strip("|")
    cells = re.split(r"[,;\t|]", line) if re.search(r"[,;\t|]", line) else line.split()
    words = [re.sub(r"[^a-z]", "", cell) for cell in cells]
    if len(cells) > 1 and not cells[0].strip(' "'):
        words[0] = "index"
    return [next((role for role, form in ROLES.items() if form.fullmatch(word)), "") for word in words]


def _numbers_the_columns(rows: list[Row]) -> bool:
    """As pandas does, in a row that makes one more than a power of two."""
    count, header = len(rows) - 1, rows[0].cells
    return count > 1 and not count & (count - 1) and header == [str(place) for place in range(len(header))]


def _complex_points(rows: list[Row], literals: list[str]) -> Floats:
    """They may stand in any number of rows, unless each has its label before it."""
    cells = [cell for row in rows for cell in row.cells]
    values = np.concatenate([row.numbers() for row in rows]).astype(complex)
    places = [place for place, cell in enumerate(cells) if cell == STAND_IN]
    values[places] = [complex(literal) for literal in literals[len(literals) - len(places) :]]
    if all(len(row.cells) == 2 for row in rows) and (order := _label_order(rows, 0)) is not None:
        values = values[1::2][order]
    return np.column_stack([values.real, values.imag])


def _arranged(rows: list[Row], names: list[str], place: str) -> Floats:
    if "angle" in names:
        raise InputError(
            f"{place}: a column is named like an angle; write each point as its real and imaginary part"
        )
    table = np.array([row.numbers() for row in rows])
    columns = list(range(table.shape[1]))
    parts = [names.index(part) for part in ("real", "imaginary") if names.count(part) == 1]
    labels = [column for column, role in enumerate(names) if role == "label"]
    # Real parts that count up from 0 are labels too, unless there are only two.
    counted = len(columns) == 2 and len(rows) > 2 and np.array_equal(table[:, 0], np.arange(len(rows)))
    if not labels and (len(parts) < 2 or 0 not in parts) and (len(columns) == 3 or counted):
        labels = [0] * (_label_order(rows, 0) is not None)
    if labels and len(labels) < len(columns):
        order = _label_order(rows, labels[-1])
        if order is None:
            sample = ", ".join(quoted(row.cells[labels[-1]]) for row in rows[:4])
            raise InputError(
                f"{place}: the labels start with {sample}, and must be each of 0 to {len(rows) - 1:,} once,"
                " in decimal or in bits; correct them, or remove the column"
            )
        table, columns = table[order], [column for column in columns if column not in labels]
    return table[:, parts if len(parts) == len(columns) == 2 else columns]


def _label_order(rows: list[Row], column: int) -> list[int] | None:
    """The row of each label, if the column holds every label once. A spreadsheet may count from 1."""
    cells = [row.cells[column].removesuffix(".0") for row in rows]
    for base, first in ((2, 0), (10, 0), (10, 1)):
        if all(re.fullmatch("[01]{1,20}" if base == 2 else "[0-9]{1,9}", cell) for cell in cells):
            labels = [int(cell, base) - first for cell in cells]
            if sorted(labels) == list(range(len(rows))):
                return sorted(range(len(rows)), key=labels.__getitem__)
    return None

"""A few numbers in a fixed order, each with a remark, as course programs read them from Sim.txt."""

import re

from eccsim import limits
from eccsim.errors import InputError
from eccsim.reading.comments import numbered_lines, without_comments
from eccsim.reading.names import quoted
from eccsim.reading.numerals import WITH_COMMA, plain, to_number
from eccsim.reading.text import FilePath, read_text

PASTED = re.compile(r"\b\w++ *+= *+(?=\[)")
CELL = re.compile(r"[^\s;\[\]\"']+")


def read_settings(path: FilePath, names: tuple[str, ...]) -> list[tuple[int, float]]:
    """The line and the value of each named number. The remarks need no comment marker."""
    text = PASTED.sub("", plain(read_text(path, limits.TOML_BYTES)))
    lines = [
        (number, line)
        for number, line in numbered_lines(without_comments(text, str(path)))
        if _leading(line, True)
    ]
    readings = [
        [(number, value) for number, line in lines for value in _leading(line, decimal_comma)]
        for decimal_comma in ((True, False) if len(lines) == 1 else (True,))
    ]
    if len(lines) == 1:  # the remarks may stand between the numbers
        number = lines[0][0]
        cells = _cells(text.split("\n")[number - 1], decimal_comma=True)
        readings.append([(number, value) for value in map(to_number, cells) if value is not None])
    for reading in readings:
        if len(reading) == len(names):
            _refuse_grouped_digits(lines, reading is readings[0], str(path))
            return reading
    found = readings[0]
    where = f"line {found[min(len(names), len(found) - 1)][0]}: " if found else ""
    raise InputError(
        f"{path}: {where}found {len(found)} numbers instead of {len(names)}; write {', '.join(names)} in"
        " this order, each at the start of a line"
    )


def _cells(line: str, decimal_comma: bool) -> list[str]:
    cells: list[str] = []
    for cell in CELL.findall(line):
        cell = cell.strip(",")
        cells += [cell.replace(",", ".")] if decimal_comma and WITH_COMMA.fullmatch(cell) else cell.split(",")
    return [re.sub(r"(?i)(?<=\d)db$", "", cell) for cell in cells if cell]


def _leading(line: str, decimal_comma: bool) -> list[float]:
    """The numbers before the line's first word."""
    values = []
    for cell in _cells(line, decimal_comma):
        if (value := to_number(cell)) is None:
            break
        values.append(value)
    return values


def _refuse_grouped_digits(lines: list[tuple[int, str]], decimal_comma: bool, place: str) -> None:
    for number, line in lines:
        for cell in CELL.findall(line)[: len(_leading(line, decimal_comma))]:
            if decimal_comma and re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3},?", cell):
                raise InputError(
                    f"{place}: line {number}: the comma in {quoted(cell)} could be a decimal comma or group"
                    " thousands; write the number without it"
                )

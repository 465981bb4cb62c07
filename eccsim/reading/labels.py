"""The column numbers and row labels that pandas, R and spreadsheets save around a table of numbers."""

import itertools
import re

from eccsim.reading.comments import LONGEST_TITLE, is_title, numbered_lines
from eccsim.reading.doubts import warn
from eccsim.reading.names import quoted

INDEX_NAME = re.compile(r"(?i)|unnamed: 0|index|idx|i|row|check|word|frame|position")
FIRST_CELL = {
    separator: re.compile(rf"(?m)^ *+([^{separator}\n]*+)(?:{separator}|$)") for separator in "\t;, "
}
HEADER_WITHIN = 200
SURELY_A_HEADER = 5
"""So many numbers that count up from 0 are no word of LLRs."""


def without_labels(text: str, place: str, word_length: int | None) -> str:
    """The text, which has no comments, with the same lines. `word_length` is None for a matrix."""
    head = list(itertools.islice(numbered_lines(text), HEADER_WITHIN))
    if not head or any(len(line) > LONGEST_TITLE for _, line in head):
        return text
    lines = text.split("\n", head[-1][0])
    for position, (number, line) in enumerate(head[:-1]):
        below = [lines[later - 1] for later, _ in head[position + 1 : position + 3]]
        separator = next((mark for mark in FIRST_CELL if mark in below[0].strip(" ")), ",")
        names, first = _cells(lines[number - 1], separator), _cells(below[0], separator)
        titled = is_title(line)
        if _heads_an_index(names, first, line, titled):
            rest = "\n".join(lines[number:])
            if _is_index(rest, separator, named=not names[0]):
                return "\n" * number + FIRST_CELL[separator].sub("", rest)
        if titled:
            continue
        if len(names) == len(first) and _is_header(names, below, word_length, f"{place}: line {number}"):
            return "\n".join([*lines[: number - 1], "", *lines[number:]])
        rest = "\n".join(lines[number - 1 :])
        enough = len(below) > 1 if word_length is None else len(names) == word_length + 1 > 2
        if enough and names[:1] == ["0"] and len(names) > 1 and _is_index(rest, separator, named=False):
            return "\n" * (number - 1) + FIRST_CELL[separator].sub("", rest)
        break
    return text


def _cells(line: str, separator: str) -> list[str]:
    cells = line.split() if separator == " " else line.rstrip(f" {separator}").split(separator)
    return [cell.strip(' "') for cell in cells]


def _counts_up(cells: list[str], starts: str = "01") -> bool:
    if not cells or cells[0] not in list(starts):
        return False
    return all(cell == str(number) for number, cell in enumerate(cells, int(cells[0])))


def _heads_an_index(names: list[str], first: list[str], line: str, titled: bool) -> bool:
    """Above the labels is an empty cell, a usual name, or nothing at all."""
    if len(names) == len(first) > 1:
        is_row = set(names[1:]) <= {"0", "1"} and len(names) > 3
        return bool(INDEX_NAME.fullmatch(names[0])) and (titled or _counts_up(names[1:])) and not is_row
    if len(names) == len(first) - 1:
        return (len(names) > 2 and _counts_up(names)) or (titled and line.count('"') == 2 * len(names))
    return False


def _is_index(rows: str, separator: str, named: bool) -> bool:
    """Under an empty cell, any distinct labels will do, as a sorted or filtered table has them."""
    labels = [label.strip(' "') for label in FIRST_CELL[separator].findall(rows) if label.strip()]
    return _counts_up(labels) or (named and len(set(labels)) == len(labels) and labels != ["1", "0"])


def _is_header(names: list[str], below: list[str], word_length: int | None, place: str) -> bool:
    if word_length is None:
        return len(names) > 2 and _counts_up(names)
    if len(names) != word_length or len(names) < 3 or not _counts_up(names):
        return False
    shown = quoted(" ".join(names))
    if names[0] == "1" and len(names) >= SURELY_A_HEADER:
        warn(f"{place}: {shown} is read as LLRs; put # before it if it numbers the columns, or write 1.0")
    elif names[0] == "0" and len(names) < SURELY_A_HEADER and not any("." in line for line in below):
        warn(f"{place}: {shown} is taken for column numbers; put # before it, or write 0.0 if it is LLRs")
    return names[0] == "0"

"""Rows of numbers from text: typed, saved by a spreadsheet, or pasted from MATLAB or Python."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eccsim import limits
from eccsim.errors import InputError
from eccsim.reading.commas import LoneComma, with_decimal_points
from eccsim.reading.comments import numbered_lines, without_comments, without_titles
from eccsim.reading.labels import without_labels
from eccsim.reading.names import quoted
from eccsim.reading.numerals import INFINITE, NOT_FINITE, NUMBER, plain, to_number
from eccsim.reading.pasted import as_plain_numbers

IN_QUOTES = re.compile(r"""(["'])([\d.eE+\- ,;\t]*+)\1""")
GAP = re.compile(r"[,;][ \t]*+[,;]")
EDGES = " \t,;"


class Row(NamedTuple):
    place: str
    line: int
    cells: list[str]

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.place}: line {self.line}: {problem}")

    def numbers(self, infinite: bool = False) -> NDArray[np.float64]:
        """If `infinite`, a cell may be inf."""
        digits = "".join(self.cells)
        if digits.isascii() and "_" not in digits:  # which Python alone takes for parts of a number
            try:
                values = np.array(self.cells, np.float64)
                if np.isfinite(values).all():
                    return values
            except ValueError:
                pass
        for column, cell in enumerate(self.cells, 1):
            if to_number(cell) is None and not (infinite and INFINITE.fullmatch(cell)):
                raise self.error(f"value {column}, {quoted(cell)}, {_why_no_number(cell)}")
        return np.array(self.cells, np.float64)

    def integers(self) -> list[int]:
        digits = "".join(self.cells)
        if digits.isascii() and digits.isdigit() and max(map(len, self.cells)) <= 15:
            return list(map(int, self.cells))
        values = self.numbers()
        if (wrong := np.flatnonzero((values != np.rint(values)) | (abs(values) >= 1e15))).size:
            cell = quoted(self.cells[wrong[0]])
            raise self.error(f"value {wrong[0] + 1}, {cell}, must be a whole number of at most 15 digits")
        return values.astype(np.int64).tolist()

    def digits(self) -> NDArray[np.uint8] | None:
        """The row's bits if it is written with the digits 0 and 1 alone, apart or run together."""
        bits = np.frombuffer("".join(self.cells).encode("ascii", "replace"), np.uint8) - np.uint8(ord("0"))
        return bits if bits.max() <= 1 else None


def rows_of(
    text: str,
    place: str,
    *,
    lone_comma: LoneComma = "separator",
    longest: int = limits.BLOCK_LENGTH,
    labelled: bool = False,
    word_length: int | None = None,
) -> Iterator[Row]:
    """The text's rows, one at a time. None is empty, or has more than `longest` cells.

    If `labelled`, column numbers and row labels may stand around a matrix, or words of `word_length`.
    """
    text = as_plain_numbers(without_comments(plain(text), place))
    if labelled:
        text = without_labels(text, place, word_length)
    text = with_decimal_points(without_titles(text, place), place, lone_comma)
    if '"' in text or "'" in text:
        text = IN_QUOTES.sub(lambda cell: cell[2] or " ", text)
    bracketed = "[" in text or "{" in text
    for line, piece in _bracketed_rows(text, place) if bracketed else _plain_rows(text):
        if "," in piece or ";" in piece:
            piece = piece.strip(EDGES)
            if GAP.search(piece):
                raise Row(place, line, []).error("a cell between two separators is empty; fill it in")
            piece = piece.replace(",", " ").replace(";", " ")
        row = Row(place, line, piece.replace("|", " ").split(maxsplit=longest))
        if len(row.cells) > longest:
            raise row.error(f"the row is longer than the limit of {longest:,} values")
        if row.cells:
            yield row


def _plain_rows(text: str) -> Iterator[tuple[int, str]]:
    """Semicolons part the cells of a row, unless something else does: then they part rows."""
    for number, line in numbered_lines(text):
        if ";" in line and re.search(r"\d[ \t,]++[+-]?[\d.]", line):
            yield from ((number, piece) for piece in line.split(";"))
        else:
            yield number, line


def _bracketed_rows(text: str, place: str) -> Iterator[tuple[int, str]]:
    """In single brackets a row ends with its line or a semicolon; in nested ones, with its bracket."""
    depth = first = number = 0
    parts: list[str] = []
    for number, line in numbered_lines(text):
        continued = line.endswith("...")
        for part in re.split(r"([\[\]{};])", line.removesuffix("...")):
            if part in ("[", "]", "{", "}", ";"):
                depth += (part in "[{") - (part in "]}")
                if depth < 0:
                    raise InputError(f"{place}: line {number}: {quoted(part)} closes no bracket; remove it")
                yield first, " ".join(parts)
                parts = []
            elif depth > 0:
                first = first if parts else number
                parts.append(part)
            elif part.strip(" \t,)"):
                raise InputError(
                    f"{place}: line {number}: {quoted(part.strip())} stands outside the brackets; keep only"
                    " the numbers of one matrix or word, and put # before a comment"
                )
        if depth < 2 and not continued:
            yield first, " ".join(parts)
            parts = []
    if depth:
        raise InputError(f"{place}: line {number}: the text ends inside a bracket; is it cut short?")


def _why_no_number(cell: str) -> str:
    if NOT_FINITE.fullmatch(cell) or NUMBER.fullmatch(cell):
        return "is not finite; write an ordinary number"
    if not cell.isascii():
        return "is not a number; correct it, and save the file as UTF-8"
    return "is not a number; correct it, or put # before a comment"

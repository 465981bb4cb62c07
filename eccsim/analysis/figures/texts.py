"""A figure's words: ours, and users' labels, which are drawn letter for letter unless they ask otherwise."""

import re
import textwrap
from collections.abc import Collection
from contextvars import ContextVar

from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser

from eccsim.analysis.axis import Axis
from eccsim.errors import InputError
from eccsim.reading.names import quoted

LONGEST_LABEL = 160
MOST_LISTED = 5
METRIC_TITLES = {"ber": "Bit error rate", "fer": "Frame error rate", "uer": "Undetected error rate"}
FORMULA = re.compile(r"(?<!\\)(\$.+?(?<!\\)\$)")
BREAKS = (r"(?<=, )(?![^()]*\))", r"(?<=[, ])(?! )", r"(?=\()")
"""Where a line may end, from the best place to the worst: between labels, between words, before a bracket."""
LETTER_WIDTH = 0.56
"""Of an average letter, over the font's size."""

mathematics = ContextVar("mathematics", default=False)
"""Whether what stands between dollar signs in a user's text is a formula."""


def axis_title(axis: Axis) -> str:
    return axis.title or plain(axis.name)


def plain(text: str, width: int = 48) -> str:
    """A user's text, wrapped, in the form that Matplotlib takes."""
    text = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
    if mathematics.get() and FORMULA.search(text):
        return _with_formulas(text)
    if len(text) > LONGEST_LABEL:
        text = f"{text[: LONGEST_LABEL // 2]}…{text[-LONGEST_LABEL // 2 :]}"
    return "\n".join(line.strip() for line in _wrapped(text, width, BREAKS)).replace("$", r"\$")


def first_few(items: Collection[str]) -> str:
    """For a message, which must stay short with hundreds of curves."""
    more = [f"and {len(items) - MOST_LISTED:,} more"] * (len(items) > MOST_LISTED)
    return "; ".join([*list(items)[:MOST_LISTED], *more])


def letters_in(inches: float, font_size: float | str) -> int:
    """About how many letters fit."""
    return max(12, int(inches * 72 / (LETTER_WIDTH * points(font_size))))


def points(font_size: float | str) -> float:
    """A size such as "small", as a number."""
    return FontProperties(size=font_size).get_size_in_points()


def _wrapped(text: str, width: int, breaks: tuple[str, ...]) -> list[str]:
    if len(text.rstrip()) <= width:
        return [text]
    if not breaks:
        return textwrap.wrap(text, width, drop_whitespace=False)
    lines = [""]
    for piece in re.split(breaks[0], text):
        if len((lines[-1] + piece).rstrip()) <= width:
            lines[-1] += piece
        else:
            lines += _wrapped(piece, width, breaks[1:])
    return [line for line in lines if line]


def _with_formulas(text: str) -> str:
    """It is not wrapped, since a formula's width is not that of its source."""
    pieces = FORMULA.split(text)
    pieces[::2] = [re.sub(r"(?<!\\)\$", r"\\$", piece) for piece in pieces[::2]]
    try:
        MathTextParser("path").parse("".join(pieces))
    except ValueError as error:
        reason = str(error).strip().splitlines()[-1].partition(": ")[2].partition("  (at")[0]
        raise InputError(
            f"{quoted(text)} is not valid mathematics: {reason}; correct it, or leave out --math"
        ) from None
    return "".join(pieces)

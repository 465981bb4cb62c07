"""Whether a file's commas part its numbers or stand for decimal points. One file has one answer."""

import re
from typing import Literal

from eccsim.errors import InputError
from eccsim.reading.doubts import warn
from eccsim.reading.names import quoted

LoneComma = Literal["decimal", "separator", "ambiguous"]
"""What a file of lines such as `1,5` holds, as far as the caller knows: one column or two."""

TIGHT = re.compile(r"\d,\d")
LOOSE = re.compile(r"\d,[ \t]*+[+\-\"']|\d,[ \t]++\d|\d[ \t]++,[ \t]*+\d|[\"'],[\"']")
CHAINED = re.compile(r",[\d.eE+-]*+,")
"""Two commas in one run of digits, which no single number has."""
SPACED = re.compile(r"\d[ \t]++[+-]?\d")
SEMICOLON = re.compile(r"\d[ \t]*+;[ \t]*+[+-]?\d")
QUOTED = re.compile(r'"([+-]?\d++),(\d++(?:[eE][+-]?\d++)?)"')
SCIENTIFIC = re.compile(r"\d,\d\d++[eE][+-]\d")


def with_decimal_points(text: str, place: str, lone_comma: LoneComma) -> str:
    """Lines of numbers, with each comma that is a decimal one made a point."""
    if "," not in text:
        return text
    if '"' in text:
        text = QUOTED.sub(r"\1.\2", text)
    tight = TIGHT.search(text)
    if tight is None:
        return text
    points = re.search(r"\d\.|\.\d", text) if "." in text else None
    spaced = SPACED.search(text) if " " in text[:4096] or "\t" in text[:4096] else None
    if CHAINED.search(text) and not (_alternating(text) or spaced):
        return text
    if CHAINED.search(text) or LOOSE.search(text):
        if spaced or _alternating(text):
            raise _ambiguous(text, tight, place)
        return text
    parted = SPACED.search(text) or ("[" not in text and SEMICOLON.search(text))
    if points:
        if parted or lone_comma == "decimal":
            raise _ambiguous(text, tight, place)
        return text
    if parted or SCIENTIFIC.search(text) or (lone_comma == "decimal" and "[" not in text):
        return re.sub(r"(?<=\d),(?=\d)", ".", text)
    if lone_comma == "ambiguous" and "[" not in text:
        raise _ambiguous(text, tight, place)
    return text


def warn_of_list(written: str) -> None:
    """Of a number or a range whose commas are taken for decimal ones."""
    warn(
        f"{written} is read as {written.replace(',', '.')}, but the list [{written.replace(',', ', ')}] could"
        " be meant; write one of these"
    )


def could_be_list(number: str) -> bool:
    """So 0,10 and -5,0. Not so 0,05, since nobody writes 05."""
    return bool(re.fullmatch(r"[+-]?\d++,(?:[1-9]\d*+|0)", number)) and number != "0,0"


def _alternating(text: str) -> bool:
    """Whether commas come with a space and without by turns, as in `0,5, 1,5`."""
    return bool(re.search(r"(?<![\d,.])\d++,\d++,[ \t]|,[ \t]++[+-]?\d++,\d++(?![,.])", text[:65536]))


def _ambiguous(text: str, comma: re.Match[str], place: str) -> InputError:
    line = text.count("\n", 0, comma.start()) + 1
    start = text.rfind("\n", 0, comma.start()) + 1
    sample = text[max(start, comma.start() - 20) : comma.end() + 20].partition("\n")[0]
    return InputError(
        f"{place}: line {line}: a comma in {quoted(sample.strip())} could be a decimal comma or part two"
        " numbers; write decimal points, and spaces between numbers"
    )

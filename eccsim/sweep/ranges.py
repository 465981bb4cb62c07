"""Lists of numbers, given one by one as start:step:stop, or in words."""

import numbers
import re
import sys
from decimal import Decimal
from typing import Any

import numpy as np

from eccsim import limits
from eccsim.errors import InputError
from eccsim.reading.commas import warn_of_list
from eccsim.reading.doubts import warn
from eccsim.reading.names import shown
from eccsim.reading.numerals import IN_WORDS, ONLY_DECIMAL, WITH_COMMA, plain, to_number

DIGITS = 12
"""Stores and random streams are keyed by rounded values, so this must never change."""
FORMS = 'write a number, a list such as [1, 2, 3], or a range "start:step:stop" such as "1:0.5:6"'


def rounded(value: float) -> float:
    """To `DIGITS` significant digits, so that 0.1 * 3 is 0.3. Minus zero is zero."""
    return float(f"{value:.{DIGITS}g}") + 0.0


def axis_values(axis: str, given: Any, most: int = limits.POINTS) -> tuple[float, ...]:
    """A channel's values: distinct, rounded and rising."""
    values = numbers_of(given, most, fractions=axis == "p")
    decibels = axis.endswith("_db")
    low, high = (
        (0, 1) if axis == "p" else (-limits.DECIBELS, limits.DECIBELS) if decibels else (-np.inf, np.inf)
    )
    if decibels:  # numpy.arange(-1, 1, 0.1) passes zero at -2e-16
        values = [0.0 if abs(value) < 10**-DIGITS else value for value in values]
    distinct = sorted({rounded(value) for value in values})
    for value in (distinct[0], distinct[-1]):
        if not low <= value <= high:
            rule = "a probability from 0 to 1" if axis == "p" else f"from {low} to {high} dB"
            raise InputError(f"{value:.{DIGITS}g} is out of range; each value must be {rule}")
    return tuple(distinct)


def is_range(text: str) -> bool:
    return ":" in text or bool(IN_WORDS.fullmatch(plain(text)))


def numbers_of(given: Any, most: int = limits.POINTS, fractions: bool = False) -> list[float]:
    """The numbers of a number, a range, or a list of those, in the order given.

    If they are `fractions`, 0,5 cannot be a list.
    """
    if isinstance(given, np.ndarray) and given.ndim != 1:
        given = given.ravel()
    items = given if isinstance(given, list | tuple | range | np.ndarray) else [given]
    _check_count(
        -((items.start - items.stop) // items.step) if isinstance(items, range) else len(items), most
    )
    values: list[float] = []
    for item in items:
        values += _from_text(item, most, fractions) if isinstance(item, str) else [_from_number(item)]
        _check_count(len(values), most, at_least=True)
    if not values:
        raise InputError(f"there are no values; {FORMS}")
    return values


def _from_number(item: Any) -> float:
    if isinstance(item, np.floating):
        item = float(str(item))  # a float32's 0.1 is meant as 0.1
    is_number = isinstance(item, numbers.Real) and not isinstance(item, bool)
    if not is_number or not abs(item) <= sys.float_info.max:
        raise InputError(f"{shown(item)} is not a finite number; {FORMS}")
    return float(item)


def _from_text(text: str, most: int, fractions: bool) -> list[float]:
    if words := IN_WORDS.fullmatch(plain(text)):
        parts = [part.replace(",", ".") for part in (words[1], words[3] or "1", words[2])]
        if None not in map(to_number, parts):
            return _range(text, parts, most, in_words=True)
    inner = re.sub(r"\s*+:\s*+", ":", " ".join(plain(text).split())).strip("[];, ")
    values: list[float] = []
    for word in re.split(r",?[\s;]+", inner):
        if WITH_COMMA.fullmatch(word) and not ONLY_DECIMAL.fullmatch(word):
            raise InputError(
                f"the comma in {shown(word)} could be a decimal comma or part two numbers; write"
                f" {word.replace(',', '.')} or [{word.replace(',', ', ')}]"
            )
        is_list = "." in word or (":" not in word and word.count(",") > 1)
        if not is_list and not fractions and _could_be_list(word, word == inner or ", " in inner):
            warn_of_list(word)
        for piece in word.split(",") if is_list else [word.replace(",", ".")]:
            parts = piece.split(":")
            if len(parts) > 3 or any(to_number(part) is None for part in parts):
                raise InputError(f"{shown(text)} cannot be read; {FORMS}")
            values += [float(piece)] if len(parts) == 1 else _range(piece, parts, most)
            _check_count(len(values), most, at_least=True)
    return values


def _could_be_list(word: str, listed: bool) -> bool:
    """As 0,10 or 0:2,4:6: rising numbers and ranges. In "0,5 1" something else parts the items."""
    if "," not in word or not listed or re.search(r",0\d|[eE]", word):
        return False
    ends = [to_number(end) for piece in word.split(",") for end in _ends(piece)]
    numbers = [end for end in ends if end is not None]
    return numbers == ends and numbers == sorted(set(numbers))


def _ends(piece: str) -> list[str]:
    start, *rest = piece.split(":")
    return [start] if not rest else [start, "" if len(rest) == 2 and not to_number(rest[0]) else rest[-1]]


def _range(text: str, parts: list[str], most: int, in_words: bool = False) -> list[float]:
    """In decimal arithmetic, where "0:0.1:0.3" does reach 0.3."""
    start, *steps, stop = (Decimal(repr(float(part))) for part in parts)
    step = steps[0] if steps else Decimal(1)
    count = 1 if start == stop else _length(start, step, stop)
    if count < 2 and start != stop:
        raise InputError(
            f"{shown(text)} takes no step of {float(step):g} from its start to its stop; the order is"
            ' "start:step:stop", such as "1:0.5:6", or in words "1 to 6 step 0.5"'
        )
    _check_count(count, most)
    if steps and not in_words and (others := _length(start, stop, step)) > count:
        warn(
            f"{shown(text)} is read as start:step:stop, which gives {count:,} value{'s' * (count > 1)},"
            f" but with the step last, as in Python, it gives {others:,}; write"
            f' "{parts[0]} to {parts[1]} step {parts[2]}" for those, or'
            f' "{parts[0]} to {parts[2]} step {parts[1]}" for these'
        )
    return [float(start + index * step) for index in range(count)]


def _length(start: Decimal, step: Decimal, stop: Decimal) -> int:
    if step == 0 or (stop - start) / step < 1:
        return 0
    return int((stop - start) / step + Decimal("1e-9")) + 1  # a step computed as 1/3 still reaches the stop


def _check_count(count: int, most: int, at_least: bool = False) -> None:
    if count > most:
        asked = f"{count:,}" if count < 10**15 else f"{Decimal(count):.2e}"
        raise InputError(
            f"{'at least ' * at_least}{asked} values are asked for, but there is room for {most:,} values"
            f" within the limit of {limits.POINTS:,} points and {limits.ENTRIES:,} codes or decoders; take a"
            " larger step, or split the sweep"
        )

"""Lists of numbers, given one by one or as start:step:stop."""

import numbers
import re
import sys
from decimal import Decimal
from typing import Any

import numpy as np

from eccsim import limits
from eccsim.errors import InputError
from eccsim.reading.names import shown
from eccsim.reading.numerals import ONLY_DECIMAL, WITH_COMMA, plain, to_number

DIGITS = 12
"""Stores and random streams are keyed by rounded values, so this must never change."""
FORMS = 'write a number, a list such as [1, 2, 3], or a range "start:step:stop" such as "1:0.5:6"'


def rounded(value: float) -> float:
    """To `DIGITS` significant digits, so that 0.1 * 3 is 0.3. Minus zero is zero."""
    return float(f"{value:.{DIGITS}g}") + 0.0


def axis_values(axis: str, given: Any, most: int = limits.POINTS) -> tuple[float, ...]:
    """A channel's values: distinct, rounded and rising."""
    values = numbers_of(given, most)
    low, high = (0, 1) if axis == "p" else (-limits.DECIBELS, limits.DECIBELS)
    if axis != "p":  # numpy.arange(-1, 1, 0.1) passes zero at -2e-16
        values = [0.0 if abs(value) < 10**-DIGITS else value for value in values]
    distinct = sorted({rounded(value) for value in values})
    for value in (distinct[0], distinct[-1]):
        if not low <= value <= high:
            rule = "a probability from 0 to 1" if axis == "p" else f"from {low} to {high} dB"
            raise InputError(f"{value:.{DIGITS}g} is out of range; each value must be {rule}")
    return tuple(distinct)


def numbers_of(given: Any, most: int = limits.POINTS) -> list[float]:
    """The numbers of a number, a range, or a list of those, in the order given."""
    if isinstance(given, np.ndarray) and given.ndim != 1:
        given = given.ravel()
    items = given if isinstance(given, list | tuple | range | np.ndarray) else [given]
    _check_count(len(items[: most + 1]), most)
    values: list[float] = []
    for item in items:
        values += _from_text(item, most) if isinstance(item, str) else [_from_number(item)]
        _check_count(len(values), most)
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


def _from_text(text: str, most: int) -> list[float]:
    inner = re.sub(r"\s*+:\s*+", ":", " ".join(plain(text).split())).strip("[];, ")
    values: list[float] = []
    for word in re.split(r",?[\s;]+", inner):
        if WITH_COMMA.fullmatch(word) and not ONLY_DECIMAL.fullmatch(word):
            raise InputError(
                f"the comma in {shown(word)} could be a decimal comma or part two numbers; write"
                f" {word.replace(',', '.')} or [{word.replace(',', ', ')}]"
            )
        is_list = "." in word or (":" not in word and word.count(",") > 1)
        for piece in word.split(",") if is_list else [word.replace(",", ".")]:
            parts = piece.split(":")
            if len(parts) > 3 or any(to_number(part) is None for part in parts):
                raise InputError(f"{shown(text)} cannot be read; {FORMS}")
            values += [float(piece)] if len(parts) == 1 else _range(piece, parts, most)
            _check_count(len(values), most)
    return values


def _range(text: str, parts: list[str], most: int) -> list[float]:
    """In decimal arithmetic, where "0:0.1:0.3" does reach 0.3."""
    start, *steps, stop = (Decimal(repr(float(part))) for part in parts)
    step = steps[0] if steps else Decimal(1)
    if start == stop:
        return [float(start)]
    if step == 0 or (stop - start) / step < 1:
        raise InputError(
            f"{shown(text)} takes no step of {float(step):g} from its start to its stop; the order is"
            ' "start:step:stop", such as "1:0.5:6"'
        )
    count = int((stop - start) / step + Decimal("1e-9")) + 1  # a step computed as 1/3 still reaches the stop
    _check_count(count, most)
    return [float(start + index * step) for index in range(count)]


def _check_count(count: int, most: int) -> None:
    if count > most:
        raise InputError(
            f"there is room for {most:,} values within the limit of {limits.POINTS:,} points and"
            f" {limits.ENTRIES:,} codes or decoders; take a larger step, or split the sweep"
        )

"""A code rate as a parameter, and the nearest choice that a standard has."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Annotated, Any

from pydantic import BeforeValidator

from eccsim.reading.numerals import plain, to_number

_FRACTION = re.compile(r"(\d{1,9}(?:\.\d{1,9})?)/([1-9]\d{0,8})", re.ASCII)
_ROUNDING = Fraction(1, 200)
"""0.67 is 2/3, and 0.83 is 5/6."""


def fraction(rate: float | str) -> Fraction:
    """A float stands for the simple fraction that it rounds, so that k bits at 1/3 make exactly 3k."""
    if isinstance(rate, str):
        top, bottom = rate.split("/")
        return Fraction(top) / int(bottom)
    return Fraction(rate).limit_denominator(10**9)


def read_rate(given: Any) -> Any:
    rate = given
    if isinstance(given, str | Fraction):
        text = "".join(plain(str(given)).split())
        rate = text if _FRACTION.fullmatch(text) else to_number(text)
    if isinstance(rate, bool) or not isinstance(rate, int | float | str):
        raise ValueError('it must be a fraction in quotes, such as "3/4", or a number, such as 0.75')
    if not 1e-6 <= (fraction(rate) if isinstance(rate, str) else rate) < 1:
        raise ValueError('it must be between 0 and 1; write a rate that is given × 1024 as "308/1024"')
    return rate


Rate = Annotated[float | str, BeforeValidator(read_rate)]


def listed_rate(rate: float | str, rates: Sequence[str], owner: str) -> str:
    """The standard's own name for the rate."""
    nearest = min(rates, key=lambda other: abs(fraction(other) - fraction(rate)))
    if abs(fraction(nearest) - fraction(rate)) > (0 if isinstance(rate, str) else _ROUNDING):
        raise ValueError(f'{owner} has only {_listed(rates)}; the nearest is "{nearest}"')
    return nearest


def listed_size(size: int, sizes: Sequence[int], owner: str) -> int:
    if size not in sizes:
        nearest = min(sizes, key=lambda other: abs(other - size))
        raise ValueError(f"{owner} has only {_listed(sizes)}; the nearest is {nearest}")
    return size


def _listed(choices: Sequence[object]) -> str:
    *others, last = map(str, choices)
    return f"{', '.join(others)} and {last}" if others else last

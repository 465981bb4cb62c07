"""Lengths of time, as people write and read them."""

import math
import re
from datetime import timedelta
from numbers import Real

from eccsim.errors import InputError

UNITS = {"d": 86_400, "h": 3_600, "m": 60, "s": 1}
_PART = r"(\d+\.?\d*|\.\d+) *([dhms]) *"


def parse_duration(given: str | float | timedelta, place: str) -> float:
    """Seconds, from "90s", "1.5h" or "1h30m". Text needs a unit: to Slurm a bare 30 means minutes."""
    seconds = math.nan
    if isinstance(given, timedelta):
        seconds = given.total_seconds()
    elif isinstance(given, Real) and not isinstance(given, bool):
        seconds = float(given)
    elif isinstance(given, str) and re.fullmatch(f"(?:{_PART})+", text := given.strip().lower()):
        seconds = sum(float(number) * UNITS[unit] for number, unit in re.findall(_PART, text))
    if not seconds > 0:
        raise InputError(
            f"{place} is {given!r}; it must be a time above zero with the unit s, m, h or d,"
            " such as 90s, 10m or 1h30m"
        )
    return seconds


def format_duration(seconds: float) -> str:
    """The two largest units."""
    if seconds >= 1000 * UNITS["d"]:
        return "years"
    whole = round(seconds)
    for (unit, size), (smaller, smaller_size) in zip(UNITS.items(), list(UNITS.items())[1:], strict=False):
        if whole >= size:
            return f"{whole // size}{unit}{whole % size // smaller_size:02}{smaller}"
    return f"{whole}s"

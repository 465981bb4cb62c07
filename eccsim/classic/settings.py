"""What the classic programs are asked to do: the command line's values, and Sim.txt."""

import math
import re
from decimal import Decimal
from typing import NamedTuple

from eccsim import limits
from eccsim.classic import ran1
from eccsim.errors import InputError
from eccsim.reading.names import quoted
from eccsim.reading.numerals import plain, to_number
from eccsim.reading.settings import read_settings
from eccsim.reading.text import FilePath
from eccsim.reading.validation import at
from eccsim.sweep.ranges import axis_values, numbers_of, rounded

LOWEST_EBN0_DB = 5
"""Where the runs of a Sim.txt start."""


class ReedMullerSettings(NamedTuple):
    targets: list[int]
    values: list[float]
    seed: int


def read_sim_file(path: FilePath) -> ReedMullerSettings:
    names = ("the frame errors", "the highest Eb/N0", "the seed")
    errors, highest, seed = read_settings(path, names)
    with at(f"{path}: line {errors[0]}: {names[0]}"):
        target = count_of(f"{errors[1]:.15g}")
    with at(f"{path}: line {highest[0]}: {names[1]}"):
        if not LOWEST_EBN0_DB <= highest[1] <= limits.DECIBELS:
            raise InputError(
                f"{highest[1]:g} is out of range; runs start at {LOWEST_EBN0_DB} dB, so write a number from "
                f"{LOWEST_EBN0_DB} to {limits.DECIBELS}"
            )
    with at(f"{path}: line {seed[0]}"):
        start = ran1.checked_seed(integer_of(f"{seed[1]:.15g}"))
    values = range(LOWEST_EBN0_DB, math.floor(highest[1]) + 1)
    return ReedMullerSettings([target], [float(value) for value in values], start)


def integer_of(text: str) -> int:
    """Exact, however many digits it has. 1e6 is a million."""
    numeral = plain(text).strip()
    if to_number(numeral) is None or (number := Decimal(numeral)) != int(number):
        raise InputError(f"{quoted(text)} is not a whole number; write one such as 50, 1000 or 1e6")
    return int(number)


def count_of(text: str, most: int = limits.FRAMES) -> int:
    count = integer_of(text)
    if not 1 <= count <= most:
        raise InputError(f"{quoted(text)} is out of range; it must be from 1 to {most:,}")
    return count


def counts_of(text: str) -> list[int]:
    """A list such as 1,3,5, without its repeats."""
    items = re.split(r"[\s,;]+", plain(text).strip("[],; \t\n"))
    if any(re.fullmatch(r"0\d\d", item) for item in items[1:]):
        raise InputError(f"commas part the values of a list, so write {quoted(text)} without grouping digits")
    return list(dict.fromkeys(map(count_of, items)))


def decibels_of(text: str) -> list[float]:
    """In the order given, on which the noise of a generator that runs on depends."""
    values = numbers_of(text)
    axis_values("ebn0_db", values)
    return list(dict.fromkeys(map(rounded, values)))

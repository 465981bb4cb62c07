"""The value of a key such as `constellation`: a file of numbers, or numbers written in place."""

import os
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from eccsim import limits
from eccsim.errors import InputError
from eccsim.parameters import Numbers
from eccsim.reading.names import match, shown, suggestion
from eccsim.reading.number_table import read_number_table
from eccsim.reading.validation import at


@dataclass(frozen=True)
class NamedNumbers:
    numbers: Numbers
    name: str
    """What stands for them in a label."""


def is_grid(given: Any) -> bool:
    return isinstance(given, list | tuple) and any(isinstance(item, str | os.PathLike) for item in given)


def read(given: Any, key: str, words: Collection[str], folder: Path) -> NamedNumbers | str:
    """`words` are the key's other values, which name no file."""
    if isinstance(given, str) and (word := match(given, words)):
        return word
    if isinstance(given, str | os.PathLike):
        path = folder / os.path.expanduser(os.fsdecode(given).strip())
        if words and not os.path.lexists(path):
            raise InputError(
                f"{key} = {shown(os.fsdecode(given))}: there is no such file; {suggestion(path.name, words)}"
            )
        with at(key):
            return NamedNumbers(Numbers(read_number_table(path)), os.fsdecode(given).strip())
    try:
        values = np.asarray(given)
    except ValueError:
        values = np.empty(0)
    if values.dtype.kind == "c" and values.ndim == 1:
        values = np.column_stack([values.real, values.imag])
    if (
        values.dtype.kind not in "iuf"
        or values.ndim not in (1, 2)
        or not 0 < values.size <= limits.FRAME_BITS
        or not np.isfinite(values).all()
    ):
        raise InputError(
            f"{key} = {shown(given)}: give a file's name, or a list of finite numbers or of equal rows"
        )
    numbers = Numbers(values)
    return NamedNumbers(numbers, f"{len(values)}-{numbers.digest[:8]}")

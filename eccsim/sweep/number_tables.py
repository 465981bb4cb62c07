"""The value of a key such as `constellation`: a file of numbers, or numbers written in place."""

import os
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from eccsim import limits
from eccsim.codes.matrix_files.arrays import binary_array
from eccsim.errors import InputError
from eccsim.parameters import Numbers
from eccsim.reading.names import match, shown, suggestion
from eccsim.reading.points import parse_points
from eccsim.reading.positions import parse_positions
from eccsim.reading.text import decode, read_bytes
from eccsim.reading.validation import at

POINTS = "constellation"
"""The other keys hold positions."""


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
            numbers = _numbers(_in_file(path, key), key, f"{path}: it must hold")
        return NamedNumbers(numbers, os.fsdecode(given).strip())
    numbers = _numbers(given, key, f"{key} = {shown(given)}: give a file's name, or")
    return NamedNumbers(numbers, f"{len(numbers.table)}-{numbers.digest[:8]}")


def _in_file(path: Path, key: str) -> Any:
    data = read_bytes(path)
    if (array := binary_array(data, str(path), [key])) is not None:
        return array.squeeze()
    return (parse_points if key == POINTS else parse_positions)(decode(data, str(path)), str(path))


def _numbers(given: Any, key: str, refusal: str) -> Numbers:
    """Their digest names the code and seeds its noise, so it must not depend on how they were laid out."""
    try:
        values = np.asarray(given)
    except ValueError:
        values = np.empty(0)
    if values.dtype.kind == "c" and values.ndim == 1 and key == POINTS:
        values = np.column_stack([values.real, values.imag])
    if (
        values.dtype.kind not in "iuf"
        or values.ndim not in (1, 2)
        or not 0 < values.size <= limits.FRAME_BITS
        or not np.isfinite(values).all()
    ):
        raise InputError(f"{refusal} a list of finite numbers or of equal rows")
    if key != POINTS:
        return Numbers(values.ravel())
    return Numbers(values[:, 0] if values.shape[1:] == (2,) and not values[:, 1].any() else values)

"""Patterns that say which outputs of each step are sent."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_LONGEST_PERIOD = 256


def check_pattern(rows: Sequence[str], outputs: int, inputs: int, meaning: str) -> None:
    """Raises ValueError. `meaning` says what the rows are."""
    if len(rows) != outputs or len(set(map(len, rows))) > 1 or set("".join(rows)) - set("01"):
        raise ValueError(f"puncture needs {outputs} rows of 0s and 1s, {meaning}")
    if not 1 <= len(rows[0]) <= _LONGEST_PERIOD:
        raise ValueError(f"the rows of puncture must have 1 to {_LONGEST_PERIOD} columns")
    if (kept := "".join(rows).count("1")) < (taken := len(rows[0]) * inputs):
        raise ValueError(f"puncture sends {kept} bits for {taken} message bits; keep more of them")


def kept_bits(rows: Sequence[str] | None, outputs: int, inputs: int = 1) -> NDArray[np.bool_]:
    """[step, output] over one period. Of a round of several inputs, only the last step sends."""
    columns = np.array([list(row) for row in rows or "1" * outputs]).T == "1"
    kept = np.zeros((len(columns) * inputs, outputs), bool)
    kept[inputs - 1 :: inputs] = columns
    return kept

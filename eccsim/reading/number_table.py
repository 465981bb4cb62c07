"""A file that is one table of numbers: the points of a constellation, or a list of positions."""

import numpy as np
from numpy.typing import NDArray

from eccsim import limits
from eccsim.errors import InputError
from eccsim.reading.numbers import rows_of
from eccsim.reading.text import FilePath, read_text


def read_number_table(path: FilePath) -> NDArray[np.float64]:
    """One row a line. Lines of unequal length are one list, and give one column."""
    lines = rows_of(read_text(path), str(path), lone_comma="ambiguous", longest=limits.FRAME_BITS)
    rows = [row.numbers() for row in lines]
    if not rows:
        raise InputError(f"{path}: there are no numbers in the file")
    values = np.concatenate(rows).astype(np.float64)
    if not np.isfinite(values).all():
        raise InputError(f"{path}: it has a number that is not finite")
    return values.reshape(len(rows), -1) if len({row.size for row in rows}) == 1 else values[:, None]

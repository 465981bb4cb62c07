"""Received words from a file."""

import numpy as np
from numpy.typing import NDArray

from eccsim import limits
from eccsim.errors import InputError
from eccsim.reading.numbers import rows_of
from eccsim.reading.text import FilePath, read_text


def read_words(path: FilePath, n: int) -> NDArray[np.float64]:
    """A (words, n) array of bits or LLRs.

    The file has one word a row, or words one after another in a single row or column, or one word
    wrapped over several lines.
    """
    place = str(path)
    text = read_text(path)
    lines, values, bits = [], [], []
    for row in rows_of(
        text, place, lone_comma="ambiguous" if n == 2 else "decimal", longest=limits.FRAME_BITS
    ):
        lines.append(row.line)
        bits.append(digits := row.digits())
        # Run together, 1011 is four bits; beside other numbers it is one LLR. The whole file decides.
        values.append(row.numbers() if digits is None else row)
    if not lines:
        raise InputError(f"{place}: there are no numbers in the file; write each word's {n} bits or LLRs")
    if all(digits is not None for digits in bits):
        rows = [np.asarray(digits, np.float64) for digits in bits]
    else:
        rows = [row if isinstance(row, np.ndarray) else row.numbers() for row in values]

    sizes = np.array([row.size for row in rows])
    total = int(sizes.sum())
    in_one_line = len(rows) == 1 or (sizes == 1).all()
    if (sizes == n).all() or total == n or (in_one_line and total % n == 0):
        return np.concatenate(rows).reshape(-1, n)
    if in_one_line:
        raise InputError(
            f"{place}: the file has {total:,} values, but a word of this code has {n:,}; check that the"
            " word is whole, and that the matrix is the right one"
        )
    wrong = int(np.argmax(sizes != n))
    raise InputError(
        f"{place}: line {lines[wrong]}: the row has {sizes[wrong]:,} values, but a word of this code has"
        f" {n:,}; write one word a row"
    )

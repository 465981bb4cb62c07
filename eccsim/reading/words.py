"""Received words from a file."""

import numpy as np
from numpy.typing import NDArray

from eccsim import limits
from eccsim.errors import InputError
from eccsim.reading.commas import LoneComma
from eccsim.reading.doubts import warn
from eccsim.reading.numbers import rows_of
from eccsim.reading.text import FilePath, read_text


def read_words(path: FilePath, n: int) -> NDArray[np.float64]:
    return parse_words(read_text(path), str(path), n)


def parse_words(text: str, place: str, n: int) -> NDArray[np.float64]:
    """A (words, n) array of bits or LLRs.

    The file has one word a row, or words one after another in a single row or column, or one word
    wrapped over several lines.
    """
    lines, values, bits = [], [], []
    comma: LoneComma = "ambiguous" if n == 2 else "decimal"
    for row in rows_of(
        text, place, lone_comma=comma, longest=limits.FRAME_BITS, labelled=True, word_length=n
    ):
        lines.append(row.line)
        bits.append(digits := row.digits())
        # Run together, 1011 is four bits; beside other numbers it is one LLR. The whole file decides.
        values.append(row.numbers(infinite=True) if digits is None else row)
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
    if len(rows) == total > n and total % n == 1 and rows[0][0] == 0:
        warn(
            f"{place}: line {lines[0]}: the column has one value too many, so its first 0 is taken for the"
            " header that pandas writes; if so put # before it, and if not remove the right one"
        )
        return np.concatenate(rows[1:]).reshape(-1, n)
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

"""Received words from NumPy's and MATLAB's binary files."""

import numpy as np
from numpy.typing import NDArray

from eccsim.codes.matrix_files.arrays import binary_array
from eccsim.errors import InputError

NAMES = ("received", "llrs", "llr")


def binary_words(data: bytes, place: str, n: int) -> NDArray[np.float64] | None:
    """A (words, n) array, or None if the file is none of these."""
    if (array := binary_array(data, place, NAMES)) is None:
        return None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{place}: an array of {array.dtype} holds neither bits nor LLRs; save real numbers")
    in_one_line = array.size in array.shape and array.size % n == 0
    if not array.size or not (in_one_line or array.shape[-1:] == (n,)):
        way_out = "transpose it" if array.shape[:1] == (n,) else "check that the matrix is the right one"
        raise InputError(
            f"{place}: the array has the shape {array.shape}, but each row must be a word of {n:,} values;"
            f" {way_out}"
        )
    words = array.astype(np.float64).reshape(-1, n)
    if np.isnan(words).any():
        word, position = np.argwhere(np.isnan(words))[0] + 1
        raise InputError(f"{place}: word {word} has NaN at position {position}; write 0 for an erased bit")
    return words

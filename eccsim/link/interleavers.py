"""Interleavers, as permutations: place i of the output gets the bit permutation[i] of the input."""

import numpy as np
from numpy.typing import NDArray


def block_interleaver(bits: int, rows: int) -> NDArray[np.intp]:
    """Written row by row and read column by column, as in TS 38.212. The first rows may be longer."""
    lengths = (bits - np.arange(rows) + rows - 1) // rows
    column, row = np.divmod(np.arange(bits), rows)
    return (np.cumsum(lengths) - lengths)[row] + column


def random_interleaver(bits: int, seed: int) -> NDArray[np.intp]:
    """NumPy promises the raw output of a bit generator for all versions, unlike that of `permutation`."""
    return np.argsort(np.random.PCG64(seed).random_raw(bits), kind="stable")

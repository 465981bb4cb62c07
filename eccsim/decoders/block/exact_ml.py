"""Maximum likelihood without rounding, for words whose LLRs differ too much in size for float32.

Beside an LLR of 1e9, float32 cannot tell 4 from −4. A channel never gives such a word, but people do:
it is how a known bit is marked.
"""

import numpy as np
from numpy.typing import NDArray

from eccsim.channels.channel import LARGEST_SCALE
from eccsim.codes.spectrum import hadamard_transform

_WIDEST_RATIO = 2.0**14
_DIGIT_BITS = 30


def needs_exact_sums(llrs: NDArray[np.float64]) -> NDArray[np.bool_]:
    """For each word, a row."""
    sizes = np.abs(llrs, dtype=np.float64)
    largest, least = sizes.max(axis=1), sizes.min(axis=1, where=sizes > 0, initial=np.inf)
    return (largest / _WIDEST_RATIO > least) | (largest > LARGEST_SCALE) | (least < 1 / LARGEST_SCALE)


def most_likely(llrs: NDArray[np.float64], columns: NDArray[np.int64], k: int) -> NDArray[np.intp]:
    """The numbers of all the best messages, rising. `columns` are those of G, as integers.

    The correlations are added up one digit of the LLRs at a time, from the top. A message drops out
    once the lower digits cannot make up its lag. An infinite LLR outweighs all finite ones.
    """

    def correlations(digits: NDArray[np.float64]) -> NDArray[np.int64]:
        return hadamard_transform(np.bincount(columns, digits, 1 << k).astype(np.int64))

    known = np.isinf(llrs)
    agreement = correlations(np.sign(llrs) * known)
    best = np.flatnonzero(agreement == agreement.max())
    lag = np.zeros(best.size, np.int64)
    rest = np.where(known, 0, llrs)
    unit = int(np.frexp(np.abs(rest).max())[1])
    while best.size > 1 and (rest.any() or lag.any()):
        unit -= _DIGIT_BITS
        digits = np.trunc(np.ldexp(rest, -unit))
        rest = rest - np.ldexp(digits, unit)
        lag = (lag << _DIGIT_BITS) - (correlations(digits)[best] if digits.any() else 0)
        lag -= lag.min()
        within_reach = lag <= 2 * np.count_nonzero(rest)
        best, lag = best[within_reach], lag[within_reach]
    return best

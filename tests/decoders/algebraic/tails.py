"""The exact rates of a bounded-distance decoder."""

import numpy as np
from scipy import stats

ALGEBRAIC = {"type": "algebraic"}


def word_error_rate(code, channel, p):
    """With count = "codeword". On the BEC, a word that is given up is still right if all its tosses are."""
    m, symbols = code.symbol_bits, code.n // code.symbol_bits
    hit, unlucky = (-np.expm1(m * np.log1p(-chance)) for chance in (p, p / 2))
    if channel == "bsc":
        return stats.binom.sf(code.t, symbols, hit)
    erased = np.arange(code.designed_distance, symbols + 1)
    return stats.binom.pmf(erased, symbols, hit) @ (1 - (1 - unlucky / hit) ** erased)

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.codes.twins import all_messages
from tests.points import make_code, make_decoder

CODE = make_code("hamming", m=3)
WORDS = CODE.encode(all_messages(4))
SIZES = [5e-324, 1e-300, 1e-50, 1.0, 1e9, 1e15, 1e40, 1e307, np.inf]
LLR = st.builds(
    lambda digit, size: digit * size if digit else 0.0, st.integers(-9, 9), st.sampled_from(SIZES)
)


@pytest.fixture(scope="module")
def decoder():
    return make_decoder(CODE, "ml")


def cost(word, llrs):
    """The known bits that the word contradicts, and then the exact sum of the other LLRs that it does."""
    against = np.abs(llrs[word != (llrs < 0)])
    return np.isinf(against).sum(), sum(map(Fraction, against[np.isfinite(against)].tolist()))


@given(st.lists(LLR, min_size=7, max_size=7).filter(lambda llrs: any(0 < abs(llr) < 10 for llr in llrs)))
def test_llrs_of_any_size_give_a_best_codeword(decoder, llrs):
    llrs = np.array(llrs)
    assert cost(CODE.encode(decoder.decode(llrs)), llrs) == min(cost(word, llrs) for word in WORDS)

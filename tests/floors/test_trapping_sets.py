import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from eccsim.codes.matrix import Matrix
from eccsim.floors.census import census
from eccsim.floors.endings import Ending
from eccsim.floors.trapping_sets import trapping_set
from tests.points import rows


@given(arrays(np.uint8, (7, 9), elements=st.integers(0, 1)), st.sets(st.integers(0, 8), min_size=1))
def test_a_set_is_what_the_dense_matrix_says(checks, bits):
    wrong = np.array(sorted(bits))
    syndrome = checks[:, wrong].sum(axis=1) % 2
    found = trapping_set(Matrix.from_dense(checks.T), wrong)
    assert found.checks == tuple(np.flatnonzero(syndrome))
    assert found.absorbing == (syndrome @ checks[:, wrong] < (1 - syndrome) @ checks[:, wrong]).all()


def test_classes_come_by_their_counts_each_with_its_commonest_member():
    hamming = rows("1101100", "1011010", "0111001").transposed()
    words = [[4], [0, 4, 5], [5], [0, 1, 2, 3], [5]]
    endings = [Ending(number, 10 * number, 0, np.array(word)) for number, word in enumerate(words, 1)]
    found = [list(row.values()) for row in census(hamming, endings, largest=3)]
    assert found == [
        [1, 1, "other", 3, 0.6, 2, 2, 3, 30, 0, [5], [1]],
        [3, 0, "codeword", 1, 0.2, 1, 1, 2, 20, 0, [0, 4, 5], []],
        [None, None, "a > 3", 1, 0.2, *[None] * 7],
    ]

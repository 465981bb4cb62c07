"""Chase decoding against a twin that looks its codewords up in the code's list."""

import numpy as np
import pytest

from eccsim.decoders.algebraic.chase import Chase
from tests.codes.twins import all_messages
from tests.decoders.algebraic.tails import ALGEBRAIC
from tests.decoders.block.noise import noisy
from tests.decoders.twins import signs
from tests.points import Simulation, make_code, make_decoder

BCH = {"type": "bch", "n": 15, "k": 7}


def twin(book, radius, llrs, test_bits):
    trials = np.tile((llrs < 0).astype(np.uint8), (1 << test_bits, 1))
    trials[:, np.argsort(np.abs(llrs), kind="stable")[:test_bits]] ^= all_messages(test_bits)
    distances = (len(llrs) - signs(book) @ signs(trials).T) / 2
    found = book[distances.min(axis=1) <= radius]
    return found[np.argmax(signs(found) @ llrs.astype(float))] if len(found) else trials[0]


@pytest.mark.parametrize("test_bits", [0, 1, 4])
@pytest.mark.parametrize(
    ("entry", "radius"),
    [
        (BCH, 2),
        ({"type": "bch", "n": 25, "t": 3, "extended": True}, 3),
        ({"type": "hamming", "m": 4}, 1),
        ({"type": "golay", "extended": True}, 3),
    ],
    ids=str,
)
def test_words_are_the_twins(entry, radius, test_bits):
    code = make_code(**entry)
    book, llrs = code.encode(all_messages(code.k)), noisy(code, 150, 1)
    words = make_decoder(code, "chase", test_bits=test_bits).decode_fully(llrs).words
    np.testing.assert_array_equal(words, [twin(book, radius, row, test_bits) for row in llrs])


def test_testing_every_bit_is_maximum_likelihood():
    code = {"type": "hamming", "m": 3}
    chase, ml = (
        Simulation(code, one, 1).span(3000) for one in ({"type": "chase", "test_bits": 9}, {"type": "ml"})
    )
    np.testing.assert_array_equal(chase.failures, ml.failures)
    assert chase.counts.ml_errors == chase.counts.frame_errors > 100


@pytest.mark.parametrize("entry", [BCH, BCH | {"shorten_bits": 3}], ids=str)
def test_testing_no_bit_is_the_algebraic_decoder(entry):
    chase, hard = (
        Simulation(entry, one, 0.1, "bsc").counts(5000)
        for one in ({"type": "chase", "test_bits": 0}, ALGEBRAIC)
    )
    assert (chase.bit_errors, chase.undetected_errors) == (hard.bit_errors, hard.undetected_errors)
    assert 0 < chase.ml_errors <= chase.undetected_errors < chase.frame_errors


def test_other_codes_do_not_fit():
    assert "BCH, Hamming and Golay" in Chase.misfit(make_code("reed-solomon", n=7, k=3), Chase.Parameters())

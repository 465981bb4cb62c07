"""Shortening and puncturing, against lists of all codewords."""

import numpy as np
import pytest

import eccsim
from tests.chain.agreement import assert_fer
from tests.codes.twins import all_messages, syndromes
from tests.points import Simulation, make_code, make_link, send

HAMMING = {"type": "hamming", "m": 4}
RM = {"type": "reed-muller", "r": 2, "m": 4}


def codewords(**code):
    link = make_link(**code)
    return send(link, all_messages(link.k))


def as_set(words):
    return {word.tobytes() for word in np.ascontiguousarray(words)}


@pytest.mark.parametrize("mother", [HAMMING, RM], ids=lambda code: code["type"])
@pytest.mark.parametrize(("shortened", "punctured"), [([0, 1], []), ([], [3, 14]), ([2, 13, 14], [5])])
def test_the_words_are_the_mothers_that_are_zero_there(mother, shortened, punctured):
    whole = codewords(**mother)
    expected = np.delete(whole[~whole[:, shortened].any(axis=1)], shortened + punctured, axis=1)
    words = codewords(**mother, shorten_at=shortened or None, puncture_at=punctured or None)
    assert len(words) == len(expected)
    assert as_set(words) == as_set(expected)


def test_counts_take_the_first_message_bits_and_the_last_parity_bits():
    message = make_code(**HAMMING).message_positions
    parity = np.setdiff1d(np.arange(15), message)
    listed = {"shorten_at": message[:3].tolist(), "puncture_at": parity[-2:].tolist()}
    words = codewords(**HAMMING, shorten_bits=3, puncture_bits=2)
    assert words.shape == (2**8, 10)
    np.testing.assert_array_equal(words, codewords(**HAMMING, **listed))


def test_a_shortened_code_has_its_own_checks():
    code = make_code(**RM, shorten_bits=4)
    assert not syndromes(code.checks, code.encode(all_messages(code.k))).any()


@pytest.mark.parametrize("cut", [{"shorten_bits": 5}, {"shorten_bits": 4, "puncture_bits": 1}], ids=str)
def test_ml_on_erasures_fails_as_often_as_the_words_allow(cut):
    """With 2ʳ codewords that fit what arrived, a guess is right once in 2ʳ times."""
    words, p = codewords(**HAMMING, **cut), 0.2
    erased = all_messages(words.shape[1]).astype(int)
    fitting = ((1 - erased) @ words.T == 0).sum(axis=1)
    chance = p ** erased.sum(axis=1) * (1 - p) ** (1 - erased).sum(axis=1)
    point = Simulation(HAMMING | cut, {"type": "ml"}, p, "bec", source="zeros")
    assert_fer(point.counts(100_000), chance @ (1 - 1 / fitting))


def test_a_decoder_of_the_mother_code_is_told_the_shortened_bits():
    """Majority logic corrects any one error of RM(2,4), whichever bits are shortened."""
    point = Simulation(RM | {"shorten_at": [1, 6, 15], "crc": "0x7"}, {"type": "majority"}, 0.05, "bsc")
    assert (point.link.n, point.link.k) == (13, 6)
    failures = point.span(3000).failures[:, 0]
    assert len(failures) > 100
    for frame in failures[:100]:
        replay = point.replay(int(frame))
        assert (replay.codeword != replay.received).sum() > 1


def test_belief_propagation_recovers_punctured_bits():
    code = {
        "type": "ldpc",
        "n": 96,
        "column_weight": 3,
        "row_weight": 6,
        "puncture_bits": 8,
        "shorten_bits": 8,
    }
    assert Simulation(code, {"type": "min-sum"}, 20, count="codeword").counts(600).frame_errors == 0


@pytest.mark.parametrize("decoder", ["majority", "bit-flip"])
def test_a_decoder_that_would_read_punctured_bits_as_zeros_is_refused(decoder):
    with pytest.raises(eccsim.InputError, match="cannot tell punctured bits from zeros"):
        eccsim.decoder(decoder, eccsim.code(**RM, puncture_bits=1))

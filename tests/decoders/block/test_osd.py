"""Ordered-statistics decoding against the textbook's steps on G, and against maximum likelihood."""

from itertools import combinations

import numpy as np
import pytest

from eccsim.codes.gf2 import reduce_with_transform
from eccsim.decoders.block.osd import Osd
from tests.codes.twins import times
from tests.decoders.block.noise import noisy
from tests.decoders.twins import signs
from tests.importance.estimates import assert_agrees_with_counts, estimate
from tests.points import Simulation, make_code, make_decoder

GOLAY = {"type": "golay", "extended": True}


def twin(generator, llrs, order):
    """Every pattern is tried."""
    ranking = np.argsort(-np.abs(llrs), kind="stable")
    basis, rows, _ = reduce_with_transform(generator[:, ranking])
    flips = [chosen for size in range(order + 1) for chosen in combinations(range(len(basis)), size)]
    patterns = np.zeros((len(flips), len(basis)), np.uint8)
    for pattern, chosen in zip(patterns, flips, strict=True):
        pattern[list(chosen)] = 1
    words = times(patterns ^ (llrs[ranking][basis] < 0), rows)[:, np.argsort(ranking)]
    return words[np.argmax(signs(words) @ llrs.astype(float))]


@pytest.mark.parametrize(
    ("entry", "order", "sigma"),
    [
        (GOLAY, 0, 1),
        ({"type": "bch", "n": 63, "k": 45}, 2, 0.8),
        ({"type": "bch", "n": 128, "k": 64, "extended": True}, 1, 0.9),
        ({"type": "reed-muller", "r": 2, "m": 7}, 2, 2),
        ({"type": "bch", "n": 255, "k": 13}, 3, 4),
        ({"type": "reed-solomon", "n": 7, "k": 5}, 4, 1),
        ({"type": "reed-muller", "r": 3, "m": 3}, 2, 1),
    ],
    ids=str,
)
def test_words_are_the_twins(entry, order, sigma):
    code = make_code(**entry)
    llrs = noisy(code, 35, sigma)
    decoded = make_decoder(code, "osd", order=order).decode_fully(llrs)
    np.testing.assert_array_equal(decoded.words, [twin(code.generator, row, order) for row in llrs])
    np.testing.assert_array_equal(code.encode(decoded.messages), decoded.words)


@pytest.mark.parametrize(
    "entry",
    [GOLAY, {"type": "reed-muller", "r": 1, "m": 5}, GOLAY | {"shorten_bits": 2, "puncture_bits": 3}],
    ids=str,
)
def test_full_order_is_maximum_likelihood(entry):
    osd, ml = (
        Simulation(entry, decoder, 0).span(2000) for decoder in ({"type": "osd", "order": 99}, {"type": "ml"})
    )
    np.testing.assert_array_equal(osd.failures, ml.failures)
    assert osd.counts.ml_errors == osd.counts.frame_errors > 100


def test_ml_errors_are_some_of_those_that_maximum_likelihood_makes():
    osd, ml = (
        Simulation(GOLAY, decoder, 1).counts(5000)
        for decoder in ({"type": "osd", "order": 0}, {"type": "ml"})
    )
    assert 0 < osd.ml_errors < ml.frame_errors < osd.frame_errors == osd.undetected_errors


def test_a_huge_llr_does_not_drown_the_others():
    code = make_code(**GOLAY)
    decoder, llrs = make_decoder(code, "osd", order=12), noisy(code, 100, 1).astype(float)
    llrs[:, 0] *= 1e4 / abs(llrs[:, 0])
    expected = decoder.decode(llrs)
    llrs[:, 0] *= np.inf
    np.testing.assert_array_equal(decoder.decode(llrs), expected)


@pytest.mark.parametrize(("order", "value", "channel"), [(1, 0.03, "bsc"), (0, 0.25, "bec"), (12, 4, "awgn")])
def test_importance_sampling_agrees_with_counting(order, value, channel):
    point = GOLAY, {"type": "osd", "order": order}, value, channel
    assert_agrees_with_counts(estimate(*point), Simulation(*point).counts(150_000))


def test_what_would_never_finish_is_refused():
    code = make_code("bch", n=127, k=64)
    assert Osd.misfit(code, Osd.Parameters(order=7)) is None
    assert "never finish; use order = 7 or less" in Osd.misfit(code, Osd.Parameters(order=8))
    assert "up to 2,048 bits" in Osd.misfit(make_code("bch", n=4095, t=1), Osd.Parameters())

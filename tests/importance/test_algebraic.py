"""Importance sampling of the algebraic decoder, at the rates of storage and optics."""

import pytest

from eccsim.plan.stop import Budget
from tests.codes.algebraic.symbols import CCSDS
from tests.decoders.algebraic.tails import ALGEBRAIC, word_error_rate
from tests.importance.estimates import assert_agrees, assert_agrees_with_counts, estimate
from tests.points import Simulation, make_code

SMALL = {"type": "reed-solomon", "n": 15, "k": 11}


@pytest.mark.parametrize(
    ("entry", "channel", "p"),
    [
        ({"type": "bch", "n": 1023, "k": 923}, "bsc", 2e-4),
        ({"type": "bch", "n": 16, "k": 7, "extended": True}, "bec", 7e-4),
        (CCSDS, "bsc", 4.7e-4),
        (CCSDS, "bec", 2.8e-3),
        ({"type": "reed-solomon", "n": 63, "k": 15}, "bec", 0.057),
    ],
    ids=str,
)
def test_the_binomial_tail_near_1e_15(entry, channel, p):
    rates = estimate(entry, ALGEBRAIC, p, channel, max_frames=20_000, count="codeword")
    assert_agrees(rates, word_error_rate(make_code(**entry), channel, p))
    assert 1e-17 < rates.fer < 1e-13
    assert rates.fer_high - rates.fer_low <= 0.1 * rates.fer
    assert rates.flag == ""


@pytest.mark.parametrize("channel", ["bsc", "bec"])
@pytest.mark.parametrize(
    "entry",
    [
        SMALL,
        SMALL | {"shorten_bits": 6, "puncture_bits": 2},
        {"type": "bch", "n": 31, "t": 3, "puncture_bits": 1},
    ],
    ids=str,
)
def test_wrong_message_bits_are_those_of_counting(entry, channel):
    counts = Simulation(entry, ALGEBRAIC, 0.06, channel).counts(10**8, budget=Budget(20_000))
    assert_agrees_with_counts(estimate(entry, ALGEBRAIC, 0.06, channel, relative_error=0.02), counts)


@pytest.mark.parametrize(
    ("channel", "p", "fer"), [("bsc", 0, 0), ("bec", 0, 0), ("bsc", 0.5, 1), ("bec", 1, 1)]
)
def test_the_ends_of_the_axis(channel, p, fer):
    rates = estimate(SMALL, ALGEBRAIC, p, channel, max_frames=2048)
    assert rates.fer_low <= fer <= rates.fer_high + 1e-9 < fer + 0.1

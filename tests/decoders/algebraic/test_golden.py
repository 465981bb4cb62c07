"""Counts that stores are resumed with. They pin the fields, the tie rules and the samplers' streams."""

import pytest

from tests.decoders.algebraic.tails import ALGEBRAIC
from tests.points import Simulation

BCH, RS = {"type": "bch", "n": 63, "k": 45}, {"type": "reed-solomon", "n": 15, "k": 11}
OSD, CHASE = {"type": "osd"}, {"type": "chase"}


@pytest.mark.parametrize(
    ("code", "decoder", "channel", "value", "pinned"),
    [
        (BCH, ALGEBRAIC, "awgn", 4, (218, 757, 37, -1)),
        (BCH, ALGEBRAIC, "bec", 0.1, (863, 2659, 0, -1)),
        (RS, ALGEBRAIC, "awgn", 4, (439, 1525, 128, -1)),
        (RS, ALGEBRAIC, "bec", 0.1, (1220, 3504, 0, -1)),
        (BCH, OSD, "awgn", 2, (303, 1917, 303, 303)),
        (BCH, OSD, "bsc", 0.04, (623, 3876, 623, 213)),
        (BCH, OSD, "bec", 0.25, (500, 3537, 500, 0)),
        (BCH, CHASE, "awgn", 2, (582, 3603, 509, 176)),
        (BCH, CHASE, "bsc", 0.04, (470, 2754, 411, 207)),
    ],
)
def test_counts(code, decoder, channel, value, pinned):
    counts = Simulation(code, decoder, value, channel).counts(2000)
    assert (counts.frame_errors, counts.bit_errors, counts.undetected_errors, counts.ml_errors) == pinned


@pytest.mark.parametrize(
    ("code", "channel", "pinned"),
    [
        (BCH, "bec", (1719, 4499, 1.0515815654167151e-16)),
        (RS, "bsc", (1797, 5490, 5.79079533185034e-05)),
        (RS, "bec", (1630, 3312, 5.546602591998158e-11)),
    ],
)
def test_weighted_counts(code, channel, pinned):
    counts = Simulation(code, ALGEBRAIC, 1e-4, channel, estimator="importance").counts(2000)
    assert (counts.frame_errors, counts.bit_errors, float(counts.sums["frames"])) == pinned

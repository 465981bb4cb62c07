"""Counts that stores are resumed with. They must never change."""

import pytest

from tests.points import Simulation

CODES = {
    "gaussian": {
        "type": "polar",
        "n": 256,
        "k": 120,
        "construction": "gaussian",
        "design_ebn0_db": 2,
        "crc": "crc8",
    },
    "pac": {"type": "polar", "n": 64, "k": 30, "construction": "reed-muller", "precoder": "133"},
    "nr": {"type": "nr-polar", "k": 18, "n": 70},
}
INT8, EXACT = {"precision": "int8"}, {"rule": "exact"}


@pytest.mark.parametrize(
    ("code", "decoder", "channel", "expected"),
    [
        ("gaussian", {"type": "sc"}, "awgn", (421, 14365, 0, -1)),
        ("gaussian", {"type": "sc", **EXACT}, "awgn", (405, 13326, 2, -1)),
        ("gaussian", {"type": "sc", **INT8}, "awgn", (416, 14315, 1, -1)),
        ("gaussian", {"type": "sc", **EXACT, **INT8}, "awgn", (411, 13597, 4, -1)),
        ("gaussian", {"type": "scl"}, "awgn", (90, 3098, 7, 3)),
        ("gaussian", {"type": "scl", **EXACT}, "awgn", (85, 2890, 4, 3)),
        ("gaussian", {"type": "scl", **INT8}, "awgn", (93, 3230, 7, 1)),
        ("gaussian", {"type": "scl", **EXACT, **INT8}, "awgn", (86, 3001, 6, 3)),
        ("gaussian", {"type": "scl", "list_size": 32, "adaptive": True}, "awgn", (53, 1961, 14, 6)),
        ("pac", {"type": "sc"}, "bsc", (335, 4080, 335, -1)),
        ("pac", {"type": "scl", "list_size": 40}, "bsc", (290, 3368, 290, 102)),
        ("nr", {"type": "scl", "list_size": 3}, "bsc", (13, 85, 0, 0)),
    ],
)
def test_counts(code, decoder, channel, expected):
    counts = Simulation(CODES[code], decoder, 1.5 if channel == "awgn" else 0.1, channel).counts(1000)
    assert (counts.frame_errors, counts.bit_errors, counts.undetected_errors, counts.ml_errors) == expected

"""Counts that stores are resumed with. They must never change."""

import numpy as np
import pytest

from eccsim.codes.matrix import Matrix
from tests.points import Simulation


def quasi_cyclic(z, doubled):
    """4 × 12 blocks, with row weights on both sides of 8. `doubled` adds a second block in one place."""
    blocks = [
        (r, c, (7 * r + 3) * c * c + r) for r in range(4) for c in range(12) if (r * c + c) % 5 != 2 * r
    ]
    row, column, shift = np.array(blocks + [(1, 2, 82)] * doubled).T[:, :, None]
    within = np.arange(z)
    rows, columns = row * z + within, column * z + (within + shift) % z
    return {"type": "ldpc", "matrix": Matrix.from_entries((4 * z, 12 * z), rows.ravel(), columns.ravel())}


CODES = {
    "regular": {"type": "ldpc", "n": 504, "column_weight": 3, "row_weight": 6},
    "circulants": quasi_cyclic(250, False),
    "tangled": quasi_cyclic(256, True),
}
INT8, FLOODING = {"precision": "int8"}, {"schedule": "flooding"}
DECODERS = {
    "float32": {"type": "min-sum"},
    "float32 offset": {"type": "min-sum", "scale": 1, "offset": 0.4},
    "float32 flooding": {"type": "min-sum", **FLOODING},
    "int8": {"type": "min-sum", **INT8},
    "int8 offset": {"type": "min-sum", "scale": 0.9, "offset": 0.3, **INT8},
    "int8 flooding": {"type": "min-sum", **INT8, **FLOODING},
    "sum-product": {"type": "sum-product"},
    "sum-product flooding": {"type": "sum-product", **FLOODING},
}


def totals(code, decoder, value, channel="awgn"):
    counts = Simulation(code, decoder, value, channel).counts(600, first=300)
    return counts.frame_errors, counts.bit_errors, counts.bit_errors_squared, counts.iterations


@pytest.mark.parametrize(
    ("code", "decoder", "expected"),
    [
        ("regular", "float32", (29, 548, 11160, 3391)),
        ("regular", "float32 offset", (35, 570, 11244, 3470)),
        ("regular", "float32 flooding", (51, 672, 12730, 5542)),
        ("regular", "int8", (28, 544, 11584, 3443)),
        ("regular", "int8 offset", (32, 517, 9779, 3492)),
        ("regular", "int8 flooding", (51, 705, 13141, 5595)),
        ("regular", "sum-product", (31, 452, 8892, 3258)),
        ("regular", "sum-product flooding", (48, 717, 13495, 5288)),
        ("circulants", "float32", (85, 6748, 624684, 6163)),
        ("circulants", "float32 offset", (95, 7077, 619379, 6274)),
        ("circulants", "int8", (87, 6934, 619402, 6230)),
        ("circulants", "int8 offset", (78, 5732, 474140, 6062)),
        ("tangled", "float32", (93, 7504, 702064, 6017)),
        ("tangled", "float32 offset", (98, 8511, 813613, 6163)),
        ("tangled", "int8", (101, 8503, 809453, 6164)),
        ("tangled", "int8 offset", (88, 7243, 654305, 5962)),
    ],
)
def test_counts_are_those_of_the_first_release(code, decoder, expected):
    assert totals(CODES[code], DECODERS[decoder], 2.1) == expected


@pytest.mark.parametrize(
    ("code", "keys", "ebn0_db", "expected"),
    [
        ({"type": "nr-ldpc", "k": 2816, "n": 6000, "rv": 0}, {}, 2.0, (0, 0, 0, 3811)),
        ({"type": "nr-ldpc", "k": 2816, "mcs": 20}, {"precision": "int8"}, 7.0, (53, 260, 4708, 4318)),
        ({"type": "wifi-ldpc", "n": 648, "rate": "3/4"}, {"precision": "int16"}, 3.0, (34, 505, 9857, 2201)),
        (
            {"type": "dvb-s2-ldpc", "n": 16200, "rate": "1/2"},
            {"precision": "int16"},
            2.0,
            (184, 346, 972, 4737),
        ),
        ({"type": "ccsds-ldpc", "k": 64, "rate": "1/2"}, {"precision": "int16"}, 3.0, (56, 372, 3120, 1682)),
        ({"type": "ccsds-ldpc", "k": 4096, "rate": "1/2"}, {}, 2.1, (30, 142, 2034, 4636)),
    ],
    ids=str,
)
def test_counts_of_the_named_codes(code, keys, ebn0_db, expected):
    """They fix each code's order of rows, and the arithmetic of int16."""
    assert totals(code, {"type": "min-sum", "iterations": 8, **keys}, ebn0_db) == expected

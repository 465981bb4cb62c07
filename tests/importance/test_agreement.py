"""The weighted estimates against exact rates, bounds and plain counting."""

import csv
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from eccsim.codes.matrix_files.load import load_matrix
from eccsim.plan.stop import Budget
from tests.importance.estimates import (
    HARD_ML,
    K7,
    RM,
    assert_agrees,
    assert_agrees_with_counts,
    estimate,
    union_bound,
)
from tests.points import Simulation

with (Path(__file__).parents[1] / "chain" / "expected" / "rm15_exact.csv").open() as file:
    RM_EXACT = list(csv.DictReader(file))

K7_SPECTRUM = (10, 12, 14, 16), (11, 38, 193, 1331), (36, 211, 1404, 11633)


def counted(code, decoder, value, channel="awgn", errors=1000, **experiment):
    return Simulation(code, decoder, value, channel, **experiment).counts(10**9, budget=Budget(errors))


@pytest.mark.parametrize(
    ("column", "decoder"),
    [("fer_majority", {"type": "majority"}), ("fer_ml_hard", HARD_ML), ("fer_ml_soft", {"type": "ml"})],
)
def test_reed_muller_over_the_whole_table(column, decoder):
    for row in RM_EXACT:
        rates = estimate(RM, decoder, float(row["ebn0_db"]))
        assert_agrees(rates, float(row[column]))
        assert rates.fer_high - rates.fer_low <= 0.1 * rates.fer
        assert rates.flag == ""


@pytest.mark.parametrize(
    ("code", "n", "radius", "deepest"),
    [
        ({"type": "hamming", "m": 3}, 7, 1, 5e-9),
        ({"type": "hamming", "m": 6}, 63, 1, 5e-10),
        ({"type": "golay"}, 23, 3, 1e-5),
    ],
)
def test_perfect_codes_down_to_1e_15(code, n, radius, deepest):
    assert stats.binom.sf(radius, n, deepest) < 1e-15
    for p in np.geomspace(0.1, deepest, 5):
        assert_agrees(estimate(code, HARD_ML, p, "bsc"), stats.binom.sf(radius, n, p))


def test_uncoded_bits():
    rates = estimate({"type": "uncoded"}, {"type": "none"}, 15)
    assert_agrees(rates, stats.norm.sf(np.sqrt(2 * 10**1.5)), "ber")


def test_erasures_leave_a_coin_toss():
    rates = estimate({"type": "repetition", "n": 5}, {"type": "ml"}, 1e-3, "bec", source="zeros")
    assert_agrees(rates, 1e-15 / 2)


@pytest.mark.parametrize("ebn0_db", [7, 8])
def test_soft_viterbi_meets_the_union_bound(ebn0_db):
    frames, bits = union_bound(K7_SPECTRUM, 1000 / 2012, ebn0_db)
    rates = estimate(K7, {"type": "viterbi"}, ebn0_db)
    assert_agrees(rates, 1000 * frames)
    assert_agrees(rates, bits, "ber")


@pytest.mark.parametrize(("ebn0_db", "errors"), [(4, 1000), pytest.param(5, 300, marks=pytest.mark.slow)])
def test_soft_viterbi_against_counting(ebn0_db, errors):
    point = K7, {"type": "viterbi"}, ebn0_db
    assert_agrees_with_counts(estimate(*point), counted(*point, errors=errors))


@pytest.mark.parametrize(
    "options",
    [
        {"termination": "stream", "flush_bits": 0},
        {"termination": "stream", "flush_bits": 4},
        {"termination": "tail-biting"},
        {"puncture": ["101", "110"]},
        {"generators": ["13", "14", "6"]},
    ],
)
@pytest.mark.parametrize("count", ["message", "codeword"])
def test_other_convolutional_frames_against_counting(options, count):
    code = {"type": "convolutional", "generators": ["7", "5"], "message_bits": 12, **options}
    point = code, {"type": "viterbi"}, 6
    rates = estimate(*point, count=count)
    assert_agrees_with_counts(rates, counted(*point, count=count))


def test_soft_decoder_on_the_bsc_against_counting():
    point = {"type": "ldpc", "n": 96, "column_weight": 3, "row_weight": 6}, {"type": "min-sum"}, 0.02, "bsc"
    assert_agrees_with_counts(estimate(*point), counted(*point))


@pytest.mark.slow
@pytest.mark.parametrize(("p", "errors"), [(0.01, 1000), (0.003, 150)])
def test_bit_flipping_against_counting(matrices, p, errors):
    code = {"type": "ldpc", "matrix": load_matrix(matrices / "H_1024_3_6.txt")}
    point = code, {"type": "bit-flip"}, p, "bsc"
    assert_agrees_with_counts(estimate(*point, max_frames=2 * 10**7), counted(*point, errors=errors))


@pytest.mark.slow
@pytest.mark.parametrize("relative_error", [0.05, 0.5])
@pytest.mark.parametrize(
    ("point", "metric", "exact"),
    [
        ((RM, HARD_ML, 12), "fer", 3.34655e-12),
        ((RM, {"type": "ml"}, 10), "fer", 2.94008e-13),
        # Soft ML picks each of the 62 nearest words equally often, and they differ in 191 message bits.
        ((RM, {"type": "ml"}, 13), "ber", 2.26323e-26 * 191 / 62 / 6),
        (({"type": "golay"}, HARD_ML, 1e-5, "bsc"), "fer", stats.binom.sf(3, 23, 1e-5)),
    ],
)
def test_intervals_cover_over_200_seeds(point, metric, exact, relative_error):
    runs = [estimate(*point, relative_error=relative_error, seed=seed) for seed in range(200)]
    covered = sum(getattr(r, f"{metric}_low") <= exact <= getattr(r, f"{metric}_high") for r in runs)
    print(f"covered {covered} of 200")
    assert covered >= 180

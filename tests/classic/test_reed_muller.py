import pytest

from eccsim.classic.reed_muller import BLOCK, run_reed_muller
from tests.chain.agreement import expected
from tests.classic import twins

TABLE = expected("rm15_classic")
RUNS = sorted({(row["decoder"], row["frame_errors"]) for row in TABLE})


def ended(*arguments):
    return [point for point in run_reed_muller(*arguments) if point.status != "partial"]


def test_the_table_is_whole():
    assert len(TABLE) == 66


@pytest.mark.parametrize("highest", [8, pytest.param(10, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("decoder", "target"), RUNS)
def test_the_published_frame_counts(decoder, target, highest):
    rows = [
        row
        for row in TABLE
        if (row["decoder"], row["frame_errors"]) == (decoder, target) and row["ebn0_db"] <= highest
    ]
    points = ended(decoder, [target], [row["ebn0_db"] for row in rows], -2000, 10**9)
    assert [(point.frames, point.frame_errors) for point in points] == [
        (row["frames"], target) for row in rows
    ]


def test_each_target_starts_afresh():
    assert [point.frames for point in ended("majority", [3, 1], [5, 6], -2000, 10**9)] == [116, 293, 91, 5]


@pytest.mark.parametrize(
    ("target", "values", "seed", "cap"),
    [(40, [3, -300, -5, 0.5], -1, 10**9), (5, [300, 2, 7, 1], -77, BLOCK + 1), (5, [12, 2], -77, BLOCK)],
)
def test_ran1_runs_on_from_the_last_frame_of_any_point(target, values, seed, cap):
    points = ended("ml", [target], values, seed, cap)
    counts = twins.hard_ml_counts(target, values, seed, cap)
    assert [(point.frames, point.frame_errors) for point in points] == counts
    assert [point.status for point in points] == [
        "done" if errors == target else "capped" for _, errors in counts
    ]

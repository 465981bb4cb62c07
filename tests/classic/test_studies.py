"""The sweep files of the four experiments ask for what the exercises do, and give their rates."""

import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

import eccsim
from eccsim.plan.counts import Counts
from eccsim.sweep.loading import make_plan
from eccsim.worker.chunk import run_chunk
from tests.chain.agreement import Z, assert_fer, assert_same_rates, expected

SWEEPS = Path(__file__).parents[2] / "sweeps"
EXACT = {row["ebn0_db"]: row for row in expected("rm15_exact")}


def steps(start, stop, step=0.5):
    return np.arange(start, stop + step / 2, step).tolist()


def counts_at(plan, decoder, value, frames):
    (point,) = (point for point in plan.points if (point.decoder.label, point.value) == (decoder, value))
    return run_chunk(plan.experiment, point, 0, frames, None, plan.files).counts


TRUNCATED = [
    f"soft(output={output},traceback={length})"
    for output in ("best", "fixed", "majority")
    for length in (16, 32, 64)
]
STUDIES = {
    "rm15": ("fer", {6 / 32}, dict.fromkeys(["majority", "bit-flip", "hard ML", "soft ML"], steps(5, 10, 1))),
    "viterbi": ("ber", {0.5}, {"hard": steps(1, 6), "soft": steps(1, 4)}),
    "viterbi-truncation": ("ber", {0.5}, dict.fromkeys(TRUNCATED, steps(1, 4))),
    "ldpc-bit-flip": ("both", {0.5}, {"bit-flip": [0.01, 0.02, 0.03, 0.04, 0.06, 0.08, 0.1]}),
    "convolutional-k3": ("ber", {0.5}, dict.fromkeys(["hard", "soft"], steps(0, 10))),
    "demo": (
        "ber",
        {6 / 32, 1000 / 2012, 0.5},
        {"soft ML": steps(0, 6, 1), "soft Viterbi": steps(0, 4.5), "min-sum": steps(0, 2.5)},
    ),
}


@pytest.mark.parametrize("name", STUDIES)
def test_each_plans_with_no_other_file(name, tmp_path):
    plan, curves = make_plan(shutil.copy(SWEEPS / f"{name}.toml", tmp_path)), {}
    for point in plan.points:
        curves.setdefault(point.decoder.label, []).append(point.value)
    assert (plan.plot, {point.code.rate for point in plan.points}, curves) == STUDIES[name]
    assert not plan.warnings


def test_the_ldpc_file_takes_the_course_matrix_as_its_comment_says(tmp_path, matrices):
    text = (SWEEPS / "ldpc-bit-flip.toml").read_text(encoding="utf-8")
    lines = "".join(re.findall(r"(?m)^#     (\w+ = .*\n)", text))
    (tmp_path / "course.toml").write_text(
        re.sub(r'(?<=type = "ldpc"\n)(.*\n){5}', lines, text), encoding="utf-8"
    )
    shutil.copy(matrices / "H_1024_3_6.txt", tmp_path)
    row = expected("ldpc_bit_flip")[2]
    assert_same_rates(counts_at(make_plan(tmp_path / "course.toml"), "bit-flip", row["p"], 30_000), row)


def test_the_k3_file_gives_the_expected_rates():
    plan = make_plan(SWEEPS / "convolutional-k3.toml")
    rows = [row for row in expected("convolutional") if row["generators"] == "5 7"]
    assert len(rows) == 8
    for row in rows:
        assert_same_rates(counts_at(plan, row["input"], row["ebn0_db"], 30_000), row)


@pytest.mark.parametrize(
    ("decoder", "ebn0_db", "ber"),
    [("hard", 4.5, 2.1e-3), ("hard", 5, 6.4e-4), ("soft", 2.5, 2.2e-3), ("soft", 3, 5.3e-4)],
)
def test_the_stream_has_its_typical_rates(decoder, ebn0_db, ber):
    """Those are known to about 10%."""
    counts = counts_at(make_plan(SWEEPS / "viterbi.toml"), decoder, ebn0_db, 1024)
    spread = (counts.bit_errors_squared - counts.bit_errors**2 / counts.frames) ** 0.5
    assert abs(counts.bit_errors - ber * counts.bits) < 0.1 * ber * counts.bits + Z * spread


@pytest.mark.slow
def test_hard_ml_reaches_50_frame_errors_at_10_db_on_the_engine(tmp_path):
    keys = tomllib.loads((SWEEPS / "rm15.toml").read_text(encoding="utf-8"))
    keys["decoder"] = [{**entry, "ebn0_db": 10} for entry in keys["decoder"] if entry["name"] == "hard ML"]
    point = eccsim.run(eccsim.Sweep(**keys), tmp_path / "rm.zarr", workers=2).sel(ebn0_db=10).squeeze()
    assert (point["frame_errors"].item(), point["status"].item()) == (50, "done")
    assert_fer(Counts(point["frames"].item(), 50), EXACT[10]["fer_ml_hard"])

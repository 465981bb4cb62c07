import pytest

import eccsim
from tests.analysis.coverage import CASES, coverage

NAMES = [pytest.param(name, marks=[pytest.mark.slow] * (name == "Viterbi")) for name in CASES]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("errors", "least", "most"), [(5, 0.90, 1), (30, 0.93, 0.98), (100, 0.93, 0.98)])
def test_the_intervals_cover_the_true_rates(name, errors, least, most):
    fer, ber = coverage(name, errors)
    assert least <= fer <= most
    assert least <= ber <= most


def run_bpsk(store, ebn0_db, stop, **options):
    code = {"type": "uncoded", "message_bits": 100}
    channel = {"type": "awgn", "ebn0_db": ebn0_db}
    sweep = eccsim.Sweep(seed=1, channel=channel, stop=stop, code=[code], decoder=[{"type": "none"}])
    return eccsim.run(sweep, store=store, workers=1, **options).squeeze(["code", "decoder"])


def test_uncoded_bpsk_reaches_a_ber_of_1e_5_at_9_59_db(tmp_path):
    found = eccsim.threshold(run_bpsk(tmp_path / "a.zarr", "8:1:10", {"frame_errors": 400}), ber=1e-5)
    assert 9.45 < found["ebn0_db_low"] <= 9.59 <= found["ebn0_db_high"] < 9.7
    assert abs(found["gain_db"]) < 0.1


def test_relative_error_runs_a_point_until_its_interval_is_that_tight_and_little_longer(tmp_path):
    found = run_bpsk(tmp_path / "a.zarr", [5, 8], {"relative_error": 0.05})
    tightness = (found["fer_high"] - found["fer_low"]) / 2 / found["fer"]
    # The rule is tested whenever the frames have grown by at most a quarter.
    assert ((tightness <= 0.05) & (tightness > 0.05 / 1.25**0.5 - 0.002)).all()
    assert (found["status"] == "done").all()

    run_bpsk(tmp_path / "b.zarr", [5, 8], {"relative_error": 0.2})
    resumed = run_bpsk(tmp_path / "b.zarr", [5, 8], {"relative_error": 0.05}, chunk_frames=7777)
    assert resumed[["frames", "bit_errors"]].equals(found[["frames", "bit_errors"]])


def test_relative_error_stops_at_the_cap_where_no_error_comes(tmp_path):
    found = run_bpsk(tmp_path / "a.zarr", 30, {"relative_error": 0.05, "max_frames": 1000})
    assert (found["frames"].item(), found["status"].item()) == (1000, "capped")
    assert found["fer_high"].item() == pytest.approx(3.682e-3, rel=1e-4)

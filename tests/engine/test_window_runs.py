"""Sweeps with a window, through real kernels, Dask and stores."""

import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

import eccsim
from eccsim.cli.main import app
from eccsim.engine.scheduling.window_planner import planner_for
from eccsim.plan.counts import Progress
from eccsim.store.reader import preview
from eccsim.sweep.loading import make_plan
from tests.engine.sweeps import command, stored_frames, write_sweep

RM = {"name": "rm", "type": "reed-muller", "r": 1, "m": [4, 5]}
BSC = {"type": "bsc", "p": "0.005:0.005:0.4"}
WINDOW = "\n[window]\nfer = [0.01, 0.3]"


def sweep(**keys):
    usual = {"channel": BSC, "code": RM, "decoder": {"type": "majority"}, "stop": {"frame_errors": 30}}
    return eccsim.Sweep(**{**usual, "window": {"fer": [0.01, 0.3]}, **keys})


def timeless(dataset):
    return dataset.drop_vars("seconds").load()


def shown(dataset):
    return timeless(dataset).where(dataset["status"] != "skipped")


@pytest.fixture
def run(tmp_path, threads):
    return lambda sweep, name, **keys: eccsim.run(sweep, tmp_path / name, threads, progress=False, **keys)


@pytest.mark.parametrize(
    "channel",
    [
        BSC,
        pytest.param({"type": "awgn", "ebn0_db": "-10:0.5:30"}, marks=pytest.mark.slow),
        pytest.param({"type": "rayleigh", "esn0_db": "-20:30"}, marks=pytest.mark.slow),
    ],
    ids=lambda channel: channel["type"],
)
def test_it_is_the_part_of_a_plain_sweep_that_lies_in_the_window(run, channel):
    found = run(sweep(channel=channel), "window")
    plain = run(sweep(channel=channel, window=None, stop={"frame_errors": 30, "max_frames": 3000}), "plain")
    xr.testing.assert_equal(shown(found), timeless(plain).where(found["status"] != "skipped"))
    assert (found["fer"].isnull() == (found["status"] == "skipped")).all()
    for curve in found["fer"].values[:, 0]:
        places = np.flatnonzero(~np.isnan(curve))
        assert (np.diff(places) == 1).all()
        assert min(curve[places[[0, -1]]]) < 0.01 < 0.3 < max(curve[places[[0, -1]]])
    assert [found.attrs[f"window_{name}"] for name in ("metric", "low", "high")] == ["fer", 0.01, 0.3]


@pytest.mark.slow
def test_a_store_grows_to_what_a_fresh_one_shows_and_goes_on_without_the_window(run):
    run(sweep(channel=BSC | {"p": "0.01:0.01:0.4"}, window={"fer": [0.05, 0.2]}), "grown")
    grown, fresh = run(sweep(), "grown"), run(sweep(), "fresh", chunk_frames=37)
    xr.testing.assert_identical(shown(grown), shown(fresh))
    plain = sweep(window=None, stop={"frame_errors": 30, "max_frames": 3000})
    xr.testing.assert_identical(timeless(run(plain, "grown")), timeless(run(plain, "plain")))


def test_halves_merge_to_the_whole_which_has_nothing_left_to_run(run, tmp_path):
    whole = run(sweep(), "whole")
    for m in (4, 5):
        run(sweep(code=RM | {"m": [m]}), f"{m}", chunk_frames=50)
    both = eccsim.merge([tmp_path / "4", tmp_path / "5"], tmp_path / "both")
    xr.testing.assert_identical(timeless(both), timeless(whole))
    plan = make_plan(sweep())
    stored = preview(tmp_path / "both", plan)
    assert not planner_for(plan, lambda point: stored.get(point.key, Progress())).open


def test_a_merge_does_not_hide_what_a_plain_sweep_asked_for(run, tmp_path):
    run(sweep(), "window")
    run(sweep(window=None, channel=BSC | {"p": 0.005}, stop={"frames": 10}), "plain")
    point = eccsim.merge([tmp_path / "plain", tmp_path / "window"], tmp_path / "both").sel(p=0.005)
    assert (point["frames"] > 10).all()
    assert (point["status"] == "done").all()


@pytest.mark.slow
def test_a_curve_under_two_labels_is_searched_on_each_label_s_own_axis(run):
    decoders = [{"type": "majority", "name": name} for name in "abc"]
    decoders[2]["p"] = "0.02:0.02:0.4"
    found = run(sweep(decoder=decoders), "all")
    for decoder in decoders[1:]:
        alone = run(sweep(decoder=decoder), decoder["name"])
        xr.testing.assert_equal(timeless(found).sel(decoder=alone["decoder"], p=alone["p"]), timeless(alone))
    xr.testing.assert_equal(*(found["seconds"].sel(decoder=name, drop=True) for name in "ab"))


@pytest.mark.slow
def test_importance_sampling_finds_a_window_far_down(run):
    keys = {"estimator": "importance", "stop": {"relative_error": 0.3}, "code": RM | {"m": 5}}
    channel = {"type": "bsc", "p": np.geomspace(1e-4, 0.1, 13)}
    found = run(sweep(**keys, channel=channel, window={"fer": [1e-15, 1e-9]}), "window").squeeze()
    plain = run(sweep(**keys, channel=channel, window=None), "plain").squeeze()
    inside = np.flatnonzero((plain["fer"] >= 1e-15) & (plain["fer"] <= 1e-9))
    around = list(range(inside[0] - 1, inside[-1] + 2))
    assert np.flatnonzero(found["status"] != "skipped").tolist() == around
    xr.testing.assert_equal(timeless(found).isel(p=around), timeless(plain).isel(p=around))


def test_the_commands_understand_it(folder):
    def invoke(*arguments):
        return CliRunner().invoke(app, list(map(str, arguments)))

    file = write_sweep(folder, '"0.005:0.005:0.4"', "frame_errors = 30" + WINDOW)
    before = invoke("run", file, "--dry-run", "--exit-code")
    assert before.exit_code == 3
    assert before.stdout.splitlines()[1].split(None, 6)[3::3] == ["searching", "up to 3,000 a point"]

    ran, dataset = invoke("run", file, "--workers", 1), eccsim.open("results/sweep.zarr").squeeze()
    values = [f"{p:g}" for p in dataset["p"].values[dataset["status"] != "skipped"]]
    after = invoke("run", file, "--dry-run", "--exit-code")
    for result in ran, after, invoke("show", "results/sweep.zarr"):
        assert result.exit_code == 0
        assert [line.split()[2] for line in result.stdout.splitlines()[1:]] == values
    assert ran.stderr.count(" frame errors in ") >= len(values)
    assert f"has all {len(values)} points" in invoke("run", file).stderr
    left, right = eccsim.plot(dataset).axes[0].get_xlim()
    assert right - left < 1.5 * (float(values[-1]) - float(values[0]))

    notes = [eccsim.threshold(dataset, fer=fer)["note"].item() for fer in (0.9, 0.1, 1e-4)]
    assert ["widen the sweep's [window]" in note for note in notes] == [True, False, True]

    file = write_sweep(folder, '"0.3:0.005:0.4"', "frame_errors = 30" + WINDOW)
    for flags in ["--workers", 1], ["--dry-run"]:
        assert "warning: rm, majority: the curve never enters" in invoke("run", file, *flags).stderr


@pytest.mark.slow
def test_kills_change_nothing(tmp_path):
    file = write_sweep(tmp_path, '"0.005:0.005:0.4"', "frame_errors = 100\n[window]\nfer = [2e-3, 0.3]")
    store = tmp_path / "results/sweep.zarr"
    for _ in range(2):
        before = stored_frames(store)
        with command(tmp_path, file, "--chunk-frames", 1, "--workers", 1) as process:
            process.until(lambda before=before: stored_frames(store) > before)
        assert (eccsim.open(store)["status"] == "partial").any()
    resumed, calm = (eccsim.run(file, path, progress=False) for path in (store, tmp_path / "calm"))
    xr.testing.assert_identical(timeless(resumed), timeless(calm))

"""A store with a link, a fading channel and a window. format-2/sweep.toml says how it was made."""

import shutil
from pathlib import Path

import pytest
import xarray as xr

import eccsim
from eccsim.engine.scheduling.window_planner import planner_for
from eccsim.store.reader import preview, stored_point
from eccsim.sweep.loading import make_plan
from tests.store.plans import assert_has_the_view

FIXTURE = Path(__file__).parent / "format-2"
STORE = FIXTURE / "store.zarr"


def test_it_opens_whole(caplog):
    dataset = eccsim.open(STORE).load()
    assert_has_the_view(dataset, xr.open_zarr(STORE, consolidated=False, chunks=None))
    assert {"done", "capped", "skipped"} < set(dataset["status"].values.flat)
    assert dataset["undetected_errors"].max() > 0 < dataset["ml_errors"].max()
    assert dataset["code_bits_per_symbol"].values.tolist() == [3, 2]
    attributes = "format_version", "channel", "channel_k_factor", "window_low"
    assert [dataset.attrs[name] for name in attributes] == [2, "rician", 2, 0.02]
    assert not caplog.records


def test_its_sweep_has_the_same_definitions_and_nothing_left_to_run():
    plan = make_plan(FIXTURE / "sweep.toml")
    files = {}
    for point in plan.points[0], plan.points[-1]:
        experiment, found, own = stored_point(STORE, *point.key)
        assert (experiment, found) == (plan.experiment, point)
        files |= own
    assert files == plan.files
    stored = preview(STORE, plan)
    planner = planner_for(plan, lambda point: stored[point.key])
    assert not planner.open
    assert {point.key: progress for point, progress, _ in planner.changes()} == stored


@pytest.mark.slow
def test_it_resumes_to_the_counts_of_a_fresh_run(tmp_path):
    store = shutil.copytree(STORE, tmp_path / "old.zarr")
    sweep = tmp_path / "stricter.toml"
    text = (FIXTURE / "sweep.toml").read_text()
    sweep.write_text(text.replace("= 20\n", "= 40\n").replace("[0.02, 0.4]", "[0.01, 0.4]"))
    resumed, fresh = (eccsim.run(sweep, store=path, workers=1) for path in (store, tmp_path / "fresh.zarr"))
    shown = [one.drop_vars("seconds").where(one["status"] != "skipped") for one in (resumed, fresh)]
    xr.testing.assert_equal(*shown)
    assert resumed["frames"].sum() > eccsim.open(STORE)["frames"].sum()

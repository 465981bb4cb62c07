"""A store that release 0.1 made. format-1/sweep.toml says how."""

import hashlib
import json
import shutil
from pathlib import Path

import numpy as np
import xarray as xr

import eccsim
from eccsim.store.reader import preview, stored_point
from eccsim.sweep.loading import make_plan

FIXTURE = Path(__file__).parent / "format-1"
STORE = FIXTURE / "store.zarr"
COUNTS = ["frames", "frame_errors", "bits", "bit_errors", "bit_errors_squared"]


def test_it_opens_whole(caplog):
    dataset = eccsim.open(STORE).load()
    view = xr.open_zarr(STORE, consolidated=False)
    for name in [*COUNTS, "status", "seconds", "mean_iterations", "fer", *view.coords]:
        np.testing.assert_equal(dataset[name].values.tolist(), view[name].values.tolist())
    assert ((dataset["failure_frame"] >= 0).sum("failure") == dataset["frame_errors"]).all()
    assert (dataset["failure_bit_errors"].clip(0).sum("failure") == dataset["bit_errors"]).all()
    plan = make_plan(FIXTURE / "sweep.toml")
    assert [point.status in ("done", "capped") for point in preview(STORE, plan).values()] == [True] * 4
    assert stored_point(STORE, "h7", "flip", 1) == (plan.experiment, plan.points[0], plan.files)
    assert not caplog.records


def test_it_resumes_to_the_counts_of_a_fresh_run(tmp_path):
    store = shutil.copytree(STORE, tmp_path / "old.zarr")
    sweep = tmp_path / "stricter.toml"
    text = (FIXTURE / "sweep.toml").read_text()
    sweep.write_text(
        text.replace("= 20\n", "= 50\n").replace("= 500\n", "= 900\n").replace("[1, 4]", "[1, 2, 4]")
    )
    resumed, fresh = (eccsim.run(sweep, store=path, workers=1) for path in (store, tmp_path / "fresh.zarr"))
    names = [*COUNTS, "status", "mean_iterations", "failure_frame", "failure_bit_errors"]
    xr.testing.assert_equal(resumed[names], fresh[names])
    assert resumed["frames"].sel(ebn0_db=[1, 4]).sum() > eccsim.open(STORE)["frames"].sum()


def test_the_manual_is_enough_to_read_it():
    line, checksum = max((STORE / "truth/commits").iterdir()).read_bytes().splitlines()
    assert hashlib.sha256(line).hexdigest() == checksum.decode()
    contents, data = json.loads(line)["contents"], STORE / "truth/data"
    catalog = json.loads((data / contents["catalog"]).read_bytes())
    records = [
        json.loads(line) for name in contents["counts"] for line in (data / name).read_bytes().splitlines()
    ]
    rows = np.concatenate([np.fromfile(data / name, "<u4,<u2,<i8,<u4") for name in contents["failures"]])
    dataset = eccsim.open(STORE).load()
    counts = {record[0]: record[2] for record in records}
    assert len(catalog["points"]) == 4
    for number, (code, decoder, value) in enumerate(catalog["points"]):
        point = dataset.sel(
            code=catalog["codes"][code]["label"], decoder=catalog["decoders"][decoder]["label"], ebn0_db=value
        )
        assert counts[number][:5] == [point[name].item() for name in COUNTS]
        own = rows[rows["f0"] == number]
        assert point["failure_frame"].values[own["f1"]].tolist() == own["f2"].tolist() != []

"""Undetected and ML errors, and the other things that format 2 keeps."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from eccsim.errors import InputError
from eccsim.plan.counts import NOT_COUNTED, Counts, Progress
from eccsim.store.reader import open_store, stored_point
from eccsim.store.records import decode_progress
from eccsim.store.writer import Writer
from eccsim.sweep import loading
from tests.store.plans import EDITED, FILES, MATRIX, code, define, make_plan, run

RELEASED = Path(__file__).parent / "format-1"


def store_of(path, counts, **experiment):
    plan = make_plan(values=[1.0, 2.0], **experiment)
    with Writer(path, plan) as writer:
        writer.update(plan.points[0], Progress(counts, (), "partial"))
    return open_store(path).squeeze()


def test_each_kind_has_its_rate_and_interval(tmp_path):
    counts = Counts(1000, 1, 4000, 1, 1, undetected_errors=1, ml_errors=NOT_COUNTED)
    dataset = store_of(tmp_path, counts)
    assert dataset["undetected_errors"].values.tolist() == [1, -1]
    assert dataset["ml_errors"].values.tolist() == [-1, -1]
    for end in ("", "_low", "_high"):
        np.testing.assert_equal(dataset[f"uer{end}"].values, dataset[f"fer{end}"].values)
        assert dataset[f"ml_fer{end}"].isnull().all()


def test_the_released_frames_are_not_counted_and_stay_so(tmp_path):
    store = shutil.copytree(RELEASED / "store.zarr", tmp_path / "old.zarr")
    plan = loading.make_plan(RELEASED / "sweep.toml")
    with Writer(store, plan) as writer:
        more = writer.progress(plan.points[0]).counted + Counts(5, undetected_errors=1)
        writer.update(plan.points[0], Progress(more, (), "done"))
    for dataset in (open_store(RELEASED / "store.zarr"), open_store(store)):
        assert (dataset["undetected_errors"] == -1).all()
        assert dataset["ml_fer"].isnull().all()
        assert dataset["code_modulation"].values.tolist() == ["bpsk", "bpsk"]


def test_a_released_point_without_frames_has_missed_nothing():
    assert decode_progress(b'[0,"failed",[0,0,0,0,0,0,0.0,{}],[],"Error"]')[0].counted == Counts()


def test_the_entry_wins_over_a_parameter_and_tables_and_files_are_coordinates(tmp_path):
    outer = {"type": "bch", "t": 2}
    entry = code(modulation=None, outer=outer)
    entry = replace(entry, modulation="custom", bits_per_symbol=2, points="[[1, 0]]")
    dataset = run(tmp_path, make_plan([entry])).squeeze()
    found = [dataset[f"code_{name}"].item() for name in ("modulation", "bits_per_symbol", "points")]
    assert found == ["custom", 2, "[[1, 0]]"]
    assert json.loads(dataset["code_outer"].item()) == outer


def test_the_modules_of_a_users_channel_and_code_are_kept_and_bind_the_store(tmp_path):
    def plan_with(source):
        own = replace(code(), definition=define("own:Code", {}, {"own.py": MATRIX}))
        channel = define("link:Channel", {"gain": 2}, {"link.py": source})
        return make_plan([own], channel="link:Channel", channel_definition=channel)

    assert run(tmp_path, plan_with(EDITED)).attrs["channel_gain"] == 2
    experiment, _, files = stored_point(tmp_path, "h7", "flip", 1)
    assert (experiment, files) == (plan_with(EDITED).experiment, FILES)
    with pytest.raises(InputError, match=r'channel has another definition: the contents of "link\.py"'):
        run(tmp_path, plan_with(MATRIX))

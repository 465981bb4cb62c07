import json
import pickle
import subprocess
import sys
import threading
import warnings
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

from eccsim.errors import InputError
from eccsim.plan.counts import Counts, Progress
from eccsim.store import failures, locked_store
from eccsim.store.reader import open_store, preview, stored_point
from eccsim.store.writer import Writer
from tests.store.plans import (
    MATRIX,
    advance,
    assert_true_counts,
    assert_view_is_current,
    code,
    decoder,
    finish,
    make_plan,
    run,
    tree,
)

CODES = [
    code(),
    code("k3/é", "convolutional", None, generators=["7", "5"], message_bits=4, puncture=None, extended=True),
]
DECODERS = [decoder(iterations=25), decoder("soft", "viterbi", iterative=False, input="soft", traceback=None)]
FULL = make_plan(CODES, DECODERS, values=[2.0, 1.0])
PLAN = replace(FULL, points=FULL.points[:2] + FULL.points[6:])


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """One point done and one not started for h7; both done for k3; the other pairs unused."""
    path = tmp_path_factory.mktemp("reader") / "store.zarr"
    with Writer(path, PLAN) as writing:
        for point in PLAN.points[1:]:
            advance(writing, PLAN, point, 20)
    return path


def test_cells_hold_counts_and_rates_or_say_that_nothing_ran(store):
    dataset = open_store(store)
    assert dataset["ebn0_db"].values.tolist() == [1.0, 2.0]
    assert dataset["status"].values.tolist() == [
        [["done", "pending"], ["unused", "unused"]],
        [["unused", "unused"], ["done", "done"]],
    ]
    done = dataset.sel(code="h7", decoder="flip", ebn0_db=1.0)
    names = ["frames", "frame_errors", "bits", "bit_errors", "bit_errors_squared"]
    assert [done[name].item() for name in names] == [20, 7, 80, 14, 28]
    assert all(dataset[name].dtype == np.int64 for name in names)
    assert [done[name].item() for name in ("fer", "ber", "seconds", "mean_iterations")] == [
        0.35,
        0.175,
        2.5,
        2,
    ]
    assert (done["fer_low"].item(), done["fer_high"].item()) == pytest.approx((0.1539, 0.5922), abs=5e-5)
    assert done["ber_low"] < done["ber"] < done["ber_high"]
    assert dataset["mean_iterations"].sel(decoder="soft").isnull().all()
    idle = dataset["status"].values != "done"
    assert all((dataset[name].values[idle] == 0).all() for name in names)
    for name in ("ber", "ber_low", "ber_high", "fer", "fer_low", "fer_high", "mean_iterations"):
        assert np.isnan(dataset[name].values[idle]).all()


def test_parameters_are_coordinates(store):
    dataset = open_store(store)
    expected = {
        "code_type": ["ldpc", "convolutional"],
        "code_n": [7, 7],
        "code_rate": [4 / 7, 4 / 7],
        "code_generators": ["", "7 5"],
        "code_extended": ["", "true"],
        "code_message_bits": [np.nan, 4],
        "code_matrix": ["sha256:ce3524c380ba", ""],
        "decoder_input": ["", "soft"],
        "decoder_iterations": [25, np.nan],
        "decoder_traceback": [np.nan, np.nan],
    }
    np.testing.assert_equal({name: dataset[name].values.tolist() for name in expected}, expected)
    assert dataset.attrs.items() >= {"format_version": 2, "seed": 1, "numpy_version": np.__version__}.items()


def test_plain_xarray_sees_the_same_without_a_warning(store):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        view = assert_view_is_current(store)
    assert view["frame_errors"].dtype == np.int64


def test_a_long_run_refreshes_the_view(tmp_path, monkeypatch):
    monkeypatch.setattr(locked_store, "VIEW_SECONDS", 0.0)
    with Writer(tmp_path, PLAN) as writing:
        advance(writing, PLAN, PLAN.points[0], 5)
        writing.checkpoint()
        assert xr.open_zarr(tmp_path, consolidated=False, chunks=None)["frames"].sum() == 5


def test_opening_loads_no_heavy_library(store):
    script = "import json, sys, eccsim; eccsim.open(sys.argv[1]); print(json.dumps(list(sys.modules)))"
    modules = json.loads(subprocess.check_output([sys.executable, "-c", script, store]))
    assert not {"numba", "distributed", "dask.array", "zarr", "matplotlib"} & set(modules)


def test_failures_are_read_only_on_use(store, monkeypatch):
    reads = []
    real = failures.read_data
    monkeypatch.setattr(failures, "read_data", lambda *arguments: reads.append(1) or real(*arguments))
    point = open_store(store).sel(code="k3/é", decoder="soft", ebn0_db=2.0)
    assert "failure_frame" in repr(point)
    assert not reads
    assert point["failure_frame"][:7].values.tolist() == [1, 5, 9, 13, 17, -1, -1]
    assert point["failure_bit_errors"][1].item() == 3
    assert reads


@pytest.mark.parametrize(
    "selection",
    [
        {"code": [1, 0], "failure": [4, 0]},
        {"ebn0_db": slice(None, None, -1), "failure": 2},
        {"code": 0, "decoder": 1},
        {"failure": slice(0, 0)},
    ],
)
def test_any_selection_of_failures_equals_that_of_the_whole(store, selection):
    whole = open_store(store).load()
    assert_true_counts(whole, PLAN)
    xr.testing.assert_identical(open_store(store).isel(selection), whole.isel(selection))


def test_a_dataset_survives_pickling_and_a_change_of_folder(store, monkeypatch):
    monkeypatch.chdir(store.parent)
    dataset = pickle.loads(pickle.dumps(open_store(store.name)))
    monkeypatch.chdir("/")
    assert_true_counts(dataset, PLAN)


def test_a_dataset_keeps_its_failures_while_the_store_grows(tmp_path):
    plan = make_plan()
    run(tmp_path, plan)
    early = open_store(tmp_path)
    run(tmp_path, make_plan(values=[0.0, 1.0], frames=100), step=50)
    assert (early["frames"] == 20).all()
    assert_true_counts(early, plan)


def test_a_dataset_takes_no_failures_from_a_store_that_replaced_its_own(tmp_path):
    run(tmp_path / "store", make_plan())
    early = open_store(tmp_path / "store")
    (tmp_path / "store").rename(tmp_path / "moved")
    run(tmp_path / "store", make_plan(seed=2))
    with pytest.raises(InputError, match="replaced since it was opened"):
        early["failure_frame"].load()


def test_readers_see_whole_checkpoints_during_a_run(tmp_path, caplog):
    plan = make_plan(values=[1.0, 2.0, 3.0], frames=10**9)
    enough = threading.Event()

    def write():
        while not enough.wait(0.002):
            for point in plan.points:
                advance(writing, plan, point, 3)
            writing.checkpoint()

    with Writer(tmp_path, plan) as writing:
        thread = threading.Thread(target=write)
        thread.start()
        seen = [0]
        try:
            while len(set(seen)) < 40 and thread.is_alive():
                dataset = open_store(tmp_path)
                (frames,) = set(dataset["frames"].values.flat)
                assert frames >= seen[-1]
                seen.append(frames)
                assert_true_counts(dataset, plan)
        finally:
            enough.set()
            thread.join()
    assert len(set(seen)) == 40
    assert not caplog.records


def test_preview_gives_the_status_under_the_new_rule_and_writes_nothing(store, tmp_path):
    before = tree(store)
    stricter = make_plan(CODES[:1], DECODERS[:1], values=[1.0, 9.0], frames=30)
    assert preview(store, stricter) == {
        ("h7", "flip", 1.0): Progress(Counts(20, 7, 80, 14, 28, 40), (), "partial")
    }
    assert tree(store) == before
    assert preview(tmp_path / "absent" / "store.zarr", PLAN) == {}
    assert not tree(tmp_path)


def test_a_stored_point_comes_with_its_matrix(store):
    experiment, point, files = stored_point(store, "h7", "flip", 0.1 * 3 / 0.3 + 1e-15)
    assert (experiment, point) == (PLAN.experiment, PLAN.points[1])
    assert point.decoder.definition.parameters == {"iterations": 25}
    assert files == {point.code.definition.files["matrix"]: MATRIX}


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        (("h7", "flop", 1.0), 'no decoder "flop"; did you mean "flip"'),
        (("rm", "flip", 1.0), 'no code "rm"'),
        (("h7", "flip", 1.5), "no point at ebn0_db = 1.5; it has 1, 2"),
        (("h7", "soft", 1.0), "it has none"),
    ],
)
def test_an_unknown_point_is_refused_with_the_choices(store, asked, message):
    with pytest.raises(InputError, match=message):
        stored_point(store, *asked)


def test_a_users_decoder_is_neither_imported_nor_able_to_name_a_path(tmp_path, monkeypatch):
    (tmp_path / "own_module.py").write_text("class Decoder: ...")
    monkeypatch.syspath_prepend(tmp_path)
    parameters = {"../../../escape": 1, "a/b": 2, "x" * 300: 3, "depth": {"of": [1, 2]}}
    own = decoder("../own", "own_module:Decoder", {"../own_module.py": MATRIX}, **parameters)
    plan = make_plan(decoders=[own])
    with Writer(tmp_path / "a" / "store", plan) as writing:
        finish(writing, plan)
    dataset = open_store(tmp_path / "a" / "store")
    assert stored_point(tmp_path / "a" / "store", "h7", "../own", 1.0)[1].decoder == own
    assert {name for name in dataset.coords if name.startswith("decoder_")} == {
        "decoder_type",
        "decoder_depth",
    }
    assert "own_module" not in sys.modules
    assert {name for name in tree(tmp_path) if not name.startswith("a/store")} == {"a", "own_module.py"}


@pytest.mark.parametrize(
    ("location", "message"),
    [
        ("absent.zarr", "there is no store here"),
        ("", "not a store's name"),
        ("gs://bucket/store", "a folder or s3://"),
        ("s3://bucket", "needs a bucket and a name"),
    ],
)
def test_what_is_no_store_is_named(tmp_path, monkeypatch, location, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        open_store(location)

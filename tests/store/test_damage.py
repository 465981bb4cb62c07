"""Files that are damaged, missing or not ours."""

import json
import os
import shutil
from dataclasses import replace

import pytest
import xarray as xr

from eccsim.errors import InputError
from eccsim.store.commit import Commit
from eccsim.store.layout import data_name
from eccsim.store.reader import open_store, preview, stored_point
from eccsim.store.writer import Writer
from tests.store.plans import MATRIX, advance, assert_true_counts, make_plan, run, tree

PLAN = make_plan()


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


HARMS = {
    "deleted": lambda path: path.unlink(),
    "emptied": lambda path: path.write_bytes(b""),
    "flipped": flip_a_bit,
}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    path = tmp_path_factory.mktemp("damage")
    return path, run(path, PLAN)


@pytest.fixture
def store(original, tmp_path):
    return shutil.copytree(original[0], tmp_path / "store")


def files(folder, pattern="*"):
    return sorted(path for path in folder.rglob(pattern) if path.is_file())


def without_commits(store):
    return {name: data for name, data in tree(store).items() if not name.startswith("truth/commits/")}


def assert_refused(store, message):
    before = tree(store.parent)
    for attempt in (open_store, lambda at: preview(at, PLAN), lambda at: Writer(at, PLAN).__enter__()):
        with pytest.raises(InputError, match=message):
            attempt(store)
    assert tree(store.parent) == before


@pytest.mark.parametrize("harm", HARMS.values(), ids=HARMS)
def test_no_single_file_of_the_truth_is_needed_and_a_run_mends_it(original, tmp_path, harm, caplog):
    for index, path in enumerate(files(original[0] / "truth")):
        store = shutil.copytree(original[0], tmp_path / str(index))
        harm(store / path.relative_to(original[0]))
        caplog.clear()
        xr.testing.assert_identical(open_store(store), original[1])
        assert MATRIX in stored_point(store, "h7", "flip", 1.0)[2].values()
        if path.parent.name == "data" and "counts" in path.name:
            assert path.name in caplog.text
        with Writer(store, PLAN):
            pass
        assert without_commits(store) == without_commits(original[0])


@pytest.mark.parametrize("harm", HARMS.values(), ids=HARMS)
def test_a_run_with_no_work_rebuilds_the_view(original, store, harm):
    for path in files(store):
        if "truth" not in path.parts and (path.name != "zarr.json" or path.parent.name == "frames"):
            harm(path)
    xr.testing.assert_identical(open_store(store), original[1])
    run(store, PLAN)
    assert without_commits(store) == without_commits(original[0])
    harm(store / "zarr.json")
    run(store, PLAN)
    assert without_commits(store) == without_commits(original[0])


def test_a_lost_chunk_of_the_view_does_not_read_as_zero(store):
    for name in ("frame_errors", "ber", "status"):
        (store / name / "c.0.0.0").unlink()
    view = xr.open_zarr(store, consolidated=False, chunks=None)
    assert (view["frame_errors"] == -1).all()
    assert view["ber"].isnull().all()
    assert set(view["status"].values.flat) == {"lost"}


@pytest.mark.parametrize("harm", ["emptied", "flipped"])
def test_a_damaged_chunk_of_the_view_does_not_read_at_all(store, harm):
    HARMS[harm](store / "frame_errors" / "c.0.0.0")
    with pytest.raises(RuntimeError, match="Zstd"):
        xr.open_zarr(store, consolidated=False, chunks=None)["frame_errors"].load()


@pytest.mark.parametrize("harm", HARMS.values(), ids=HARMS)
@pytest.mark.parametrize("pattern", ["*-counts-*", "*-catalog-*", "commits/*"])
def test_losing_both_copies_is_reported(store, pattern, harm):
    for path in files(store, pattern):
        harm(path)
    assert_refused(store, r"the store is damaged: .*truth/.* (missing|damaged)")


def test_a_view_without_its_truth_is_reported(store):
    shutil.rmtree(store / "truth")
    assert_refused(store, "the store is damaged")


def test_lost_failures_are_reported_and_stop_no_run(store, caplog):
    for path in files(store, "*-failures-*"):
        path.unlink()
    longer = make_plan(values=[1.0, 3.0], frames=30)
    with Writer(store, longer) as writer:
        advance(writer, longer, longer.points[1], 30)
    assert "-failures-" in caplog.text
    dataset = open_store(store)
    assert_true_counts(dataset.sel(ebn0_db=[3.0]), longer)
    assert_true_counts(dataset.drop_dims("failure"), PLAN)
    with pytest.raises(InputError, match=r"-failures-.* is missing"):
        dataset["failure_frame"].load()


def test_a_lost_matrix_is_reported_and_restored_from_the_sweep(store):
    for path in files(store, "*-definition-*"):
        flip_a_bit(path)
    with pytest.raises(InputError, match=r"-definition-.* is damaged"):
        stored_point(store, "h7", "flip", 1.0)
    run(store, PLAN)
    assert [path.read_bytes() for path in files(store, "*-definition-*")] == [MATRIX, MATRIX]


@pytest.mark.parametrize("pattern", ["commits/*", "data/*-counts-*"])
def test_a_killed_runs_damaged_checkpoint_gives_way_to_the_one_before(tmp_path, pattern, caplog, monkeypatch):
    monkeypatch.setattr("eccsim.store.lease.LEASE", 1e6)
    with Writer(tmp_path / "live", PLAN) as writer:
        for _ in range(2):
            advance(writer, PLAN, PLAN.points[0], 5)
            writer.checkpoint()
        store = shutil.copytree(tmp_path / "live", tmp_path / "killed")
    flip_a_bit(files(store, pattern)[-1])
    assert open_store(store)["frames"].sum() == 5
    assert "using the checkpoint before it" in caplog.text
    resumed = run(store, PLAN)
    assert (resumed["frames"] == 20).all()
    assert_true_counts(resumed, PLAN)


@pytest.mark.parametrize(
    "name", ["notes.txt", "truth", "truth/notes.txt", "truth/zarr.json", "frames/c.0.0.0"]
)
def test_a_foreign_folder_is_left_alone(tmp_path, name):
    (tmp_path / "store" / name).parent.mkdir(parents=True)
    (tmp_path / "store" / name).write_text("{}")
    assert_refused(tmp_path / "store", "not an eccsim store")


def test_someone_elses_zarr_store_or_file_is_left_alone(tmp_path):
    xr.Dataset({"frames": ("x", [1])}, attrs={"format_version": 1}).to_zarr(
        tmp_path / "a", consolidated=False
    )
    assert_refused(tmp_path / "a", "not an eccsim store")
    (tmp_path / "b").write_text("results")
    assert_refused(tmp_path / "b", "not a folder")


def test_a_users_files_inside_a_store_are_kept(store):
    extras = [store / name for name in ("notes.txt", "code_notes", "truth/data/notes", "truth/commits/notes")]
    for path in extras:
        path.write_text("mine")
    run(store, make_plan(frames=30))
    assert [path.read_text() for path in extras] == ["mine"] * 4


def rewrite_commits(store, change):
    for path in files(store, "commits/*"):
        path.write_bytes(change(Commit.from_bytes(path.read_bytes())).to_bytes())


@pytest.mark.parametrize("place", ["zarr.json", "truth/zarr.json", "commits"])
def test_a_newer_format_is_refused_by_name(store, place):
    if place == "commits":
        rewrite_commits(store, lambda commit: replace(commit, format_version=3))
    else:
        metadata = json.loads((store / place).read_text())
        metadata["attributes"]["format_version"] = 3
        (store / place).write_text(json.dumps(metadata))
    assert_refused(store, "has format version 3, and this eccsim knows only format versions up to 2")


def test_a_commit_cannot_name_a_file_outside_the_store(store):
    (catalog,) = files(store, "data/*-catalog-*")
    shutil.copy(catalog, store.parent)
    outside = f"../../../{catalog.name}"
    rewrite_commits(store, lambda commit: replace(commit, contents=replace(commit.contents, catalog=outside)))
    assert_refused(store, "is damaged")


@pytest.mark.parametrize(
    "record",
    [b"[]", b'[0,"fine",[0,0,0,0,0,0,0,{}],[],""]', b'[0,"done",[1,-1,4,0,0,0,0,{}],[],""]', b"[" * 10**5],
    ids=["short", "status", "negative", "deep"],
)
def test_nonsense_with_a_right_checksum_is_damage(store, record):
    name = data_name(1, "counts", record)
    (store / "truth/data" / name).write_bytes(record)
    rewrite_commits(store, lambda commit: replace(commit, contents=replace(commit.contents, counts=(name,))))
    assert_refused(store, "is damaged")


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links")
@pytest.mark.parametrize("name", ["frames", "frames/c.0.0.0", "truth", "truth/data", "truth/staging"])
def test_nothing_is_written_through_a_link(store, tmp_path, name):
    (tmp_path / "outside").mkdir()
    (store / name).symlink_to((store / name).rename(tmp_path / "outside" / "target"))
    before = tree(tmp_path / "outside")
    if name == "frames/c.0.0.0":
        assert (run(store, make_plan(frames=30))["frames"] == 30).all()
    else:
        with pytest.raises(InputError, match=f"{name} is a link"):
            run(store, make_plan(frames=30))
    assert tree(tmp_path / "outside") == before

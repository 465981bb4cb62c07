import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

import eccsim
from eccsim.cli.main import app
from eccsim.errors import InputError, RunError
from eccsim.plan.counts import Counts, Progress, Span
from eccsim.store.journal import Journal
from eccsim.store.reader import preview, stored_point
from eccsim.store.writer import Writer
from tests.store.plans import (
    EDITED,
    advance,
    assert_view_is_current,
    code,
    decoder,
    make_plan,
    run,
    shorten_view,
    tree,
)

RELEASED = Path(__file__).parent / "format-1"
CODES = [code(), code("other", matrix=EDITED)]
DECODERS = [decoder("five", iterations=5), decoder("nine", iterations=9)]
WHOLE = make_plan(CODES, DECODERS, [1.0, 2.0, 3.0])


@pytest.fixture
def made(tmp_path, monkeypatch):
    shorten_view(monkeypatch, "frames")

    def make(*plans):
        stores = [tmp_path / f"{number}.zarr" for number in range(len(plans))]
        for store, plan in zip(stores, plans, strict=True):
            run(store, plan)
        return stores

    return make


@pytest.mark.parametrize(
    "halves",
    [
        [make_plan([one], DECODERS, [1.0, 2.0, 3.0]) for one in CODES],
        [make_plan(CODES, DECODERS, values) for values in ([2.0, 3.0], [1.0, 2.0])],
        [
            make_plan(CODES, DECODERS, [1.0, 2.0, 3.0], frames=10),
            WHOLE,
            make_plan(CODES[1:], DECODERS, frames=10),
        ],
        [
            make_plan(CODES, DECODERS),
            make_plan([replace(c, label=f"my {c.label}") for c in CODES], DECODERS, [3.0]),
        ],
    ],
    ids=["by code", "overlapping on the axis", "shorter and longer", "under other names"],
)
def test_the_parts_merged_equal_the_whole(made, tmp_path, halves):
    whole, *parts = made(WHOLE, *halves)
    before = [tree(part) for part in parts]
    xr.testing.assert_identical(eccsim.merge(parts, tmp_path / "new"), eccsim.open(whole))
    assert [tree(part) for part in parts] == before
    assert stored_point(tmp_path / "new", "other", "nine", 3) == stored_point(whole, "other", "nine", 3)


def test_a_part_of_a_store_resumes_and_has_nothing_of_the_rest(made, tmp_path):
    wanted = make_plan(CODES[:1], DECODERS[1:], [1.0, 3.0])
    whole, part = made(WHOLE, wanted)
    filters = ["--code", "h7", "--where", "iterations=9", "--where", "ebn0_db=1", "--where", "ebn0_db=3"]
    result = CliRunner().invoke(app, ["merge", str(whole), "-o", str(tmp_path / "new"), *filters])
    assert (result.exit_code, result.stderr) == (0, f"{tmp_path / 'new'} has 2 points, with 40 frames.\n")
    xr.testing.assert_identical(eccsim.open(tmp_path / "new"), eccsim.open(part))
    assert EDITED not in tree(tmp_path / "new").values()
    same = eccsim.merge(
        whole, tmp_path / "same", code="h7", where={"iterations": 9, "ebn0_db": np.array([1, 3])}
    )
    xr.testing.assert_identical(same, eccsim.open(part))
    xr.testing.assert_identical(run(tmp_path / "new", WHOLE), eccsim.open(whole))


@pytest.mark.parametrize(
    ("other", "reason"),
    [
        (make_plan(seed=2), r"seed is 1 in \S+0.zarr and 2 in \S+1.zarr, so they are independent"),
        (
            make_plan(channel="bsc", axis="p", seed=2),
            r'channel is "awgn" in \S+0.zarr and "bsc" in \S+1.zarr',
        ),
        (
            make_plan([code(matrix=EDITED)]),
            r'code "h7" has one definition in \S+0.zarr and another in \S+1.zarr',
        ),
        (make_plan(decoders=[decoder(scale=2)]), r"scale is not set in \S+0.zarr and 2 in \S+1.zarr"),
    ],
)
def test_what_cannot_be_mixed_is_refused_naming_both(made, tmp_path, other, reason):
    with pytest.raises(InputError, match=reason):
        eccsim.merge(made(make_plan(), other), tmp_path / "new")
    assert not (tmp_path / "new").exists()


def test_the_same_frames_with_other_errors_are_refused(made, tmp_path):
    (store,), plan = made(make_plan()), make_plan()
    with Writer(tmp_path / "odd", plan) as writer:
        writer.update(plan.points[0], Progress(Counts(5, 1, 20, 1, 1)), np.array([[0, 1]]))
    with pytest.raises(InputError, match="ebn0_db = 1: the same frames have other errors"):
        eccsim.merge([store, tmp_path / "odd"], tmp_path / "new")


def test_the_output_is_new_and_outside_the_inputs(made, tmp_path):
    one, other = made(make_plan(), make_plan())
    (tmp_path / "link").symlink_to(one)
    before = tree(one), tree(other)
    for output, reason in [(one, "would change"), (tmp_path / "link/in", "would change"), (other, "already")]:
        with pytest.raises(InputError, match=reason):
            eccsim.merge([one], output)
    assert (tree(one), tree(other)) == before


def test_a_store_in_use_gives_its_checkpoint_with_the_ranges_past_a_gap(made, tmp_path):
    (short,), plan = made(make_plan()), make_plan(frames=100)
    stale, useful = Span(15, Counts(10, bits=40)), Span(50, Counts(10, bits=40))
    with Writer(tmp_path / "busy", plan) as writer:
        advance(writer, plan, plan.points[0], 10)
        advance(writer, plan, plan.points[1], 30)
        writer.update(plan.points[0], replace(writer.progress(plan.points[0]), ahead=(stale, useful)))
        writer.checkpoint()
        assert eccsim.merge([tmp_path / "busy", short], tmp_path / "new")[
            "frames"
        ].values.ravel().tolist() == [20, 30]
    assert preview(tmp_path / "new", plan)[plan.points[0].key].ahead == (useful,)


def test_a_merge_that_is_cut_short_leaves_no_half_and_can_be_made_again(made, tmp_path, monkeypatch):
    (store,) = made(WHOLE)

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Journal, "commit", full_disk)
        with pytest.raises(RunError, match="No space"):
            eccsim.merge(store, tmp_path / "new")
    with pytest.raises(InputError, match="no checkpoint yet"):
        eccsim.open(tmp_path / "new")
    xr.testing.assert_identical(eccsim.merge(store, tmp_path / "new"), eccsim.open(store))


def test_a_released_store_and_a_new_one_equal_the_whole(tmp_path):
    old = shutil.copytree(RELEASED / "store.zarr", tmp_path / "old.zarr")
    for name, values in (("half", "[1, 2]"), ("whole", "[1, 2, 4]")):
        sweep = tmp_path / f"{name}.toml"
        sweep.write_text((RELEASED / "sweep.toml").read_text().replace("[1, 4]", values))
        whole = eccsim.run(sweep, tmp_path / name, workers=1, progress=False)
    both = eccsim.merge([old, tmp_path / "half"], tmp_path / "both")
    assert tree(old) == tree(RELEASED / "store.zarr")
    assert_view_is_current(tmp_path / "both")
    xr.testing.assert_identical(*(d.drop_vars("seconds").sel(ebn0_db=[1, 2]) for d in (both, whole)))
    uncounted = [name for name in whole if name.startswith(("seconds", "undetected", "uer", "ml_"))]
    xr.testing.assert_identical(both.drop_vars(uncounted), whole.drop_vars(uncounted))
    assert (both["undetected_errors"].sel(ebn0_db=4) == -1).all()

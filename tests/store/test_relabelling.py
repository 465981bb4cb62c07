"""A point is known by its definitions, and only `replaced` lets a label change its meaning."""

import shutil
from dataclasses import replace

import pytest
import xarray as xr

from eccsim.errors import InputError
from eccsim.store.reader import open_planned, open_store, preview
from eccsim.store.writer import Writer
from tests.store.plans import (
    EDITED,
    assert_true_counts,
    code,
    decoder,
    finish,
    make_plan,
    run,
    shorten_view,
    tree,
)

SHORT, LONG = decoder("a", iterations=5), decoder("b", iterations=50)


@pytest.fixture(autouse=True)
def _short_view(monkeypatch):
    shorten_view(monkeypatch, "frames")


@pytest.fixture
def store(tmp_path):
    """SHORT has 20 frames a point, and LONG has 40."""
    run(tmp_path / "store", make_plan(decoders=[SHORT]))
    run(tmp_path / "store", make_plan(decoders=[LONG], frames=40))
    return tmp_path / "store"


def named(entry, label):
    return replace(entry, label=label)


def opened(store, plan):
    """The frames of each decoder, once a run has begun but done nothing, and what it has said."""
    news = []
    with Writer(store, plan, news.append):
        pass
    dataset = open_store(store).load()
    assert_true_counts(dataset, plan)
    return dataset["frames"].max(["code", "ebn0_db"]).to_series().to_dict(), news


@pytest.mark.parametrize(
    ("decoders", "frames"),
    [
        (
            [named(SHORT, "a(iterations=5)"), decoder("a(iterations=9)", iterations=9)],
            {"a(iterations=5)": 20, "a(iterations=9)": 0, "b": 40},
        ),
        ([named(SHORT, "b"), named(LONG, "a")], {"b": 20, "a": 40}),
        ([named(SHORT, "old"), decoder("a", iterations=9)], {"old": 20, "a": 0, "b": 40}),
        ([SHORT, named(SHORT, "twin")], {"a": 20, "twin": 20, "b": 40}),
        ([named(LONG, "one"), named(LONG, "two")], {"a": 20, "one": 40, "two": 40}),
    ],
    ids=["into a grid", "swapped", "its label reused", "a twin", "renamed to twins"],
)
def test_counts_follow_their_definition(store, decoders, frames):
    assert opened(store, make_plan(decoders=decoders))[0] == frames


def test_a_renamed_code_keeps_its_failed_frames_even_for_an_open_dataset(store):
    lazy, before = open_store(store), open_store(store).load()
    _, news = opened(store, make_plan([code("hamming")], [SHORT, LONG]))
    assert news == ['The code "h7" of the store takes the label "hamming", and keeps its counts.']
    xr.testing.assert_equal(open_store(store).drop_vars("code"), before.drop_vars("code"))
    xr.testing.assert_identical(lazy.load(), before)


def test_twins_of_one_plan_are_run_once_and_both_filled(tmp_path):
    plan = make_plan([code(), code("again")], [SHORT, LONG, named(SHORT, "twin")])
    with Writer(tmp_path / "once", plan) as writer:
        distinct = writer.without_twins()
        finish(writer, distinct)
    assert distinct == make_plan(decoders=[SHORT, LONG])
    xr.testing.assert_identical(open_store(tmp_path / "once"), run(tmp_path / "each", plan))


def test_a_run_shows_its_own_points_in_its_own_order(store):
    plan = make_plan(decoders=[decoder("c"), LONG], values=[2.0])
    run(store, plan)
    assert open_planned(store, plan)["frames"].to_series().to_dict() == {
        ("h7", "c", 2): 20,
        ("h7", "b", 2): 40,
    }


def test_replacing_says_what_it_drops_and_a_second_time_drops_nothing(store):
    changed = make_plan(decoders=[decoder("a", iterations=6)], values=[1.0], frames=10)
    with pytest.raises(InputError, match="--replace a,"):
        preview(store, changed)
    changed, before = replace(changed, replaced=("a",)), tree(store)
    assert preview(store, changed) == {}
    assert tree(store) == before
    dropped = (
        'Replacing the decoder "a" drops 40 frames of 2 points: '
        "iterations is 5 in the store and 6 in the sweep."
    )
    assert opened(store, changed) == ({"a": 0, "b": 40}, [dropped])
    run(store, changed)
    frames, (news,) = opened(store, changed)
    assert frames == {"a": 10, "b": 40}
    assert "drops nothing" in news


def test_replacing_takes_a_grid_by_its_name_and_no_other_label(tmp_path):
    def plan(scale, replaced):
        grid = [decoder(f"soft(t={t})", t=t, scale=scale) for t in (1, 2)]
        return replace(make_plan(decoders=[*grid, decoder("softer", scale=scale)]), replaced=replaced)

    run(tmp_path, plan(1, ()))
    with pytest.raises(InputError, match='"softer" has another definition'):
        preview(tmp_path, plan(2, ("soft",)))
    with pytest.raises(InputError, match=r'cannot replace "softre".* did you mean "softer"'):
        preview(tmp_path, plan(2, ("softre",)))
    assert preview(tmp_path, plan(2, ("soft", "softer"))) == {}


def test_a_kill_at_any_write_of_a_replacement_leaves_the_old_or_the_new(store, tmp_path, monkeypatch):
    from eccsim.store.local import LocalBackend

    plan = replace(make_plan([code(matrix=EDITED)], [SHORT], frames=10), replaced=("h7",))
    images = []

    def photographed(write):
        def method(backend, *arguments):
            images.append(shutil.copytree(store, tmp_path / f"image{len(images)}"))
            return write(backend, *arguments)

        return method

    old = open_store(store).load()
    with monkeypatch.context() as patch:
        for name in ("create", "replace", "delete"):
            patch.setattr(LocalBackend, name, photographed(getattr(LocalBackend, name)))
        new = run(store, plan)
    seen = set()
    for image in images:
        found = open_store(image).load()
        seen.add(is_old := found["code_matrix"].item() == old["code_matrix"].item())
        assert found.identical(old) if is_old else found["frames"].max() <= 10
        xr.testing.assert_identical(run(image, plan), new)
    assert seen == {True, False}

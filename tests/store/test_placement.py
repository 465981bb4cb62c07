"""A Dataset that plain xarray opened earlier reads the right numbers or none."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from eccsim.store.placement import next_chunk
from eccsim.store.writer import Writer
from eccsim.sweep import loading
from tests.store.plans import assert_view_is_current, decoder, make_plan, run

SOFT, HARD = decoder("soft", input="soft"), decoder("hard", input="hard")


def plain(store):
    return xr.open_zarr(store, consolidated=False, chunks=None)


def test_entries_keep_their_places_when_they_are_swapped_renamed_or_added_to(tmp_path):
    run(tmp_path, make_plan(decoders=[SOFT]))
    run(tmp_path, make_plan(decoders=[HARD], frames=30))
    early = plain(tmp_path)
    decoders = [decoder("first"), replace(HARD, label="bits"), SOFT]
    latest = run(tmp_path, make_plan(decoders=decoders, values=[1.0, 2.0, 3.0], frames=10))
    assert early["frames"].sel(code="h7").to_pandas().T.to_dict("list") == {
        "soft": [20, 20],
        "hard": [30, 30],
    }
    assert early["decoder_input"].values.tolist() == ["soft", "hard"]
    assert assert_view_is_current(tmp_path)["decoder"].values.tolist() == ["soft", "bits", "first"]
    assert latest["decoder"].values.tolist() == ["first", "bits", "soft"]


@pytest.mark.parametrize(
    "plan",
    [
        make_plan(decoders=[SOFT], values=[0.5]),
        replace(make_plan(decoders=[decoder("soft", input="other")], values=[3.0, 4.0]), replaced=("soft",)),
    ],
    ids=["a value within the axis", "a replacement of the same shape"],
)
def test_where_positions_must_move_an_open_dataset_fails(tmp_path, plan):
    run(tmp_path, make_plan(decoders=[SOFT]))
    early = plain(tmp_path)
    run(tmp_path, plan)
    for name in ("frames", "fer", "status"):
        with pytest.raises(ValueError, match="reshape"):
            early[name].load()
    assert assert_view_is_current(tmp_path).indexes["ebn0_db"].is_monotonic_increasing


def test_a_released_store_keeps_its_places_too(tmp_path):
    fixture = Path(__file__).parent / "format-1"
    store = shutil.copytree(fixture / "store.zarr", tmp_path / "old.zarr")
    early, plan = plain(store), loading.make_plan(fixture / "sweep.toml")
    with Writer(store, replace(plan, points=plan.points[::-1])):
        pass
    names = ["frames", "fer", "status"]
    xr.testing.assert_equal(early[names], plain(fixture / "store.zarr")[names])


@settings(max_examples=60)
@given(st.lists(st.tuples(*[st.lists(st.integers(0, 2), min_size=1, max_size=40)] * 3), max_size=6))
def test_chunks_of_one_size_agree_on_every_position(history):
    chunk, before, by_size = (0, 0, 0), ([], [], []), {}
    for after in history:
        chunk, before = next_chunk(chunk, before, after), after
        assert all(side >= len(meanings) for side, meanings in zip(chunk, after, strict=True))
        shape, first = by_size.setdefault(chunk[0] * chunk[1] * chunk[2], (chunk, after))
        assert shape == chunk
        assert all(new[: len(old)] == old for old, new in zip(first, after, strict=True))

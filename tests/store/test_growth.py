import re
from dataclasses import replace

import pytest
import xarray as xr

from eccsim.errors import InputError
from eccsim.plan.counts import Counts, Progress, Span
from eccsim.plan.stop import StopRule
from eccsim.store.reader import open_store, preview
from eccsim.store.writer import Writer
from tests.store.plans import EDITED, MATRIX, assert_view_is_current, code, decoder, make_plan, run, tree

OWN = decoder("own", "own:Decoder", {"own.py": MATRIX, "tables.py": MATRIX})
DECODERS = [decoder(iterations=25), OWN]
PLAN = make_plan(decoders=DECODERS)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    path = tmp_path_factory.mktemp("growth")
    run(path, PLAN)
    return path


def test_growth_in_steps_equals_one_go(tmp_path):
    codes, decoders = (
        [code("first", matrix=EDITED, seed=3), code()],
        [decoder("zeroth", scale=0.5), decoder()],
    )
    steps = [
        make_plan(),
        make_plan(values=[0.5, 1.5]),
        make_plan(codes[:1], decoders[:1], values=[1.0]),
        make_plan(codes, decoders, values=[0.5, 1.0, 1.5, 2.0], frames=40),
    ]
    for plan in steps:
        grown = run(tmp_path / "grown", plan)
    xr.testing.assert_identical(grown, run(tmp_path / "fresh", steps[-1]))
    assert_view_is_current(tmp_path / "grown")


def test_a_smaller_sweep_with_a_looser_rule_deletes_nothing(tmp_path):
    before = run(tmp_path, PLAN)
    xr.testing.assert_identical(run(tmp_path, make_plan(decoders=[OWN], values=[2.0], frames=5)), before)


def test_status_follows_the_latest_rule_from_the_start_of_a_run(tmp_path):
    run(tmp_path, make_plan(values=[1.0, 2.0, 3.0]))
    for stop, expected in [
        (StopRule(frame_errors=6, max_frames=100), ["done", "partial", "done"]),
        (StopRule(frame_errors=6, max_frames=20), ["done", "capped", "done"]),
    ]:
        with Writer(tmp_path, make_plan(values=[1.0, 2.0], stop=stop)):
            assert open_store(tmp_path)["status"].values.ravel().tolist() == expected


def with_decoder(changed):
    return make_plan(decoders=[changed])


@pytest.mark.parametrize(
    ("plan", "difference"),
    [
        (make_plan(seed=2), "seed is 1 in the store and 2 in the sweep"),
        (make_plan(channel="bsc", axis="p"), 'channel is "awgn" in the store and "bsc" in the sweep'),
        (make_plan(axis="esn0_db"), 'axis is "ebn0_db" in the store and "esn0_db"'),
        (make_plan(source="zeros"), 'source is "random" in the store and "zeros"'),
        (make_plan(count="codeword"), 'count is "message" in the store and "codeword"'),
        (make_plan(estimator="importance"), 'estimator is "monte-carlo" in the store and "importance"'),
        (make_plan(stream_version=99), "in the store and 99 in the sweep"),
        (
            make_plan([code(matrix=EDITED)]),
            'code "h7" has another definition in the store: the contents of "matrix"',
        ),
        (make_plan([code(kind="linear")]), 'type is "ldpc" in the store and "linear"'),
        (make_plan([replace(code(), rate=0.5)]), "and 0.5 in the sweep"),
        (with_decoder(decoder(iterations=9)), "iterations is 25 in the store and 9 in the sweep"),
        (with_decoder(decoder(iterations=25, scale=1)), "scale is not set in the store and 1"),
        (
            with_decoder(decoder("own", "own:Decoder", {"own.py": MATRIX, "tables.py": EDITED})),
            'in the store: the contents of "tables.py" differ;',
        ),
        (with_decoder(decoder("own", "own:Decoder", {"own.py": MATRIX})), '"tables.py" is only in the store'),
        (
            with_decoder(replace(OWN, definition=replace(OWN.definition, digest="0"))),
            "source code has changed",
        ),
    ],
)
def test_another_experiment_is_refused_by_name_and_the_store_untouched(store, plan, difference):
    before = tree(store), [path.stat().st_mtime_ns for path in sorted(store.rglob("*"))]
    with pytest.raises(InputError, match=re.escape(difference)):
        Writer(store, plan).__enter__()
    with pytest.raises(InputError, match=re.escape(difference)):
        preview(store, plan)
    assert (tree(store), [path.stat().st_mtime_ns for path in sorted(store.rglob("*"))]) == before


def test_a_label_without_frames_may_be_redefined(tmp_path):
    broken = make_plan(
        decoders=[decoder("own", "own:Decoder", {"own.py": EDITED}, typo=1)], values=[1.0, 7.0]
    )
    with Writer(tmp_path / "mended", broken) as writer:
        for point in broken.points:
            writer.update(point, Progress(status="failed", error="NameError"))
    assert (open_store(tmp_path / "mended")["status"] == "failed").all()
    mended = run(tmp_path / "mended", with_decoder(OWN))
    xr.testing.assert_identical(mended, run(tmp_path / "fresh", with_decoder(OWN)))
    assert EDITED not in tree(tmp_path / "mended").values()
    assert not (tmp_path / "mended" / "decoder_typo").exists()


def test_frames_past_a_gap_bind_a_label_too(tmp_path):
    with Writer(tmp_path, PLAN) as writer:
        writer.update(PLAN.points[0], Progress(ahead=(Span(10, Counts(5, bits=20)),)))
    with pytest.raises(InputError, match='decoder "flip" has another definition'):
        preview(tmp_path, with_decoder(decoder(iterations=1)))


def test_a_failed_point_is_tried_again(tmp_path):
    with Writer(tmp_path, PLAN) as writer:
        writer.update(PLAN.points[0], Progress(Counts(5, bits=20), (), "failed", "MemoryError"))
    with Writer(tmp_path, PLAN) as writer:
        assert writer.progress(PLAN.points[0]) == Progress(Counts(5, bits=20), (), "partial")


def test_a_grid_too_large_to_hold_is_refused_before_it_is_made(tmp_path):
    diagonal = [make_plan([code(f"c{i}")], [decoder(f"d{i}")], [i]).points[0] for i in range(300)]
    with pytest.raises(InputError, match="300 codes × 300 decoders × 300 axis values"):
        Writer(tmp_path / "store", replace(PLAN, points=tuple(diagonal))).__enter__()
    assert not tree(tmp_path)

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from eccsim.plan.counts import Counts, Progress, Span
from eccsim.store.reader import open_store
from eccsim.store.records import decode_progress, encode_progress
from eccsim.store.writer import Writer
from tests.store.plans import advance, assert_true_counts, make_plan

texts = st.sampled_from(["", "weight", 'two\nlines\r\u2028"é"', "\udc80"])
counters = st.integers(0, 2**62)
sums = st.builds(
    lambda top, shift: Fraction(top, 2**shift), st.integers(-(2**300), 2**300), st.integers(0, 20_000)
)
counts = st.builds(
    Counts, *[counters] * 4, st.integers(0, 2**90), counters, st.dictionaries(texts, sums, max_size=2)
)


@settings(max_examples=40)
@given(counts, st.lists(st.builds(Span, counters, counts), max_size=2), texts)
def test_any_progress_goes_there_and_back(counted, ahead, error):
    progress = Progress(counted, tuple(ahead), "failed", error)
    lines = encode_progress(3, progress) + encode_progress(4, Progress())
    assert decode_progress(lines) == {3: progress, 4: Progress()}


def test_a_sum_that_would_be_rounded_is_refused():
    with pytest.raises(ValueError, match="1/3"):
        encode_progress(0, Progress(Counts(sums={"weight": Fraction(1, 3)})))


def test_counters_resume_exactly_past_31_32_and_53_bits(tmp_path):
    plan = make_plan(values=[1.0], frames=2**60)
    (point,) = plan.points
    for size in (2**31 - 1, 2**32 - 1, 2**53 - 1):
        with Writer(tmp_path, plan) as writer:
            counted = Counts(size, size, size, size, size**2, size, {"weight": Fraction(size, 2**2000)})
            writer.update(point, Progress(counted, (), "partial"))
        with Writer(tmp_path, plan) as writer:
            assert writer.progress(point).counted == counted
            writer.update(point, Progress(counted + Counts(2, 2, 2, 2, 2), (), "partial"))
        for dataset in (open_store(tmp_path), xr.open_zarr(tmp_path, consolidated=False, chunks=None)):
            for name in ("frames", "frame_errors", "bits", "bit_errors"):
                assert dataset[name].values.item() == size + 2
            assert dataset["bit_errors_squared"].values.item() == pytest.approx(size**2 + 2, rel=1e-15)


def test_ranges_past_a_gap_are_kept_but_not_counted(tmp_path):
    plan = make_plan(values=[1.0], frames=10**6)
    (point,) = plan.points
    failures = np.column_stack([np.arange(5000, 5600), np.ones(600, int)])
    near = Span(5000, Counts(600, 600, 2400, 600, 600, seconds=1.5), failures)
    far = replace(near, first=7000, failures=failures + np.array([2000, 0]))
    with Writer(tmp_path, plan) as writer:
        advance(writer, plan, point, 30)
        writer.update(point, replace(writer.progress(point), ahead=(near, far)))
    dataset = open_store(tmp_path)
    assert dataset["frames"].item() == 30
    assert_true_counts(dataset, plan)
    with Writer(tmp_path, plan) as writer:
        ahead = writer.progress(point).ahead
    assert ahead == (near, far)
    assert ahead[0].counts.seconds == 1.5
    assert ahead[0].failures.tolist() == near.failures.tolist()
    assert ahead[1].failures.tolist() == far.failures[: 1000 - 10 - 600].tolist()


def test_counted_frames_never_shrink(tmp_path):
    plan = make_plan()
    with Writer(tmp_path, plan) as writer:
        advance(writer, plan, plan.points[0], 10)
        with pytest.raises(ValueError, match="shrink"):
            writer.update(plan.points[0], Progress(Counts(9)))

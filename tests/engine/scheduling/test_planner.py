"""Whatever happens to the chunks, the planner arrives at the sequential answer."""

import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eccsim import limits
from eccsim.engine.scheduling.planner import FATAL_DEATHS, SUSPECT_DEATHS, WINDOWS_AHEAD, Planner
from eccsim.plan.counts import Progress
from eccsim.plan.stop import StopRule
from tests.engine.toy import Frames, nothing_stored, toy_plan

rules = st.one_of(
    st.integers(1, 600).map(lambda frames: StopRule(min_frames=frames, max_frames=frames)),
    st.builds(
        StopRule,
        frame_errors=st.integers(0, 40),
        bit_errors=st.sampled_from([0, 0, 1, 30, 120]),
        min_frames=st.sampled_from([0, 0, 1, 100, 333]),
        relative_error=st.sampled_from([None, None, None, 0.25, 0.6]),
        max_frames=st.integers(1, 900),
        max_bits=st.none() | st.integers(1, 9000),
    ),
)


class World:
    """A store, and workers that are as unreliable as workers can be."""

    def __init__(self, fers, seed):
        self.fers = fers
        self.frames = [Frames(fer, seed + i, failures=1200) for i, fer in enumerate(fers)]
        self.random = random.Random(seed)
        self.stored = {fer: Progress() for fer in fers}
        self.failures = {fer: [] for fer in fers}

    def save(self, planner):
        for point, progress, failures in planner.changes():
            assert progress.counted.frames >= self.stored[point.value].counted.frames
            edges = [progress.counted.frames, *(e for span in progress.ahead for e in (span.first, span.end))]
            assert edges == sorted(edges)
            self.stored[point.value] = progress
            self.failures[point.value] += failures.tolist()

    def start(self, stop):
        chunk_frames = self.random.choice([None, None, 3, 17, 64, 250])
        planner = Planner(toy_plan(stop, self.fers), lambda point: self.stored[point.value], chunk_frames)
        planner.resize(4, self.random.choice([1, 3, 12]))
        return planner

    def run(self, stop, steps=100_000):
        planner, out, old = self.start(stop), [], []
        for _ in range(steps):
            if not planner.open:
                break
            while (chunk := planner.take()) is not None:
                out.append(chunk)
            awaited = {chunk for chunk in out if planner.awaits(chunk)}
            assert 0 < len(awaited) <= planner.window
            chunk = out.pop(self.random.randrange(len(out)))
            old.append(chunk)
            event = self.random.choices(
                ["finish", "lose", "repeat", "late", "save", "kill"], [20, 3, 2, 3, 4, 1]
            )[0]
            if event == "lose":
                planner.lose(chunk)
            elif event == "repeat":
                planner.repeat(chunk)
                out.append(chunk)
            elif event == "kill":
                planner, out = self.start(stop), []
            else:
                for result in [chunk, self.random.choice(old)] if event == "late" else [chunk]:
                    # A worker may return fewer frames than it was asked for.
                    ran = replace(result, frames=min(result.frames, self.random.choice([40, 999, 999])))
                    planner.finish(result, self.frames[result.point].run(ran))
                if event == "save":
                    self.save(planner)
        self.save(planner)

    def check(self, stop, starts):
        for fer, frames, start in zip(self.fers, self.frames, starts, strict=True):
            counted, status = frames.sequential(stop, start)
            assert (self.stored[fer].counted, self.stored[fer].status) == (counted, status)
            assert self.failures[fer] == frames.span(0, counted.frames).failures.tolist()


worlds = st.builds(
    World,
    st.lists(st.sampled_from([0, 0.01, 0.1, 0.5, 1]), min_size=1, max_size=3, unique=True),
    st.integers(0, 2**32),
)


@settings(max_examples=200)
@given(worlds, rules)
def test_any_order_duplicates_losses_and_restarts_give_the_sequential_answer(world, stop):
    world.run(stop)
    world.check(stop, [0] * len(world.fers))


@settings(max_examples=200)
@given(worlds, rules, st.integers(1, 40), rules)
def test_another_rule_goes_on_from_whatever_an_interrupted_run_left(world, earlier, steps, stop):
    world.run(earlier, steps)
    starts = [world.stored[fer].counted.frames for fer in world.fers]
    world.run(stop)
    world.check(stop, starts)


def test_only_the_first_failed_frames_are_reported():
    world, stop = World([1], seed=0), StopRule(frame_errors=1100, max_frames=2000)
    world.run(stop)
    assert [frame for frame, _ in world.failures[1]] == list(range(limits.RECORDED_FAILURES))


def started(stop, values=(0.1,), window=4, chunk_frames=100, stored=nothing_stored, **options):
    planner = Planner(toy_plan(stop, values, **options), stored, chunk_frames)
    planner.resize(window, window)
    return planner


def drain(planner):
    return list(iter(planner.take, None))


def test_a_chunk_with_the_exact_budget_is_not_run_again():
    planner, frames = started(StopRule(frame_errors=3)), Frames(0.5, seed=1)
    (chunk,) = drain(planner)
    planner.finish(chunk, frames.run(chunk))
    assert not planner.open
    assert planner.tracks[0].ledger.counted.frames == frames.failed[2] + 1


def test_the_overshooting_chunk_runs_again_with_what_is_missing():
    planner, frames = started(StopRule(frame_errors=150, min_frames=120)), Frames(1, seed=1)
    first, second = drain(planner)
    planner.finish(second, frames.run(second))
    planner.finish(first, frames.run(first))
    (again,) = drain(planner)
    assert (again.first, again.budget.frame_errors) == (100, 50)


def test_a_range_past_a_gap_is_kept_but_not_counted_or_run_again():
    stop, frames = StopRule(min_frames=300, max_frames=300), Frames(0.1, seed=1)
    planner = started(stop)
    _, second, _ = drain(planner)
    planner.finish(second, frames.run(second))
    ((_, progress, failures),) = planner.changes()
    assert (progress.counted.frames, len(failures), progress.ahead) == (0, 0, (frames.span(100, 200),))
    assert [chunk.first for chunk in drain(started(stop, stored=lambda point: progress))] == [0, 200]


def test_a_looser_rule_keeps_ranges_past_a_gap():
    frames = Frames(0.5, seed=1)
    stored = Progress(frames.span(0, 100).counts, (frames.span(200, 300),), "partial")
    planner = started(StopRule(frame_errors=5), stored=lambda point: stored)
    ((_, progress, _),) = planner.changes()
    assert progress == Progress(stored.counted, stored.ahead, "done")
    assert planner.take() is None


@pytest.mark.parametrize("start", [2**31 - 30, 2**32 - 30, 2**53 - 30])
def test_frame_numbers_stay_exact_past_the_usual_overflows(start):
    frames, stop = Frames(0, seed=0), StopRule(min_frames=start + 777, max_frames=start + 777)
    stored = Progress(frames.span(0, start).counts, status="partial")
    planner = started(stop, chunk_frames=None, stored=lambda point: stored)
    while chunk := planner.take():
        planner.finish(chunk, frames.run(chunk))
    assert planner.tracks[0].ledger.counted == frames.span(0, start + 777).counts


def test_little_piles_up_behind_a_chunk_that_never_returns():
    planner, frames = started(StopRule(min_frames=10**9, max_frames=10**9)), Frames(0, seed=0)
    planner.take()
    while chunk := planner.take():
        planner.finish(chunk, frames.run(chunk))
    assert len(planner.tracks[0].ledger.ahead) == WINDOWS_AHEAD * planner.window - 1


def test_an_exception_fails_its_point_once_the_frames_before_it_are_counted():
    planner, frames = started(StopRule(min_frames=300, max_frames=300)), Frames(0.1, seed=1)
    first, second, _ = drain(planner)
    planner.fail(second, "broken")
    assert planner.open
    planner.finish(first, frames.run(first))
    ((_, progress, _),) = planner.changes()
    assert progress == Progress(frames.span(0, 100).counts, (), "failed", "broken")
    ((_, retried, _),) = started(planner.tracks[0].ledger.stop, stored=lambda point: progress).changes()
    assert (retried.status, retried.error) == ("partial", "")


def test_an_exception_past_the_stop_fails_nothing():
    frames = Frames(0.01, seed=1)
    frames.failed = np.array([150, 151, 152, 153, 154, 155])
    planner = started(StopRule(frame_errors=6))
    probe = planner.take()
    planner.finish(probe, frames.run(probe))
    last, past, *_ = drain(planner)
    planner.fail(past, "broken")
    planner.finish(last, frames.run(last))
    assert planner.tracks[0].ledger.status == "done"


def test_dying_workers_fail_a_point_only_if_it_never_gets_on():
    planner, frames = started(StopRule(frame_errors=10**6), window=1), Frames(0.1, seed=1)
    for _ in range(3):
        for _ in range(FATAL_DEATHS - 1):
            planner.lose(planner.take(), worker_died=True)
        chunk = planner.take()
        planner.finish(chunk, frames.run(chunk))
    for _ in range(FATAL_DEATHS):
        planner.lose(planner.take(), worker_died=True)
    assert planner.tracks[0].ledger.status == "failed"
    assert "frames 300 to 399" in planner.tracks[0].ledger.error


def test_a_suspect_waits_for_an_idle_worker():
    planner = started(StopRule(frame_errors=100))
    for _ in range(SUSPECT_DEATHS):
        planner.lose(planner.take(idle=False), worker_died=True)
    assert planner.take(idle=False) is None
    assert planner.suspects(planner.take(idle=True))


def test_a_worker_keeps_its_pair_but_no_point_is_left_behind():
    planner = started(StopRule(frame_errors=10**6), (0.1, 0.2), window=1, decoders="abc")
    frames, order = Frames(0.1, seed=1), []
    for _ in range(6):
        chunk = planner.take(prepared=("code", "c"))
        planner.finish(chunk, frames.run(chunk))
        order.append(chunk.point)
    assert order == [4, 5, 0, 1, 2, 3]

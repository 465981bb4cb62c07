"""Which points a window runs, and their counts, depend on the sweep alone."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eccsim.engine.progress.run_status import RunStatus
from eccsim.engine.scheduling.window_notes import LISTED, shortened
from eccsim.plan.stop import StopRule
from eccsim.plan.window import Window
from tests.engine.scheduling.window_world import World, waterfall
from tests.engine.toy import BITS

RULE = StopRule(frame_errors=100, max_bits=10**10)
WINDOW = Window("fer", 1e-3, 0.5)

curves = st.one_of(
    st.builds(
        waterfall,
        st.integers(1, 24),
        st.integers(-4, 20),
        st.sampled_from([0.1, 0.4, 3]),
        st.sampled_from([0, 0, 0.03]),
    ),
    st.builds(waterfall, st.just(12), st.integers(0, 9), st.just(0.5)).map(lambda fers: fers[::-1]),
    st.lists(st.sampled_from([0, 0.005, 0.02, 0.1, 0.5, 1]), min_size=1, max_size=10),
)
sweeps = st.lists(curves, min_size=1, max_size=2).map(lambda own: dict(zip("ab", own, strict=False)))
windows = st.builds(
    lambda edges, falls: Window(*edges, falls),
    st.sampled_from(
        [("fer", 0.02, 0.5), ("fer", 0.05, 1), ("fer", 0.03, 0.04), ("ber", 0.01, 0.1), ("ber", 0.02, 1)]
    ),
    st.sampled_from([True, True, False, None]),
)
rules = st.one_of(
    st.integers(1, 300).map(lambda frames: StopRule(min_frames=frames, max_frames=frames)),
    st.builds(
        StopRule,
        frame_errors=st.sampled_from([0, 1, 5, 20, 30]),
        bit_errors=st.sampled_from([0, 0, 1, 60]),
        min_frames=st.sampled_from([1, 1, 100]),
        relative_error=st.sampled_from([None, None, None, 0.4, 0.8]),
        max_frames=st.sampled_from([150, 5000, 5000]),
    ),
)
seeds = st.integers(0, 2**32)


@settings(max_examples=120)
@given(sweeps, rules, windows, seeds)
def test_any_chunks_orders_clusters_and_kills_give_one_outcome(curves, stop, window, seed):
    calm, rough = World(curves, seed), World(curves, seed)
    warnings = calm.run_in_turn(calm.plan(stop, window)).warnings()
    assert rough.run_roughly(rough.plan(stop, window), seed).warnings() == warnings
    assert rough.outcome() == calm.outcome()
    assert {point.status for point in calm.stored.values()} <= {"done", "capped", "skipped"}
    assert {key[1] for key in calm.shown()} == set(curves)

    again = rough.start(rough.plan(stop, window))
    rough.save(again)
    assert (again.open, again.warnings(), rough.outcome()) == (set(), warnings, calm.outcome())


@settings(max_examples=150)
@given(sweeps, rules, windows, seeds)
def test_a_point_has_the_counts_of_a_plain_sweep_unless_it_ends_below_the_window(curves, stop, window, seed):
    world, plain = World(curves, seed), World(curves, seed)
    world.run_in_turn(world.plan(stop, window))
    plain.run_in_turn(plain.plan(stop, None))
    for key, point in world.stored.items():
        assert point.counted.frames <= plain.stored[key].counted.frames
        assert point.counted == world.frames[key].span(0, point.counted.frames).counts
    for key, point in world.shown().items():
        if point != plain.stored[key]:
            assert (point.status, window.side(point.counted)) == ("capped", -1)


@settings(max_examples=80)
@given(sweeps, windows, seeds, st.sampled_from(["widen", "refine", "more errors"]))
def test_a_sweep_that_grows_runs_only_what_is_missing(curves, window, seed, change):
    grown, fresh, stop = World(curves, seed), World(curves, seed), replace(RULE, frame_errors=30)
    earlier = {
        "widen": grown.plan(stop, replace(window, low=min(2 * window.low, window.high))),
        "refine": grown.plan(stop, window, every=2),
        "more errors": grown.plan(replace(stop, frame_errors=6), window),
    }
    grown.run_in_turn(earlier[change])
    for world in grown, fresh:
        world.run_in_turn(world.plan(stop, window))
    assert grown.shown() == fresh.shown()
    assert grown.frames_run == sum(point.counted.frames for point in grown.stored.values())


@pytest.mark.parametrize("falls", [True, False, None], ids=["falling", "rising", "unknown"])
@pytest.mark.parametrize("window", [WINDOW, Window("fer", 1e-3), Window("ber", 1e-4, 0.05)], ids=str)
def test_it_shows_the_window_of_a_plain_sweep_and_the_nearest_on_each_side(window, falls):
    curves = {f"{start}": waterfall(160, start, 0.6)[:: 1 if falls else -1] for start in (3, 39.3, 77, 148.5)}
    world, plain = World(curves), World(curves)
    assert world.run_in_turn(world.plan(RULE, replace(window, falls=falls))).warnings() == []
    plain.run_in_turn(plain.plan(replace(RULE, max_frames=10**6), None))
    inside = [key for key, point in plain.stored.items() if window.side(point.counted) == 0]
    around = {(code, label, at + step) for code, label, at in inside for step in (-1, 0, 1)}
    assert world.shown().keys() == around & plain.stored.keys()


def test_a_point_below_the_window_ends_after_the_frames_of_the_low_edge():
    world = World({"a": [1, 0.01, 0, 0]})
    world.run_in_turn(world.plan(RULE, WINDOW))
    assert [point.status for point in world.stored.values()] == ["done", "done", "capped", "skipped"]
    assert world.stored["code", "a", 2].counted.frames == 100_000


def test_a_window_on_the_ber_goes_by_the_bit_errors_of_the_point_s_failed_frames():
    world = World({"a": [1, 1e-3]})
    world.run_in_turn(world.plan(RULE, Window("ber", 1e-3)))
    below = world.stored["code", "a", 1].counted
    at_edge = 100 * below.bit_errors / below.frame_errors / BITS / 1e-3
    assert 0.9 * at_edge < below.frames < 1.3 * at_edge < 100 / 1e-3


@pytest.mark.parametrize(
    ("fers", "shown", "warning"),
    [
        ([1] * 160, [159], "never enters the window: it ends above it, with FER 1 at p = 159"),
        ([0] * 160, [0], "never enters the window: it starts below it, with FER 0 at p = 0"),
        ([1] * 70 + [0] * 90, [69, 70], "jumps over it, from FER 1 at p = 69 to FER 0 at p = 70"),
        ([1] * 70 + [0.01] * 90, range(69, 160), "it has an error floor"),
        ([1] * 20 + [0.01] + [0] * 90 + [0.01] + [1] * 48, [19, 20, 21, 110, 111, 112], "not monotone"),
        ([0] * 60 + [0.01] + [1] * 40 + [0.01] + [0] * 58, [59, 60, 61, 100, 101, 102], "not monotone"),
        ([1, 0.01] + [0] * 116 + [0.1] * 3 + [0] * 39, [0, 1, 2, *range(117, 122)], "not monotone"),
    ],
    ids=["above", "below", "jump", "floor", "valley", "hill", "bump"],
)
def test_an_odd_curve_ends_and_says_so(fers, shown, warning):
    world = World({"a": fers})
    (said,) = world.run_in_turn(world.plan(RULE, WINDOW)).warnings()
    assert said.startswith("code, a: the curve ")
    assert warning in said
    assert [key[2] for key in world.shown()] == list(shown)
    # Only a full run shows that a curve starts below the window.
    needed = {("code", "a", 0), *world.shown()}
    assert world.frames_run < 1.05 * sum(world.stored[key].counted.frames for key in needed) + 200


def test_many_warnings_are_cut_short():
    world = World({f"{number}": [1] for number in range(30)})
    warnings = shortened(world.run_in_turn(world.plan(RULE, WINDOW)).warnings())
    assert len(warnings) == LISTED
    assert f"{30 - LISTED + 1} more" in warnings[-1]


def test_idle_threads_guess_and_nothing_of_it_is_stored():
    world = World({label: waterfall(160, 50, 0.6) for label in "ab"})
    planner = world.start(world.plan(RULE, WINDOW))
    planner.resize(300, 300)
    chunks = list(iter(planner.take, None))
    assert (len({chunk.point for chunk in chunks}), len(planner.open)) == (300, 10)
    assert RunStatus(planner, "p", 0).headline().startswith("0/0 points, still searching 2 curves")
    for chunk in chunks[10:]:
        planner.finish(chunk, world.compute(planner, chunk))
    world.save(planner)
    assert not any(point.counted.frames for point in world.stored.values())


@pytest.mark.parametrize(
    "curves",
    [
        {f"{number}": waterfall(160, 10 + 5.1 * number, 0.6) for number in range(3)},
        {"fading": waterfall(160, 10, 0.04)},
        {"floor": waterfall(40, 10, 0.6, floor=2e-3)},
    ],
    ids=["steep", "shallow", "floor"],
)
def test_a_large_cluster_takes_little_longer_than_if_it_were_told_the_points(curves):
    world, told = World(curves, frame_seconds=4e-3), World(curves, frame_seconds=4e-3)
    seconds = world.seconds_on(world.plan(RULE, WINDOW), 128)
    plan = told.plan(replace(RULE, max_frames=100_000), None)
    plan = replace(plan, points=tuple(point for point in plan.points if point.key in world.shown()))
    assert seconds < 1.25 * told.seconds_on(plan, 128)
    assert told.shown() == world.shown()


def test_a_failed_guess_is_no_failure_and_a_failed_run_ends_its_curve_s_search():
    world = World({"a": waterfall(20, 5, 0.6)})
    planner = world.start(world.plan(RULE, WINDOW))
    planner.resize(20, 20)
    survey = set(planner.open)
    for chunk in list(iter(planner.take, None)):
        if chunk.point in survey - {9}:
            planner.finish(chunk, world.compute(planner, chunk))
        else:
            planner.fail(chunk, "no")
    world.save(planner)
    assert [key[2] for key, point in world.stored.items() if point.status == "failed"] == [9]
    assert [track.ledger.index for track in planner.newly_ended] == [9]
    assert (planner.open, planner.take()) == (set(), None)

    fresh = World(world.curves)
    for one in world, fresh:
        one.run_in_turn(one.plan(RULE, WINDOW))
    assert world.outcome() == fresh.outcome()

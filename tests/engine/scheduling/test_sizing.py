"""Chunk sizes, and what they achieve on a simulated cluster with a simulated clock."""

import heapq
from dataclasses import dataclass, field

import pytest

from eccsim.engine.scheduling import sizing
from eccsim.engine.scheduling.planner import Planner
from eccsim.plan.stop import StopRule
from tests.engine.toy import Frames, nothing_stored, toy_plan


@dataclass
class Simulation:
    planner: Planner
    runs: list = field(default_factory=list)
    """The start, the length and the point of each chunk."""
    seconds: float = 0.0

    @property
    def wasted(self):
        kept = sum(track.ledger.counted.seconds for track in self.planner.tracks)
        return 1 - kept / sum(length for _, length, _ in self.runs)

    def busy(self, start, end):
        worked = sum(max(min(at + length, end) - max(at, start), 0) for at, length, _ in self.runs)
        return worked / (end - start) / self.planner.threads


def simulate(stop, points, threads, latency=0.02):
    planner = Planner(toy_plan(stop, range(len(points))), nothing_stored)
    planner.resize(threads, threads)
    result, running = Simulation(planner), []
    while planner.open:
        while len(running) < threads and (chunk := planner.take()):
            span = points[chunk.point].run(chunk)
            result.runs.append((result.seconds, span.counts.seconds, chunk.point))
            end = result.seconds + span.counts.seconds + latency
            heapq.heappush(running, (end, len(result.runs), chunk, span))
        result.seconds, _, chunk, span = heapq.heappop(running)
        planner.finish(chunk, span)
    return result


def a_minute_of(points, threads, errors):
    fer = errors * points / (threads * 60 * 1000)
    return [Frames(fer, seed, failures=2 * errors) for seed in range(points)]


@pytest.mark.parametrize(
    ("threads", "points", "errors"),
    [(2, 1, 100), (2, 12, 100), (256, 1, 10), (256, 100, 100), (1024, 1, 100), (1024, 1000, 100)],
)
def test_threads_stay_busy_and_little_is_thrown_away(threads, points, errors):
    result = simulate(StopRule(frame_errors=errors), a_minute_of(points, threads, errors), threads)
    assert result.busy(0.2 * result.seconds, 0.8 * result.seconds) > 0.9
    assert result.wasted < 0.1
    assert max(length for _, length, _ in result.runs) < 5.01
    assert len(result.runs) / result.seconds < 500


@pytest.mark.parametrize(("threads", "seconds"), [(2, 1), (320, 5), (5000, 5), (10_000, 10), (10**6, 30)])
def test_chunks_grow_with_the_cluster_but_a_kill_costs_only_seconds(threads, seconds):
    assert sizing.chunk_seconds(threads, threads // 128, threads, spent=1e9, share=None) == seconds


def test_a_relative_error_keeps_a_cluster_busy_too():
    result = simulate(StopRule(relative_error=0.2), a_minute_of(1, 64, 110), 64)
    assert result.busy(0.2 * result.seconds, 0.8 * result.seconds) > 0.9
    assert result.wasted < 0.1


def test_chunks_are_short_at_first_and_near_the_end():
    result = simulate(StopRule(min_frames=200_000, max_frames=200_000), [Frames(0, seed=0)], threads=4)
    lengths = [length for _, length, _ in result.runs]
    assert max(lengths[:3]) <= 0.1 < 0.5 < max(lengths) <= 1
    assert max(lengths[-4:]) <= 0.2


def test_points_advance_together_however_their_speeds_differ():
    points = [Frames(0, seed=0, frame_seconds=10.0**-power) for power in (2, 3, 4, 5)] * 3
    result = simulate(StopRule(frame_errors=1, max_frames=20_000), points, threads=2)
    assert [point for _, _, point in result.runs[:12]] == list(range(12))
    had = [sum(length for at, length, p in result.runs if p == point and at < 30) for point in (0, 1, 4, 5)]
    assert max(had) - min(had) <= 2


def test_many_small_points_take_about_one_chunk_each():
    points = [Frames(0.1, seed=1, failures=100, frame_seconds=1e-6)] * 10_000
    result = simulate(StopRule(frame_errors=100), points, threads=2)
    assert len(result.runs) < 10_050
    assert result.wasted < 0.01


@pytest.mark.parametrize(
    ("first", "frame_seconds", "builtin", "frames"),
    [
        (0, None, True, 64),
        (0, None, False, 1),
        (64, 1e-4, True, 960),
        (64, 1e-3, True, 448),
        (0, 10.0, True, 64),
        (5, 10.0, False, 1),
    ],
)
def test_chunks_end_on_the_edges_of_batches(first, frame_seconds, builtin, frames):
    assert sizing.chunk_frames(first, 0.1, frame_seconds, builtin) == frames

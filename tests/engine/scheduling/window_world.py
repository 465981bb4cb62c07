"""Toy curves with known errors, a store, and workers that are reliable or not."""

import heapq
import itertools
import random
from dataclasses import replace

import numpy as np

from eccsim.engine.scheduling.window_planner import planner_for
from eccsim.plan.counts import Progress
from eccsim.plan.window import FIRST_FAILURES
from tests.engine.toy import Frames, toy_plan

EVENTS = {"finish": 30, "lose": 2, "repeat": 1, "late": 2, "save": 4, "kill": 1}


def waterfall(points, start, decades_a_step, floor=0.0):
    return [max(min(1.0, 10 ** (decades_a_step * (start - at))), floor) for at in range(points)]


class World:
    """`curves` has each decoder's frame error rates at the axis values 0, 1, 2, …"""

    def __init__(self, curves, seed=0, frame_seconds=1e-3):
        self.curves = curves
        self.frames = {
            ("code", label, at): Frames(fer * (fer > 1e-12), [seed, number, at], 1200, frame_seconds)
            for number, (label, fers) in enumerate(curves.items())
            for at, fer in enumerate(fers)
        }
        self.stored = dict.fromkeys(self.frames, Progress())
        self.failures = {key: [] for key in self.frames}
        self.frames_run = 0

    def plan(self, stop, window, every=1):
        plan = toy_plan(stop, range(max(map(len, self.curves.values()))), self.curves, builtin=True)
        points = [point for point in plan.points if point.key in self.frames and point.value % every == 0]
        return replace(plan, points=tuple(points), window=window)

    def start(self, plan, chunk_frames=None):
        def stored(point):
            first = np.array(self.failures[point.key][:FIRST_FAILURES], np.int64).reshape(-1, 2)
            return replace(self.stored[point.key], first_failures=first)

        return planner_for(plan, stored, chunk_frames)

    def save(self, planner):
        for point, progress, failures in planner.changes():
            assert progress.counted.frames >= self.stored[point.key].counted.frames
            self.stored[point.key] = progress
            self.failures[point.key] += failures.tolist()

    def outcome(self):
        return {key: (point.status, point.counted, self.failures[key]) for key, point in self.stored.items()}

    def shown(self):
        return {key: point for key, point in self.stored.items() if point.status in ("done", "capped")}

    def compute(self, planner, chunk):
        span = self.frames[planner.tracks[chunk.point].point.key].run(chunk)
        self.frames_run += span.counts.frames
        return span

    def run_in_turn(self, plan):
        """One chunk at a time, each as long as it may be."""
        planner = self.start(plan, 10**9)
        planner.resize(1, 1)
        while planner.open:
            chunk = planner.take()
            planner.finish(chunk, self.compute(planner, chunk))
        self.save(planner)
        return planner

    def run_roughly(self, plan, seed):
        """On clusters of any size, with results in any order, lost, repeated and late, and with kills."""
        chance = random.Random(seed)

        def started():
            planner = self.start(plan, chance.choice([None, None, 7, 64, 250]))
            planner.resize(*[chance.choice([1, 3, 12, 100])] * 2)
            return planner, [], []

        planner, out, old = started()
        while planner.open:
            out += iter(planner.take, None)
            old.append(chunk := out.pop(chance.randrange(len(out))))
            event = chance.choices(list(EVENTS), list(EVENTS.values()))[0]
            if event == "lose":
                planner.lose(chunk)
            elif event == "repeat":
                planner.repeat(chunk)
                out.append(chunk)
            elif event == "kill":
                planner, out, old = started()
            else:
                for result in [chunk, chance.choice(old)] if event == "late" else [chunk]:
                    planner.finish(result, self.compute(planner, result))
                if event == "save":
                    self.save(planner)
        self.save(planner)
        return planner

    def seconds_on(self, plan, threads, round_trip=0.05):
        """How long a cluster of this size takes, by a simulated clock."""
        planner, running, serials, now = self.start(plan), [], itertools.count(), 0.0
        planner.resize(threads, threads, max(threads // 32, 1))
        while planner.open:
            while len(running) < threads and (chunk := planner.take()):
                span = self.compute(planner, chunk)
                heapq.heappush(running, (now + round_trip + span.counts.seconds, next(serials), chunk, span))
            now, _, chunk, span = heapq.heappop(running)
            planner.finish(chunk, span)
        self.save(planner)
        return now

"""Fills workers with the planner's chunks, and submits each worker's share as one Dask task.

Each task is pinned to one admitted worker. So an unfit worker gets none, a worker keeps the chain that it
has prepared, and Dask never blames a task for the deaths of several workers.
"""

import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import dask
from distributed import Client

from eccsim.engine.execution import task
from eccsim.engine.execution.workers import Assignment, Task, Worker
from eccsim.engine.scheduling import sizing
from eccsim.engine.scheduling.ledger import Chunk
from eccsim.engine.scheduling.pacing import Pace
from eccsim.engine.scheduling.planner import Planner
from eccsim.plan.plan import Plan


class Dispatcher:
    def __init__(
        self, client: Client, run: str, plan: Plan, planner: Planner, on_done: Callable[..., None]
    ) -> None:
        """`on_done` gets the worker, the task and its future, in a thread of Dask's."""
        self._client, self._run, self._plan, self._planner = client, run, plan, planner
        self._on_done = on_done
        self._serials = itertools.count()
        self._pace = Pace(0, 0)
        self._opening_seconds = 1.0
        self._new: dict[Worker, Task] = {}

    def note_opening(self, seconds: float) -> None:
        """A point's first chunk took so long. It is the best guess for points that have not begun."""
        self._opening_seconds = 0.8 * self._opening_seconds + 0.2 * seconds

    def hand_out(self, workers: list[Worker], now: float) -> None:
        threads = sum(worker.threads for worker in workers)
        self._pace = Pace(len(workers), threads)
        weight = self._pace.weight(sizing.longest_seconds(threads))
        window = sum(math.ceil(worker.threads / weight) for worker in workers)
        self._planner.resize(threads, window, len(workers), bounded=False)
        if self._client.status != "running":
            return
        refill_seconds = Pace(sum(bool(worker.assignments) for worker in workers), threads).refill_seconds
        due = [
            worker
            for worker in workers
            if worker.load < worker.threads
            and (now - worker.refilled >= refill_seconds or _runs_low(worker))
            and not worker.late
        ]
        # Idle threads come first, always in the same order: when work runs short, whole workers fall idle.
        if all(self._fill(worker, now, queue=False) for worker in due):
            all(self._fill(worker, now, queue=True) for worker in sorted(due, key=_fullness))
        else:  # What the planner has left may need a worker to itself.
            all(self._fill(worker, now, queue=False) for worker in due if not worker.assignments)
        if self._new:
            self._submit()

    def _fill(self, worker: Worker, now: float, queue: bool) -> bool:
        """Up to its threads, or with a `queue` behind them too. False if the planner has run out."""
        planner, held = self._planner, worker.assignments
        if held and planner.suspects(next(iter(held.values())).chunk):
            return True
        while worker.load < worker.threads if queue else len(held) < worker.threads:
            chunk = planner.take(worker.pair, idle=not held)
            if chunk is None:
                return False
            if worker not in self._new:
                self._new[worker] = Task(now)
            weight = self._pace.weight(self._seconds(chunk))
            worker.assign(next(self._serials), Assignment(chunk, self._new[worker], weight))
            worker.pair, worker.refilled = planner.tracks[chunk.point].pair, now
            if planner.suspects(chunk):
                break
        return True

    def _seconds(self, chunk: Chunk) -> float:
        seconds = self._planner.likely_seconds(chunk)
        return self._opening_seconds if seconds is None else seconds

    def _submit(self) -> None:
        """All in one graph, which costs the scheduler little more than one task does."""
        new, self._new = self._new, {}
        graph, places, priorities = {}, {}, {}
        for worker, sent in new.items():
            bundle = self._bundle(worker, sent)
            key = self._key(bundle)
            graph[key] = task.order(bundle)
            places[key] = [worker.address]
            priorities[key] = -bundle.chunks[0][0] / 2**53  # in turn, and fair to others
        with dask.annotate(workers=places.get, priority=priorities.get, allow_other_workers=False):
            futures = self._client.get(graph, list(graph), sync=False)
        for (worker, sent), future in zip(new.items(), futures, strict=True):
            sent.future = future
            worker.tasks.add(sent)
            future.add_done_callback(partial(self._on_done, worker, sent))

    def _bundle(self, worker: Worker, sent: Task) -> task.Bundle:
        chunks = [(serial, worker.assignments[serial].chunk) for serial in sorted(sent.serials)]
        withdrawn, worker.withdrawn = worker.withdrawn, []
        longest = max(sizing.longest_seconds(self._pace.threads), self._seconds(chunks[0][1]))
        return task.Bundle(
            self._run,
            worker.address,
            self._plan.experiment,
            [(serial, self._planner.tracks[chunk.point].point, chunk) for serial, chunk in chunks],
            withdrawn,
            self._pace.report_seconds,
            patience=2 * longest,
        )

    def _key(self, bundle: task.Bundle) -> tuple[Any, ...]:
        """What the dashboard shows: the first chunk."""
        serial, point, chunk = bundle.chunks[0]
        return (
            f"{point.code.label}/{point.decoder.label}".replace("-", "_"),  # Dask cuts names at hyphens
            f"{self._plan.experiment.axis}={point.value:g}",
            f"frames {chunk.first} to {chunk.end - 1}",
            f"1 of {len(bundle.chunks)} chunks",
            f"{self._run}-{serial}",
        )


def _runs_low(worker: Worker) -> bool:
    """Half of its threads are idle, or it has only one and nothing waits for it."""
    return len(worker.assignments) <= max(worker.threads // 2, 1)


def _fullness(worker: Worker) -> float:
    return worker.load / worker.threads

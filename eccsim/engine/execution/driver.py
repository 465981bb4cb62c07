"""Runs the planner's chunks on a Dask cluster.

Each task is pinned to one admitted worker. So an unfit worker gets none, a worker keeps the chain that it
has prepared, and Dask never blames a task for the deaths of several workers.
"""

import heapq
import itertools
import time
import uuid
from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import dask
from dask.utils import key_split
from distributed import Client, KilledWorker

from eccsim.engine.execution import task
from eccsim.engine.execution.admission import Admission
from eccsim.engine.execution.background_calls import BackgroundCalls
from eccsim.engine.execution.worker_pool import Job, Worker, WorkerPool, names
from eccsim.engine.scheduling import sizing
from eccsim.engine.scheduling.ledger import Chunk
from eccsim.engine.scheduling.planner import Planner
from eccsim.plan.counts import Span
from eccsim.plan.plan import Plan

PATIENCE_SECONDS = 20.0
"""Beyond four times the longest chunk so far. Then a chunk is overdue, and runs elsewhere too."""
STEP_SECONDS = 0.1


class Driver:
    def __init__(self, client: Client, plan: Plan, planner: Planner, say: Callable[[str], None]) -> None:
        self._client, self._plan, self._planner, self._say = client, plan, planner, say
        self._run = uuid.uuid4().hex[:12]
        self._serials = itertools.count()
        self._calls = BackgroundCalls(client)
        self._admission = Admission(client, self._run, plan.files)
        self._pool = WorkerPool(client, self._calls, self._admission, say, self._on_leave)
        self._finished: defaultdict[Worker, list[Job]] = defaultdict(list)
        self._repeats: Counter[Chunk] = Counter()
        self._longest = self._now = self._next_round = 0.0
        self._stepped = time.monotonic()
        self._open_points = len(planner.open)

    def step(self) -> None:
        """Take in results and hand out chunks. It returns within a moment, whatever the cluster does."""
        self._pool.tick(self._now)
        self._hand_out()
        # Dask's cost is mostly for each message, so a large cluster's results are left to gather briefly.
        time.sleep(min(self._planner.threads / 20_000, STEP_SECONDS / 2))
        self._calls.read(STEP_SECONDS)
        while self._finished:
            worker, jobs = self._finished.popitem()
            self._calls.ask(self._fetch(jobs), partial(self._on_results, worker, jobs))
        if len(self._planner.open) < self._open_points:
            self._open_points = len(self._planner.open)
            self._withdraw_unwanted()
        # Time in which this process was suspended is nobody's delay.
        before, self._stepped = self._stepped, time.monotonic()
        self._now += min(self._stepped - before, 1.0)
        if self._now >= self._next_round:
            self._next_round = self._now + 1
            self._repeat_overdue()
            key_split.cache_clear()  # It would keep the names of 100,000 past tasks, and none comes again.

    def close(self) -> None:
        """Leave nothing of this run on the cluster."""
        self._calls.close()
        for worker in self._pool.workers.values():
            for job in list(worker.jobs):
                self._drop(worker, job)
        self._admission.dismiss(list(self._pool.workers))

    def _hand_out(self) -> None:
        workers = list(self._pool.workers.values())
        slots = [worker.slots(len(workers)) for worker in workers]
        self._planner.resize(sum(worker.threads for worker in workers), sum(slots))
        if self._client.status != "running":
            return
        emptiest = [
            (len(worker.jobs) / worker.threads, number, len(worker.jobs))
            for number, worker in enumerate(workers)
            if len(worker.jobs) < slots[number]
            and not worker.late
            and not (worker.jobs and self._planner.suspects(worker.jobs[0].chunk))
        ]
        heapq.heapify(emptiest)
        orders = []
        while emptiest:
            _, number, load = heapq.heappop(emptiest)
            worker = workers[number]
            chunk = self._planner.take(worker.pair, idle=load == 0)
            if chunk is None:
                break
            orders.append((worker, chunk))
            worker.pair = self._planner.tracks[chunk.point].pair
            if load + 1 < slots[number] and not self._planner.suspects(chunk):
                heapq.heappush(emptiest, ((load + 1) / worker.threads, number, load + 1))
        if orders:
            self._submit(orders)

    def _submit(self, orders: list[tuple[Worker, Chunk]]) -> None:
        """All in one graph, which costs the scheduler little more than one task does."""
        graph, places, priorities = {}, {}, {}
        for worker, chunk in orders:
            point, serial = self._plan.points[chunk.point], next(self._serials)
            key = (
                f"{point.code.label}/{point.decoder.label}".replace("-", "_"),  # Dask cuts names at hyphens
                f"{self._plan.experiment.axis}={point.value:g}",
                f"frames {chunk.first} to {chunk.end - 1}",
                f"{self._run}-{serial}",
            )
            graph[key] = task.order(self._run, self._plan.experiment, point, chunk)
            places[key], priorities[key] = [worker.address], -serial / 2**53  # in turn, and fair to others
        with dask.annotate(workers=places.get, priority=priorities.get, allow_other_workers=False):
            futures = self._client.get(graph, list(graph), sync=False)
        for (worker, chunk), future in zip(orders, futures, strict=True):
            job = Job(chunk, future, self._now)
            worker.jobs.append(job)
            future.add_done_callback(lambda _, w=worker, j=job: self._calls.post(self._on_done, w, j))

    def _on_done(self, worker: Worker, job: Job) -> None:
        if job not in worker.jobs:
            return
        if job.future.status == "finished":
            self._finished[worker].append(job)
        elif job.future.status == "error":
            error = job.future.exception()
            died = isinstance(error, KilledWorker)
            self._pool.doubt(worker, None if died else " ".join(f"{type(error).__name__}: {error}".split()))
        else:
            self._drop(worker, job)
            self._planner.lose(job.chunk)

    async def _fetch(self, jobs: list[Job]) -> dict[Any, Any]:
        # Client.gather pools requests, so that a worker that hangs would hold up the others' results.
        reply = await self._client.scheduler.gather(keys=[job.future.key for job in jobs])  # type: ignore[union-attr]
        return reply.get("data", {})

    def _on_results(self, worker: Worker, jobs: list[Job], results: dict[Any, Any] | Exception) -> None:
        for job in jobs:
            result = None if isinstance(results, Exception) else results.get(job.future.key)
            if result is None:
                if job in worker.jobs:
                    self._pool.doubt(worker)
                continue
            self._drop(worker, job)
            self._pool.trust(worker)
            self._repeats.pop(job.chunk, None)
            if isinstance(result, Span):
                self._longest = max(self._longest, result.counts.seconds)
                worker.chunk_seconds = (worker.chunk_seconds + result.counts.seconds) / 2
                self._planner.finish(job.chunk, result)
            else:
                self._planner.fail(job.chunk, result.traceback)

    def _on_leave(self, worker: Worker) -> None:
        for job in list(worker.jobs):
            self._drop(worker, job)
            self._planner.lose(job.chunk, worker_died=True)

    def _drop(self, worker: Worker, job: Job) -> None:
        if job in worker.jobs:
            worker.jobs.remove(job)
            job.future.release()

    def _withdraw_unwanted(self) -> None:
        """Those that have not started. A running chunk cannot be stopped, and keeps its slot."""
        for worker in self._pool.workers.values():
            for job in worker.jobs[worker.threads :]:
                if not (worker.late or self._planner.awaits(job.chunk)):
                    self._drop(worker, job)

    def _repeat_overdue(self) -> None:
        """Only while other workers do well: if the whole cluster is slow, more work would not help."""
        patience = PATIENCE_SECONDS + 4 * max(self._longest, sizing.longest_seconds(self._planner.threads))
        workers = self._pool.workers.values()
        well = [worker for worker in workers if not worker.jobs or self._now - worker.answered < patience / 2]
        newly_late = []
        for worker in workers:
            if well in ([], [worker]):
                continue
            for job in worker.jobs:
                if not job.overdue and self._now - job.sent > patience * 2 ** self._repeats[job.chunk]:
                    newly_late += [worker] * (not worker.late)
                    job.overdue = worker.late = True
                    self._repeats[job.chunk] += 1
                    self._planner.repeat(job.chunk)
        if newly_late:
            self._say(f"{names(newly_late)} kept a chunk for over {patience:.0f} s. Others will run it too.")

"""Runs the planner's chunks on a Dask cluster, and makes up for workers that leave, hang or pause."""

import itertools
import time
import uuid
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

from dask.utils import key_split
from distributed import Client, Future, KilledWorker

from eccsim.engine.execution import reports
from eccsim.engine.execution.adaptive import Backlog
from eccsim.engine.execution.admission import Admission
from eccsim.engine.execution.background_calls import BackgroundCalls
from eccsim.engine.execution.dispatcher import Dispatcher
from eccsim.engine.execution.worker_pool import WorkerPool
from eccsim.engine.execution.workers import Assignment, Task, Worker, names
from eccsim.engine.scheduling import sizing
from eccsim.engine.scheduling.demand import demand_of
from eccsim.engine.scheduling.ledger import Chunk
from eccsim.engine.scheduling.planner import Planner
from eccsim.plan.counts import Span
from eccsim.plan.plan import Plan

PATIENCE_SECONDS = 20.0
"""Beyond four times the longest chunk so far. Then a chunk is overdue, and runs elsewhere too."""
STEP_SECONDS = 0.1
ROUND_SECONDS = 1.0
"""Between two looks at all the chunks that are out."""


class Driver:
    def __init__(self, client: Client, plan: Plan, planner: Planner, say: Callable[[str], None]) -> None:
        self._client, self._planner, self._say = client, planner, say
        self._run = uuid.uuid4().hex[:12]
        self._calls = BackgroundCalls(client)
        self._admission = Admission(client, self._run, plan.files)
        self._pool = WorkerPool(client, self._calls, self._admission, say, self._on_leave)
        self._dispatcher = Dispatcher(
            client, self._run, plan, planner, partial(self._calls.post, self._on_done)
        )
        self._backlog = Backlog(client, self._calls, self._run)
        self._repeats: Counter[Chunk] = Counter()
        self._longest = self._now = self._next_round = self._next_withdrawal = 0.0
        self._stepped = time.monotonic()
        self._open_points = len(planner.open)
        self._listen()

    def step(self) -> None:
        """Take in results and hand out chunks. It returns within a moment, whatever the cluster does."""
        self._pool.tick(self._now)
        self._dispatcher.hand_out(self._pool.running(), self._now)
        # Dask's cost is mostly for each graph, so a large cluster's results are left to gather briefly.
        time.sleep(min(self._planner.threads / 5_000, STEP_SECONDS))
        self._calls.read(STEP_SECONDS)
        # Time in which this process was suspended is nobody's delay.
        before, self._stepped = self._stepped, time.monotonic()
        self._now += min(self._stepped - before, 1.0)
        if len(self._planner.open) != self._open_points and self._now >= self._next_withdrawal:
            self._open_points = len(self._planner.open)
            self._next_withdrawal = self._now + self._planner.threads / 20_000
            self._withdraw_unwanted()
        if self._now >= self._next_round:
            self._next_round = self._now + ROUND_SECONDS
            self._recall_stuck()
            self._repeat_overdue()
            self._backlog.publish(demand_of(self._planner))
            key_split.cache_clear()  # It would keep the names of 100,000 past tasks, and none comes again.

    def close(self) -> None:
        """Leave nothing of this run on the cluster."""
        self._calls.close()
        reports.unsubscribe(self._client, self._run)
        for worker in self._pool.workers.values():
            for task in list(worker.tasks):
                worker.release(task)
        self._backlog.withdraw()
        self._admission.dismiss(list(self._pool.workers))

    def _listen(self) -> None:
        reports.subscribe(self._client, self._run, partial(self._calls.post, self._on_reports))

    def _on_reports(self, address: str, data: bytes) -> None:
        worker = self._pool.workers.get(address)
        if worker is None:
            return
        for serial, outcome, seconds in reports.unpack(data):
            if serial not in worker.assignments:
                continue
            chunk = worker.unassign(serial)
            if outcome is None:
                self._planner.lose(chunk)
                continue
            self._pool.trust(worker)
            if self._repeats:
                self._repeats.pop(chunk, None)
            if not self._planner.tracks[chunk.point].speed.frames:
                self._dispatcher.note_opening(seconds)
            if isinstance(outcome, Span):
                self._longest = max(self._longest, outcome.counts.seconds)
                self._planner.finish(chunk, outcome)
            else:
                self._planner.fail(chunk, outcome.traceback)

    def _on_done(self, worker: Worker, task: Task, future: Future[Any]) -> None:
        """A task's reports arrive before the news of its end."""
        if task not in worker.tasks:
            return
        if future.status == "error":
            error = future.exception()
            died = isinstance(error, KilledWorker)
            self._pool.doubt(worker, None if died else " ".join(f"{type(error).__name__}: {error}".split()))
        elif future.status == "finished" and task.serials:
            if self._client.status == "running":
                self._listen()
            self._pool.doubt(worker)
        else:
            for chunk in worker.release(task):
                self._planner.lose(chunk)

    def _on_leave(self, worker: Worker) -> None:
        worker.lost_chunks = bool(worker.assignments)
        for task in list(worker.tasks):
            for chunk in worker.release(task):
                self._planner.lose(chunk, worker_died=not worker.paused)

    def _withdraw_unwanted(self) -> None:
        """Those that have not started. A running chunk cannot be stopped, and keeps its thread."""
        for worker in self._pool.workers.values():
            for serial, assignment in [] if worker.late else _waiting(worker):
                if not self._planner.awaits(assignment.chunk):
                    worker.unassign(serial)
                    worker.withdrawn.append(serial)
                    if not assignment.task.serials and _waits_in_dask(worker, assignment.task):
                        worker.release(assignment.task)

    def _recall_stuck(self) -> None:
        """While threads idle, no task is left to wait in Dask's queue behind a slow chunk."""
        workers = self._pool.running()
        if any(len(worker.assignments) < worker.threads and not worker.late for worker in workers):
            patience = 2 * sizing.longest_seconds(self._planner.threads)
            for worker in workers:
                for task in [task for task in worker.tasks if self._now - task.sent > patience]:
                    for chunk in worker.release(task) if _waits_in_dask(worker, task) else []:
                        self._planner.lose(chunk)

    def _repeat_overdue(self) -> None:
        """Only while other workers do well: if the whole cluster is slow, more work would not help."""
        patience = PATIENCE_SECONDS + 4 * max(self._longest, sizing.longest_seconds(self._planner.threads))
        well = [
            worker
            for worker in self._pool.running()
            if not worker.assignments or self._now - worker.answered < patience / 2
        ]
        newly_late = []
        for worker in self._pool.workers.values():
            if not well or (len(well) == 1 and well[0] is worker):
                continue
            for assignment in worker.assignments.values():
                waited, chunk = self._now - assignment.task.sent, assignment.chunk
                if waited <= patience and not worker.paused:
                    break
                if not assignment.overdue and (
                    worker.paused or waited > patience * 2 ** self._repeats[chunk]
                ):
                    if not (worker.late or worker.paused):
                        worker.late = True
                        newly_late.append(worker)
                    assignment.overdue = True
                    self._repeats[chunk] += 1
                    self._planner.repeat(chunk)
        if newly_late:
            self._say(f"{names(newly_late)} kept a chunk for over {patience:.0f} s. Others will run it too.")


def _waiting(worker: Worker) -> list[tuple[int, Assignment]]:
    return list(itertools.islice(worker.assignments.items(), worker.threads, None))


def _waits_in_dask(worker: Worker, task: Task) -> bool:
    """A worker starts no more tasks at once than it has threads."""
    return len(worker.tasks) > worker.threads <= sum(other.sent < task.sent for other in worker.tasks)

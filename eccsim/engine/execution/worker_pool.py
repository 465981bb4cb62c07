"""The workers of a run, as they come and go, and whether the scheduler is still there."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from distributed import Client, Future

from eccsim.engine.execution.admission import Admission
from eccsim.engine.execution.background_calls import BackgroundCalls
from eccsim.engine.scheduling.ledger import Chunk
from eccsim.engine.scheduling.point_queue import Pair
from eccsim.errors import RunError

POLL_SECONDS = 0.5
RETRY_SECONDS = 5.0
WAITING_NEWS_SECONDS = 2.0
RECONNECT_SECONDS = 10.0
"""How long a broken connection to the scheduler may take to mend."""
SILENCE_SECONDS = 120.0
"""How long a scheduler may leave a question unanswered on a connection that seems whole."""
ROUND_TRIP_SECONDS = 0.05
DEEPEST_QUEUES = 32
"""Of all workers together. More would only flood a coordinator that short chunks keep busy already."""
TASK_ERRORS = 3


@dataclass(eq=False)
class Job:
    """A chunk on a worker."""

    chunk: Chunk
    future: Future[Any]
    sent: float
    overdue: bool = False


@dataclass(eq=False)
class Worker:
    address: str
    name: str
    threads: int
    jobs: list[Job] = field(default_factory=list)
    """In the order in which they run."""
    pair: Pair | None = None
    chunk_seconds: float = 1.0
    """Of its recent chunks."""
    answered: float = -math.inf
    late: bool = False
    """It has an overdue chunk, and has returned nothing since."""

    def slots(self, workers: int) -> int:
        """Its threads, and enough waiting chunks that none of them idles while a result travels."""
        for_short_chunks = int(self.threads * ROUND_TRIP_SECONDS / max(self.chunk_seconds, 1e-3))
        return self.threads + max(
            math.ceil(self.threads / 4), min(for_short_chunks, DEEPEST_QUEUES // workers)
        )


def names(workers: list[Worker]) -> str:
    return f"Worker {workers[0].name}" + (f" and {len(workers) - 1} more" if len(workers) > 1 else "")


class WorkerPool:
    def __init__(
        self,
        client: Client,
        calls: BackgroundCalls,
        admission: Admission,
        say: Callable[[str], None],
        on_leave: Callable[[Worker], None],
    ) -> None:
        self.workers: dict[str, Worker] = {}
        """Those that are admitted."""
        self._client, self._calls, self._admission = client, calls, admission
        self._say, self._on_leave = say, on_leave
        self._scheduler = client.scheduler.address  # type: ignore[union-attr]
        self._present: dict[str, int] = {}
        self._used: dict[str, Worker] = {}  # also those in doubt, whose leaving is news too
        self._next_interview: dict[str, float] = {}  # never, while one runs or once it has decided
        self._troubles: Counter[str] = Counter()
        self._now = self._next_poll = self._answered = self._connected = 0.0
        self._waiting_news: float = WAITING_NEWS_SECONDS

    def tick(self, now: float) -> None:
        self._now = now
        if self._client.status == "running":
            self._connected = now
            if now >= self._next_poll:
                self._next_poll = math.inf
                self._calls.ask(self._threads_by_address(), self._update)
        if (
            self._client.status == "closed"
            or now - self._connected > RECONNECT_SECONDS
            or now - self._answered > SILENCE_SECONDS
        ):
            raise RunError(
                f"lost the scheduler at {self._scheduler}. The finished work is saved:"
                " run the same command again, on a cluster that works, to continue"
            )
        if self.workers:
            self._waiting_news = now + WAITING_NEWS_SECONDS
        elif now >= self._waiting_news:
            self._waiting_news = math.inf
            self._say("Waiting for workers: there is none to use yet. Ctrl-C stops, and loses nothing.")

    def doubt(self, worker: Worker, error: str | None = None) -> None:
        """Admit the worker afresh, unless Dask has failed its tasks with an `error` too often."""
        self._remove(worker)
        self._troubles[worker.address] += error is not None
        if self._troubles[worker.address] < TASK_ERRORS:
            self._next_interview[worker.address] = self._now
        else:
            self._say(
                f"Not using worker {worker.name}: Dask cannot run a task there ({error}). The scheduler"
                " and the workers need the same Python and Dask as this process."
            )

    def trust(self, worker: Worker) -> None:
        """It has returned a result."""
        worker.answered, worker.late = self._now, False
        self._troubles.pop(worker.address, None)

    async def _threads_by_address(self) -> dict[str, int]:
        return await self._client.nthreads()

    def _update(self, present: dict[str, int] | Exception) -> None:
        self._next_poll = self._now + (POLL_SECONDS if self.workers else POLL_SECONDS / 5)
        if isinstance(present, Exception):
            return
        self._answered, self._present = self._now, present
        gone = [self._used.pop(address) for address in self._used.keys() - present.keys()]
        for worker in gone:
            self._remove(worker)
        if gone:
            self._say(f"{names(gone)} left. Unfinished chunks will run again.")
        for address in self._next_interview.keys() - present.keys():
            del self._next_interview[address]
            self._troubles.pop(address, None)
        for address in present:
            if self._next_interview.get(address, 0.0) <= self._now:
                self._next_interview[address] = math.inf
                self._calls.ask(self._admission.admit(address), partial(self._decide, address))

    def _decide(self, address: str, answer: tuple[str, str | None] | Exception) -> None:
        if address not in self._present or address in self.workers:
            return
        if isinstance(answer, Exception):
            self._next_interview[address] = self._now + RETRY_SECONDS
            self._troubles[address] += 1
            if self._troubles[address] == 2:  # The first may only mean that it was leaving.
                self._say(f"Not using worker {address} until it answers: {type(answer).__name__}: {answer}")
            return
        name, fault = answer
        if fault:
            self._say(f"Not using worker {name}: {fault}.")
        else:
            self.workers[address] = self._used[address] = Worker(address, name, self._present[address])

    def _remove(self, worker: Worker) -> None:
        if self.workers.get(worker.address) is worker:
            del self.workers[worker.address]
            self._on_leave(worker)

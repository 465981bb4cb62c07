"""The workers of a run, as they come and go, and whether the scheduler is still there."""

import math
from collections import Counter
from collections.abc import Callable
from functools import partial
from operator import attrgetter

from distributed import Client

from eccsim.engine.execution.admission import Admission
from eccsim.engine.execution.background_calls import BackgroundCalls
from eccsim.engine.execution.workers import Worker, names
from eccsim.errors import RunError

POLL_SECONDS = 0.5
RETRY_SECONDS = 5.0
WAITING_NEWS_SECONDS = 2.0
RECONNECT_SECONDS = 10.0
"""How long a broken connection to the scheduler may take to mend."""
SILENCE_SECONDS = 120.0
"""How long a scheduler may leave a question unanswered on a connection that seems whole."""
PAUSE_NEWS_SECONDS = 2.0
"""A worker that retires stops running too, but is gone sooner."""
TASK_ERRORS = 3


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
        self._pause_news: dict[str, float] = {}  # when it is due, or never again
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
        if not all(worker.paused for worker in self.workers.values()):
            self._waiting_news = now + WAITING_NEWS_SECONDS
        elif now >= self._waiting_news:
            self._waiting_news = math.inf
            self._say("Waiting for workers: there is none to use yet. Ctrl-C stops, and loses nothing.")

    def running(self) -> list[Worker]:
        """The admitted workers that Dask has not paused. Those of one job or host are side by side."""
        return sorted(
            (worker for worker in self.workers.values() if not worker.paused), key=attrgetter("name")
        )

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

    async def _threads_by_address(self) -> tuple[dict[str, int], dict[str, int]]:
        """Of all workers, and of those that are running. The client has no method for the second."""
        return await self._client.nthreads(), await self._client.scheduler.ncores_running()  # type: ignore[union-attr]

    def _update(self, answer: tuple[dict[str, int], dict[str, int]] | Exception) -> None:
        self._next_poll = self._now + (POLL_SECONDS if self.workers else POLL_SECONDS / 5)
        if isinstance(answer, Exception):
            return
        present, running = answer
        self._answered, self._present = self._now, present
        gone = [self._used.pop(address) for address in self._used.keys() - present.keys()]
        for worker in gone:
            self._remove(worker)
            self._pause_news.pop(worker.address, None)
        if gone := [worker for worker in gone if worker.lost_chunks]:
            self._say(f"{names(gone)} left. Unfinished chunks will run again.")
        self._note_pauses(running)
        for address in self._next_interview.keys() - present.keys():
            del self._next_interview[address]
            self._troubles.pop(address, None)
        for address in present:
            if self._next_interview.get(address, 0.0) <= self._now:
                self._next_interview[address] = math.inf
                self._calls.ask(self._admission.admit(address), partial(self._decide, address))

    def _note_pauses(self, running: dict[str, int]) -> None:
        news = []
        for address, worker in self.workers.items():
            worker.paused = address not in running
            if not worker.paused:
                if self._pause_news.get(address) != math.inf:
                    self._pause_news.pop(address, None)
            elif self._now >= self._pause_news.setdefault(address, self._now + PAUSE_NEWS_SECONDS):
                self._pause_news[address] = math.inf
                news.append(worker)
        if news:
            self._say(
                f"{names(news)}: paused by Dask, which does that near the memory limit. Its chunks move to"
                " workers that run. To use it, start it with a higher --memory-limit, or with 0 for none."
            )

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

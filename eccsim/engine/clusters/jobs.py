"""Keeps a number of batch jobs submitted. Dask never replaces a job that reached its wall time."""

import asyncio
import itertools
import re
import time
from collections.abc import Callable, Collection, Iterable
from typing import Any

GRACE_SECONDS = 10
"""Within this time a job restarts a worker that died in it."""
WATCH_SECONDS = 1
RETRY_SECONDS = 60


class JobWatch:
    """Tells from the workers' names which jobs have ended. A job that never had a worker is still queued."""

    def __init__(self) -> None:
        self._last_seen: dict[str, float] = {}

    def ended(self, jobs: Collection[str], workers: Iterable[str], now: float) -> list[str]:
        # A job's only worker has the job's name. Several have it with -0, -1, … appended.
        alive = {re.sub(r"-\d+$", "", worker) for worker in workers}
        seen = {**self._last_seen, **dict.fromkeys(alive, now)}
        self._last_seen = {job: seen[job] for job in jobs if job in seen}
        return [job for job, last in self._last_seen.items() if now - last > GRACE_SECONDS]


class Jobs:
    """The jobs of a dask-jobqueue cluster. The methods run in the cluster's event loop."""

    def __init__(self, cluster: Any, count: int, say: Callable[[str], None]) -> None:
        self._cluster = cluster
        self._count = count
        self._say = say
        self._jobs: dict[str, Any] = {}
        self._names = (f"job{number}" for number in itertools.count(1))
        self._busy = asyncio.Lock()
        self._cancelled = False
        self._watching: asyncio.Task[None] | None = None

    async def start(self) -> list[str]:
        """Submit the jobs, and return their numbers in the batch system."""
        await self._submit_missing()
        self._watching = asyncio.create_task(self._replace_ended())
        return [job.job_id for job in self._jobs.values()]

    async def cancel(self) -> None:
        self._cancelled = True
        async with self._busy:  # a job on its way into the queue must be cancelled too
            if self._watching is not None:
                self._watching.cancel()
            await asyncio.gather(*(job.close() for job in self._jobs.values()), return_exceptions=True)

    async def _submit_missing(self) -> None:
        scheduler, spec = self._cluster.scheduler, self._cluster.new_spec
        address = scheduler.contact_address or scheduler.address
        async with self._busy:
            while len(self._jobs) < self._count and not self._cancelled:
                name = next(self._names)
                self._jobs[name] = await spec["cls"](address, **{**spec["options"], "name": name})

    async def _replace_ended(self) -> None:
        watch = JobWatch()
        while True:
            await asyncio.sleep(WATCH_SECONDS)
            workers = [str(worker.name) for worker in self._cluster.scheduler.workers.values()]
            for name in watch.ended(self._jobs, workers, time.monotonic()):
                self._say(f"Job {self._jobs[name].job_id} has no workers left; submitting another")
                await self._jobs[name].close()
                del self._jobs[name]
            try:
                await self._submit_missing()
            except (OSError, RuntimeError, ValueError) as error:
                self._say(f"A job was refused, and is tried again in {RETRY_SECONDS} s: {refusal(error)}")
                await asyncio.sleep(RETRY_SECONDS)


def refusal(error: Exception) -> str:
    """What the submitting command printed, without dask-jobqueue's frame around it."""
    return str(error).rpartition("stderr:\n")[2].strip() or str(error)

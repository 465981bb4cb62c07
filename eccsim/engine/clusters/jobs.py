"""Keeps as many batch jobs submitted as a run can use. Dask never replaces a job that has ended."""

import asyncio
import itertools
import math
import re
import time
from collections.abc import Callable, Collection, Iterable
from typing import Any

from eccsim.engine.clusters.batch_system import BatchSystem, log_files, log_of
from eccsim.engine.scheduling.demand import METADATA

GRACE_SECONDS = 10
"""Within this time a job restarts a worker that died in it."""
WATCH_SECONDS = 1
RETRY_SECONDS = 60
LONGEST_LISTING_PAUSE_SECONDS = 30
SURPLUS_SECONDS = 10
"""How long a run must have had no use for a job before it is given back."""
FAILING_PAUSE_SECONDS = 600
PARALLEL_CANCELS = 16


def job_of(worker: str) -> str:
    """A job's only worker has the job's name. Several have it with -0, -1, … appended."""
    return re.sub(r"-\d+$", "", worker)


class JobWatch:
    """Tells from the workers' names which jobs have ended, of those that ever had a worker."""

    def __init__(self) -> None:
        self.last_seen: dict[str, float] = {}

    def ended(self, jobs: Collection[str], workers: Iterable[str], now: float) -> list[str]:
        seen = {**self.last_seen, **dict.fromkeys(map(job_of, workers), now)}
        self.last_seen = {job: seen[job] for job in jobs if job in seen}
        return [job for job, last in self.last_seen.items() if now - last > GRACE_SECONDS]


class Jobs:
    """The jobs of a dask-jobqueue cluster. The coroutines run in the cluster's event loop."""

    def __init__(
        self, cluster: Any, count: int, cores: int, say: Callable[[str], None], give_up: Callable[[str], None]
    ) -> None:
        """At most `count` jobs, of `cores` each."""
        self._cluster, self._count, self._cores = cluster, count, cores
        self._say, self._give_up = say, give_up
        self._system = BatchSystem(cluster.job_cls.submit_command)
        self._watch = JobWatch()
        self._jobs: dict[str, Any] = {}
        self._left: dict[str, str] = {}
        """The numbers of jobs that could not be cancelled, each with the reason."""
        self._names = (f"job{number}" for number in itertools.count(1))
        self._busy = asyncio.Lock()
        self._cancels = asyncio.Semaphore(PARALLEL_CANCELS)
        self._cancelled = self._refused = self._listed = False
        self._tending: asyncio.Task[None] | None = None
        self._failures = 0
        """Of jobs that never had a worker, since the last one that did."""
        self._submitted = self._next_submission = self._next_listing = self._no_surplus = 0.0

    async def start(self) -> list[str]:
        """Submit the jobs, and return their numbers in the batch system. It fails only if none is taken."""
        await asyncio.shield(self._submit(self._count, first=True))
        self._tending = asyncio.create_task(self._tend())
        return [job.job_id for job in self._jobs.values()]

    async def cancel(self) -> None:
        self._cancelled = True
        async with self._busy:  # a job on its way into the queue must be cancelled too
            if self._tending is not None:
                self._tending.cancel()
            await self._cancel(list(self._jobs))
        if self._left and (listing := await self._system.listing()) is not None:
            # Some systems refuse to cancel a job that has ended.
            self._left = {number: why for number, why in self._left.items() if listing.get(number) is False}

    def left_behind(self) -> str | None:
        """Once `cancel` has ended, or has been given up on."""
        left = {**{job.job_id: "no answer" for job in self._jobs.values()}, **self._left}
        if not left:
            return None
        return (
            f"warning: {len(left)} job{'s' * (len(left) > 1)} could not be cancelled"
            f" ({next(iter(left.values()))}). A job ends by itself when it finds no scheduler; to end"
            f" {'them' if len(left) > 1 else 'it'} sooner, run: {self._cluster.job_cls.cancel_command}"
            f" {' '.join(left)}"
        )

    async def _tend(self) -> None:
        while True:
            await asyncio.sleep(WATCH_SECONDS)
            now, wanted, heard = time.monotonic(), self._wanted(), set(self._watch.last_seen)
            ended = self._watch.ended(self._jobs, (str(worker.name) for worker in self._workers()), now)
            if self._watch.last_seen.keys() - heard:
                self._failures = 0
            for name in ended:
                another = "; submitting another" * (len(self._jobs) <= wanted)
                self._say(f"Job {self._jobs[name].job_id} has no workers left{another}")
                await self._cancel([name])
            if self._unheard() and now >= self._next_listing and not await self._drop_failed():
                return
            if len(self._jobs) <= wanted:
                self._no_surplus = now
            elif now - self._no_surplus > SURPLUS_SECONDS:
                await self._give_back(len(self._jobs) - wanted)
            if now >= self._next_submission:
                await self._submit(wanted)

    def _workers(self) -> list[Any]:
        return list(self._cluster.scheduler.workers.values())

    def _unheard(self) -> list[str]:
        return [name for name in self._jobs if name not in self._watch.last_seen]

    def _wanted(self) -> int:
        demands = self._cluster.scheduler.get_metadata([METADATA], {}).values()
        threads = sum(most for _, _, most in demands) if demands else math.inf
        return max(math.ceil(min(threads / self._cores, self._count)), 1)

    async def _submit(self, wanted: int, first: bool = False) -> None:
        scheduler, spec = self._cluster.scheduler, self._cluster.new_spec
        address = scheduler.contact_address or scheduler.address
        async with self._busy:
            try:
                while len(self._jobs) < wanted and not self._cancelled:
                    name = next(self._names)
                    self._jobs[name] = await spec["cls"](address, **{**spec["options"], "name": name})
                    self._submitted = self._next_listing = self._no_surplus = time.monotonic()
                self._refused = False
            except (OSError, RuntimeError, ValueError) as error:
                if first and not self._jobs:
                    raise
                if not self._refused:
                    self._say(
                        f"Going on with {len(self._jobs)} of {wanted} jobs, and trying for the others every"
                        f" {RETRY_SECONDS} s. The next one was refused: {refusal(error)}"
                    )
                self._refused, self._next_submission = True, time.monotonic() + RETRY_SECONDS

    async def _drop_failed(self) -> bool:
        """Forget the jobs that ended before they had a worker. False if there is no point in going on."""
        listing, now = await self._system.listing(), time.monotonic()
        self._next_listing = now + min((now - self._submitted) / 4, LONGEST_LISTING_PAUSE_SECONDS)
        if listing is None:
            return True
        # A listing that never had any of our jobs may be that of another cluster.
        self._listed |= any(job.job_id in listing for job in self._jobs.values())
        for name in self._unheard():
            job = self._jobs[name]
            if not (listing.get(job.job_id, True) and (self._listed or log_files(job))):
                continue
            await self._cancel([name])
            self._failures += 1
            if self._failures <= 2 * self._count:
                self._say(f"Job {job.job_id} ended before its first worker connected; submitting another")
                continue
            news = (
                f"{self._failures} jobs in a row ended before a worker connected. The usual causes are a"
                f" wrong python, and an address that the nodes cannot reach. The last was job {job.job_id}."
            )
            if not self._workers():
                self._give_up(f"{news}\n{log_of(job)}")
                return False
            if self._next_submission <= now:
                self._next_submission = now + FAILING_PAUSE_SECONDS
                self._say(f"{news} The others go on, and more are submitted later.\n{log_of(job)}")
        return True

    async def _give_back(self, surplus: int) -> None:
        """Those that are still queued, and then those whose workers all idle."""
        working = {job_of(str(worker.name)) for worker in self._workers() if worker.processing}
        idle = [name for name in self._jobs if name in self._watch.last_seen and name not in working]
        if names := [*self._unheard()[::-1], *idle[::-1]][:surplus]:
            numbers = ", ".join(self._jobs[name].job_id for name in names)
            self._say(f"Giving back what the last points cannot use: job{'s' * (len(names) > 1)} {numbers}")
            await self._cancel(names)

    async def _cancel(self, names: list[str]) -> None:
        async def cancel(name: str) -> None:
            async with self._cancels:
                job = self._jobs[name]
                if (why := await self._system.cancel(job)) is not None:
                    self._left[job.job_id] = why
                self._jobs.pop(name, None)

        await asyncio.gather(*map(cancel, names))


def refusal(error: Exception) -> str:
    """What the submitting command printed, without dask-jobqueue's frame around it."""
    return str(error).rpartition("stderr:\n")[2].strip() or str(error)

"""Tells the scheduler how much work a run has left, so that an adaptive cluster follows it.

Dask sizes a cluster by the tasks that it holds. It would never see this work: a task is made only for a
worker that is there, and at the last moment.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from distributed import Client

from eccsim.engine.execution.background_calls import BackgroundCalls
from eccsim.engine.scheduling.demand import METADATA, Demand

WITHDRAW_SECONDS = 1


class Backlog:
    def __init__(self, client: Client, calls: BackgroundCalls, run: str) -> None:
        self._client, self._calls, self._run = client, calls, run
        self._told: Demand | None = None
        self._asking = False

    def publish(self, demand: Demand) -> None:
        """Only a change of more than a tenth is worth a line in the scheduler's log."""
        if self._asking or (self._told and all(map(_similar, demand, self._told))):
            return
        self._told, self._asking = demand, True
        self._calls.ask(self._tell((self._client.id, *demand)), self._on_answer)

    def withdraw(self) -> None:
        if self._told and self._client.status == "running":
            with suppress(Exception):  # Whatever went wrong, the entry lapses with its client.
                self._client.sync(self._tell, None, callback_timeout=WITHDRAW_SECONDS)

    async def _tell(self, entry: tuple[str, float, float] | None) -> None:
        await self._client.run_on_scheduler(_noter(), METADATA, self._run, entry)

    def _on_answer(self, answer: Exception | None) -> None:
        self._asking = False
        if isinstance(answer, OSError):
            self._told = None


def _similar(one: float, other: float) -> bool:
    return 0.9 * other <= one <= 1.1 * other


def _noter() -> Callable[..., None]:
    """A nested function travels as code and not as a name, so a scheduler without eccsim can run it."""

    def note_demand(key: str, run: str, entry: Any, dask_scheduler: Any) -> None:
        import math

        import dask.config
        from dask.utils import parse_timedelta

        scheduler = dask_scheduler
        entries = {**scheduler.get_metadata([key], {}), run: entry}
        entries = {run: entry for run, entry in entries.items() if entry and entry[0] in scheduler.clients}
        scheduler.set_metadata([key], entries)
        own = getattr(scheduler.adaptive_target, "without_eccsim", scheduler.adaptive_target)

        def adaptive_target(target_duration: Any = None) -> int:
            """Enough workers to finish in the target duration, as for Dask's own tasks."""
            seconds = parse_timedelta(
                target_duration or dask.config.get("distributed.adaptive.target-duration")
            )
            threads = sum(
                min(math.ceil(work / seconds), most)
                for client, work, most in entries.values()
                if client in scheduler.clients
            )
            present = [worker.nthreads for worker in scheduler.workers.values()]
            # The first worker shows how large they are, and the first results how much work there is.
            workers = math.ceil(threads * len(present) / sum(present)) if present else int(threads > 0)
            return max(own(target_duration), workers)

        adaptive_target.without_eccsim = own  # type: ignore[attr-defined]
        scheduler.adaptive_target = scheduler.handlers["adaptive_target"] = (
            adaptive_target if entries else own
        )

    return note_demand

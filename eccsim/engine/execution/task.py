"""What runs on a worker. One Dask task carries a bundle of chunks, and lasts as long as they do.

The task itself takes no thread: it queues its chunks for the worker's threads, and their results go home
as they come. So a slow or failing chunk holds up no other.
"""

import asyncio
import operator
import pickle
import threading
import time
import traceback
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from typing import Any

from eccsim.engine.execution.reports import Outbox, Raised, Report
from eccsim.engine.scheduling.ledger import Chunk
from eccsim.plan.counts import Span
from eccsim.plan.definition import Files
from eccsim.plan.plan import Experiment, Point
from eccsim.plugins.modules import with_own_paths
from eccsim.worker.chunk import run_chunk


@dataclass(frozen=True)
class Bundle:
    run: str
    address: str
    """Of the worker. Several may share a process."""
    experiment: Experiment
    chunks: Sequence[tuple[int, Point, Chunk]]
    """Each with a serial number, which its report will have."""
    withdrawn: Sequence[int]
    """Earlier chunks that need not start any more."""
    report_seconds: float
    patience: float
    """Chunks that have not started after so many seconds are given back."""


class Station:
    """One run's place on one worker."""

    def __init__(self, run: str, address: str, worker: Any) -> None:
        self._executor = worker.executor
        self._outbox = Outbox(run, address, worker)
        self._futures: dict[int, Future[Report]] = {}

    async def perform(self, bundle: Bundle, files: Files) -> None:
        loop, done = asyncio.get_running_loop(), asyncio.Event()
        left, lock = {serial for serial, _, _ in bundle.chunks}, threading.Lock()

        def ended(serial: int, future: Future[Report]) -> None:
            """In the chunk's thread."""
            self._futures.pop(serial, None)
            report = Report(serial, None, 0.0) if future.cancelled() else future.result()
            self._outbox.add(report, bundle.report_seconds)
            with lock:
                left.remove(serial)
                if not left and not loop.is_closed():
                    loop.call_soon_threadsafe(done.set)

        self.withdraw(bundle.withdrawn)
        for serial, point, chunk in bundle.chunks:
            future = self._executor.submit(_run, serial, bundle.experiment, point, chunk, files)
            self._futures[serial] = future
            future.add_done_callback(partial(ended, serial))
        timer = loop.call_later(bundle.patience, self.withdraw, [serial for serial, _, _ in bundle.chunks])
        try:
            await done.wait()
        finally:
            timer.cancel()
        self._outbox.send()

    def withdraw(self, serials: Sequence[int] | None = None) -> None:
        """Those that have not started, by default all of them."""
        for serial in list(self._futures) if serials is None else serials:
            if future := self._futures.get(serial):
                future.cancel()


_files: dict[str, Files] = {}
"""By the run that sent them. Several runs may share a worker."""
_stations: dict[tuple[str, str], Station] = {}
_busy: set[int] = set()


def admit(run: str, address: str, files: Files, dask_worker: Any) -> None:
    _files[run] = files
    _stations.setdefault((run, address), Station(run, address, dask_worker))


def dismiss(run: str) -> None:
    _files.pop(run, None)
    for key in [key for key in _stations if key[0] == run]:
        _stations.pop(key).withdraw()


def order(bundle: Bundle) -> tuple[Any, ...]:
    """A Dask task. Only the worker unpacks it, so the scheduler needs no eccsim and has little to do.

    Dask runs a task on the worker's event loop if its outermost function is a coroutine, as `wait_for` is.
    """
    return asyncio.wait_for, (operator.call, (pickle.loads, pickle.dumps(partial(perform, bundle)))), None


async def perform(bundle: Bundle) -> None:
    """A worker that has replaced another at the same address was not admitted, and reports nothing."""
    station, files = _stations.get((bundle.run, bundle.address)), _files.get(bundle.run)
    if station is not None and files is not None:
        await station.perform(bundle, files)


def is_busy() -> bool:
    """Whether a chunk is running in this process."""
    return bool(_busy)


def _run(serial: int, experiment: Experiment, point: Point, chunk: Chunk, files: Files) -> Report:
    _busy.add(threading.get_ident())
    began = time.perf_counter()
    outcome: Span | Raised
    try:
        outcome = run_chunk(experiment, point, chunk.first, chunk.frames, chunk.budget, files)
    except BaseException:  # A user's decoder may even call sys.exit, which must not end the worker.
        outcome = Raised(with_own_paths(traceback.format_exc().rstrip()))
    finally:
        _busy.discard(threading.get_ident())
    return Report(serial, outcome, time.perf_counter() - began)

"""Results on their way from a worker to the coordinator, as Dask events.

An event uses the connections that are open anyway, and costs a fraction of a task and its `gather`.
"""

import asyncio
import pickle
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from distributed import Client

from eccsim.plan.counts import Span

TOPIC = "eccsim-reports"
"""One for all runs, since a scheduler keeps the last events of each topic for ever."""
EVENT_BYTES = 1 << 16
"""About the most in one event, for the same reason."""


@dataclass(frozen=True)
class Raised:
    """A chunk's exception, as text: the exception itself might not survive the journey."""

    traceback: str


class Report(NamedTuple):
    serial: int
    outcome: Span | Raised | None
    """None if the chunk never started."""
    seconds: float
    """Those that it kept its thread, preparing included."""


class Outbox:
    """Made and emptied on the worker's event loop, and filled from any thread."""

    def __init__(self, run: str, address: str, worker: Any) -> None:
        self._run, self._address, self._worker = run, address, worker
        self._loop = asyncio.get_running_loop()
        self._lock = threading.Lock()
        self._reports: list[Report] = []

    def add(self, report: Report, within_seconds: float) -> None:
        with self._lock:
            self._reports.append(report)
            first = len(self._reports) == 1
        if first:
            with suppress(RuntimeError):  # The worker has closed.
                self._loop.call_soon_threadsafe(self._loop.call_later, within_seconds, self.send)

    def send(self) -> None:
        with self._lock:
            reports, self._reports = self._reports, []
        start = size = 0
        for end, report in enumerate(reports, 1):
            size += 200 + (report.outcome.failures.nbytes if isinstance(report.outcome, Span) else 0)
            if size >= EVENT_BYTES or end == len(reports):
                self._worker.log_event(TOPIC, (self._run, self._address, pickle.dumps(reports[start:end])))
                start, size = end, 0


Handlers = dict[str, Callable[[str, bytes], None]]
_handlers: WeakKeyDictionary[Client, Handlers] = WeakKeyDictionary()
"""By run. A client has one handler for a topic, and several runs may share it."""
_lock = threading.Lock()


def subscribe(client: Client, run: str, handle: Callable[[str, bytes], None]) -> None:
    """`handle` gets a worker's address and its packed reports, on the client's event loop."""
    with _lock:
        handlers = _handlers.setdefault(client, {})
        handlers[run] = handle
        client.subscribe_topic(TOPIC, partial(_deliver, handlers))


def unsubscribe(client: Client, run: str) -> None:
    with _lock:
        handlers = _handlers[client]
        del handlers[run]
        if not handlers and client.status == "running":
            client.unsubscribe_topic(TOPIC)


def unpack(data: bytes) -> list[Report]:
    return pickle.loads(data)


def _deliver(handlers: Handlers, event: tuple[float, tuple[str, str, bytes]]) -> None:
    _, (run, address, data) = event
    if handle := handlers.get(run):
        handle(address, data)

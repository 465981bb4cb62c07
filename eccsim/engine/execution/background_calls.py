"""Lets the coordinator talk to a cluster without ever waiting for it: any part of a cluster may hang."""

import asyncio
import queue
from collections.abc import Callable, Coroutine
from concurrent.futures import Future
from functools import partial
from typing import Any

from distributed import Client


class BackgroundCalls:
    """Calls run on the client's event loop. Their answers are handled in the coordinator's thread."""

    def __init__(self, client: Client) -> None:
        self._loop = client.loop.asyncio_loop  # type: ignore[union-attr]
        self._arrived: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._pending: set[Future[Any]] = set()

    def post(self, handle: Callable[..., None], *arguments: Any) -> None:
        """From any thread."""
        self._arrived.put(partial(handle, *arguments))

    def ask(self, call: Coroutine[Any, Any, Any], handle: Callable[[Any], None]) -> None:
        """`handle` gets the answer, or the exception."""
        try:
            future = asyncio.run_coroutine_threadsafe(call, self._loop)
        except RuntimeError as error:  # The client was closed, and its loop with it.
            call.close()
            self.post(handle, error)
            return
        self._pending.add(future)
        future.add_done_callback(partial(self.post, self._answer, handle))

    def read(self, timeout: float) -> None:
        """Handle all that has arrived, after waiting at most `timeout` seconds for the first."""
        try:
            self._arrived.get(timeout=timeout)()
        except queue.Empty:
            return
        for _ in range(self._arrived.qsize()):
            self._arrived.get()()

    def close(self) -> None:
        for future in self._pending:
            if not self._loop.is_closed():
                future.cancel()
        self._pending.clear()

    def _answer(self, handle: Callable[[Any], None], future: Future[Any]) -> None:
        self._pending.discard(future)
        if future.cancelled():
            handle(ConnectionAbortedError("the request was cancelled"))
        else:
            handle(future.exception() or future.result())

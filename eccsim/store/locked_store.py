"""Holding a store: taking its lock, committing a change, checkpoints, and the view at the end."""

import logging
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from types import TracebackType
from typing import Self

from eccsim.errors import RunError
from eccsim.plan.counts import NO_FAILURES, Failures
from eccsim.plan.definition import Files
from eccsim.store import lease
from eccsim.store.backend import Displaced
from eccsim.store.growth import Growth
from eccsim.store.journal import Journal
from eccsim.store.layers import Layers
from eccsim.store.layout import digest_of, sha256
from eccsim.store.location import Location, backend_for
from eccsim.store.records import encode_failures
from eccsim.store.snapshot import ATTEMPTS, Damage, Snapshot, load
from eccsim.store.view import write_view

log = logging.getLogger("eccsim.store")

VIEW_SECONDS = 60.0
"""During a run, the least time between two rebuilds of the view."""
VIEW_SHARE = 0.005
"""And the most of the run's time that they may take."""


class LockedStore:
    """A context manager that holds the lock. Entering it commits one change, all of it or none.

    It may wait for the lease of a holder on another host to run out.

    A refused store raises InputError and is left as it was. A write that fails raises RunError.
    """

    def __init__(self, location: Location, files: Files) -> None:
        self._backend = backend_for(location)
        self._files = files

    def __enter__(self) -> Self:
        self._journal = Journal(self._backend)
        try:
            with self._explained():
                self._open(*self._lock())
        except BaseException:
            self._journal.release()
            raise
        self._next_view = time.monotonic() + VIEW_SECONDS
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        try:
            with self._explained():
                self._save()
                write_view(self._journal, self._catalog, self._progress)
                self._journal.make_spares()
        except RunError as failure:
            if not isinstance(error, Exception):
                raise
            if str(failure) != str(error):
                log.warning("%s", failure)
        finally:
            self._journal.release()

    def checkpoint(self) -> None:
        """When this returns, all updates so far survive a crash or a power cut."""
        with self._explained():
            self._save()
            self._journal.renew()
            if (started := time.monotonic()) >= self._next_view:
                write_view(self._journal, self._catalog, self._progress)
                self._next_view = started + max(VIEW_SECONDS, (time.monotonic() - started) / VIEW_SHARE)

    def _change(self, snapshot: Snapshot) -> Growth:
        """What is to become of the store. It may be asked several times, and before the lock is held."""
        raise NotImplementedError

    def _prepare(self, growth: Growth) -> Mapping[int, Failures]:
        """The failed frames that come with the change. The lock is held, and nothing is changed yet."""
        raise NotImplementedError

    def _lock(self) -> tuple[Snapshot, Growth]:
        watched = None
        for _ in range(ATTEMPTS):
            snapshot = load(self._backend)
            growth = self._change(snapshot)
            renewed = snapshot.commit.holder == watched
            if not lease.await_vacancy(self._backend, snapshot, renewed=renewed):
                watched = snapshot.commit.holder
            elif self._journal.claim(snapshot):
                return snapshot, growth
        raise RunError(f"{self._backend.location}: the store's lock cannot be taken; try again")

    def _open(self, snapshot: Snapshot, growth: Growth) -> None:
        """Mend the store's files, and commit its growth."""
        self._catalog = growth.catalog
        self._progress = snapshot.progress()
        self._layers = Layers(self._journal.contents.counts, snapshot.layers)
        for name in self._journal.contents.names:
            try:
                self._layers.remember(name, self._journal.mend(name, self._files))
            except Damage as damage:
                log.warning("%s: %s; no count depends on it", self._backend.location, damage)
        failures = self._prepare(growth)
        for number, progress in growth.records.items():
            self._layers.note(number, encode_failures(number, 0, failures.get(number, NO_FAILURES)))
            self._progress[number] = progress

        with self._journal.mutex:
            self._journal.confirm()
            contents = self._journal.contents
            data = self._catalog.to_bytes()
            if contents.catalog is None or digest_of(contents.catalog) != sha256(data):
                contents = replace(contents, catalog=self._journal.add("catalog", data))
            contents = replace(contents, definitions=self._definitions(contents.definitions))
            self._layers.commit(self._journal, contents, self._progress)

    def _definitions(self, stored: Sequence[str]) -> tuple[str, ...]:
        names = {digest_of(name): name for name in stored}
        return tuple(
            names.get(digest) or self._journal.add("definition", self._files[digest])
            for digest in sorted(self._catalog.file_digests())
        )

    def _save(self) -> None:
        if self._layers.changed:
            with self._journal.mutex:
                self._journal.confirm()
                self._layers.commit(self._journal, self._journal.contents, self._progress)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        location = self._backend.location
        try:
            yield
        except Displaced:
            raise RunError(
                f"{location}: this run has lost its lock and saves nothing more: "
                "another run has taken the store over, or the store was moved or deleted"
            ) from None
        except OSError as error:
            raise RunError(
                f"{location}: cannot write to the store: {error.strerror or error}; "
                "its last checkpoint is kept, so mend this and run the same command again"
            ) from error

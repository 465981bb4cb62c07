"""The one writer of a store: it locks, creates or grows it, and checkpoints a run's progress."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from types import TracebackType
from typing import Self

from eccsim.errors import RunError
from eccsim.plan.counts import NO_FAILURES, Failures, Progress
from eccsim.plan.plan import Plan, Point
from eccsim.store import growth, lease
from eccsim.store.backend import Displaced
from eccsim.store.catalog import Catalog
from eccsim.store.journal import Journal
from eccsim.store.layers import Layers
from eccsim.store.layout import digest_of, sha256
from eccsim.store.location import Location, backend_for
from eccsim.store.records import encode_failures
from eccsim.store.snapshot import ATTEMPTS, Damage, Snapshot, load
from eccsim.store.view import write_view

log = logging.getLogger("eccsim.store")

NOT_STARTED = Progress()

VIEW_SECONDS = 60.0
"""During a run, the least time between two rebuilds of the view."""
VIEW_SHARE = 0.005
"""And the most of the run's time that they may take."""


class Writer:
    """A context manager. Entering it may wait for the lease of a holder on another host to run out.

    A refused store raises InputError and is left as it was. A write that fails raises RunError.
    """

    def __init__(self, location: Location, plan: Plan) -> None:
        self._backend = backend_for(location)
        self._plan = plan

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

    def progress(self, point: Point) -> Progress:
        """Its status is that of the plan's rule, so a point that failed in an earlier run is tried again."""
        return self._progress.get(self._catalog.numbers[point.key], NOT_STARTED)

    def update(self, point: Point, progress: Progress, failures: Failures = NO_FAILURES) -> None:
        """Note progress for the next checkpoint. `failures` are those of the newly counted frames."""
        number = self._catalog.numbers[point.key]
        before = self._progress.get(number, NOT_STARTED)
        if progress.counted.frames < before.counted.frames:
            raise ValueError(f"{point.key} would shrink from {before.counted.frames} frames")
        if progress != before:
            self._layers.note(number, encode_failures(number, before.counted.frame_errors, failures))
            self._progress[number] = progress

    def checkpoint(self) -> None:
        """When this returns, all updates so far survive a crash or a power cut."""
        with self._explained():
            self._save()
            self._journal.renew()
            if (started := time.monotonic()) >= self._next_view:
                write_view(self._journal, self._catalog, self._progress)
                self._next_view = started + max(VIEW_SECONDS, (time.monotonic() - started) / VIEW_SHARE)

    def _lock(self) -> tuple[Snapshot, Catalog]:
        watched = None
        for _ in range(ATTEMPTS):
            snapshot = load(self._backend)
            catalog = growth.grow(self._backend.location, snapshot.catalog, snapshot.progress(), self._plan)
            renewed = snapshot.commit.holder == watched
            if not lease.await_vacancy(self._backend, snapshot, renewed=renewed):
                watched = snapshot.commit.holder
            elif self._journal.claim(snapshot):
                return snapshot, catalog
        raise RunError(f"{self._backend.location}: the store's lock cannot be taken; try again")

    def _open(self, snapshot: Snapshot, catalog: Catalog) -> None:
        """Mend the store's files, and commit its growth."""
        self._catalog = catalog
        self._progress = snapshot.progress()
        self._layers = Layers(self._journal.contents.counts, snapshot.layers)
        for name in self._journal.contents.names:
            try:
                self._layers.remember(name, self._journal.mend(name, self._plan.files))
            except Damage as damage:
                log.warning("%s: %s; no count depends on it", self._backend.location, damage)
        for number, progress in growth.restated(catalog, self._progress, self._plan).items():
            if progress is not self._progress[number]:
                self._layers.note(number)
                self._progress[number] = progress

        with self._journal.mutex:
            self._journal.confirm()
            contents = self._journal.contents
            data = catalog.to_bytes()
            if contents.catalog is None or digest_of(contents.catalog) != sha256(data):
                contents = replace(contents, catalog=self._journal.add("catalog", data))
            contents = replace(contents, definitions=self._definitions(contents.definitions))
            self._layers.commit(self._journal, contents, self._progress)

    def _definitions(self, stored: Sequence[str]) -> tuple[str, ...]:
        names = {digest_of(name): name for name in stored}
        return tuple(
            names.get(digest) or self._journal.add("definition", self._plan.files[digest])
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

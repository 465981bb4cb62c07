"""The one writer of a store during a run: it creates or grows the store, and takes the run's progress."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import replace

from eccsim.plan.counts import NO_FAILURES, Failures, Progress
from eccsim.plan.plan import Plan, Point
from eccsim.store.catalog import Key
from eccsim.store.failure_rows import read_failures, with_first_failures
from eccsim.store.growth import Growth, grow
from eccsim.store.location import Location
from eccsim.store.locked_store import LockedStore
from eccsim.store.records import encode_failures
from eccsim.store.relabelling import twins_of
from eccsim.store.snapshot import Snapshot

log = logging.getLogger("eccsim.store")

NOT_STARTED = Progress()


class Writer(LockedStore):
    """`say` hears what the plan renames or drops, before that is done."""

    def __init__(
        self,
        location: Location,
        plan: Plan,
        say: Callable[[str], None] = log.warning,
    ) -> None:
        super().__init__(location, plan.files)
        self._plan, self._say = plan, say
        self._twins: dict[Key, list[Key]] = {}

    def without_twins(self) -> Plan:
        """The plan with each point once, however many labels it has. Its updates then go to them all."""
        self._twins = twins_of(self._plan)
        repeated = {key for keys in self._twins.values() for key in keys}
        return replace(self._plan, points=tuple(p for p in self._plan.points if p.key not in repeated))

    def progress(self, point: Point) -> Progress:
        """Its status is that of the plan's rule, so a point that failed in an earlier run is tried again."""
        return self._progress.get(self._catalog.numbers[point.key], NOT_STARTED)

    def update(self, point: Point, progress: Progress, failures: Failures = NO_FAILURES) -> None:
        """Note progress for the next checkpoint. `failures` are those of the newly counted frames."""
        for key in (point.key, *self._twins.get(point.key, ())):
            number = self._catalog.numbers[key]
            before = self._progress.get(number, NOT_STARTED)
            if progress.counted.frames < before.counted.frames:
                raise ValueError(f"{key} would shrink from {before.counted.frames} frames")
            if progress != before:
                self._layers.note(number, encode_failures(number, before.counted.frame_errors, failures))
                self._progress[number] = progress

    def _open(self, snapshot: Snapshot, growth: Growth) -> None:
        super()._open(snapshot, growth)
        if self._plan.window:
            self._progress = with_first_failures(self._backend, self._journal.contents, self._progress)

    def _change(self, snapshot: Snapshot) -> Growth:
        return grow(self._backend.location, snapshot.catalog, snapshot.progress(), self._plan)

    def _prepare(self, growth: Growth) -> Mapping[int, Failures]:
        for news in growth.news:
            self._say(news)
        wanted = {source: self._progress[source].counted.frame_errors for source in growth.copies.values()}
        failures = read_failures(self._backend, self._journal.contents, wanted)
        return {number: failures.get(source, NO_FAILURES) for number, source in growth.copies.items()}

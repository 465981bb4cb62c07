"""Checkpoints whose cost follows what has changed, not the size of the store.

A checkpoint adds one file of counts and one of failed frames. Each swallows the files before it that
are not much larger than itself, so their number stays logarithmic in the size of the store.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from eccsim.plan.counts import Progress
from eccsim.store.commit import Contents
from eccsim.store.journal import Journal
from eccsim.store.records import encode_progress

FEW_POINTS = 256
FEW_BYTES = 1 << 15
"""Files up to these sizes are always swallowed."""
FULL_BYTES = 1 << 20
"""A file of failed frames of this size is left alone for good."""


class Layers:
    """Nothing is forgotten before its commit is made, so a checkpoint that fails can be tried again."""

    def __init__(self, names: Sequence[str], points: Sequence[Collection[int]]) -> None:
        self.changed: set[int] = set()
        self._counts = [(name, set(numbers)) for name, numbers in zip(names, points, strict=True)]
        self._lines: dict[int, tuple[Progress, bytes]] = {}
        self._new_failures = bytearray()
        self._small_failures: dict[str, bytes] = {}

    def remember(self, name: str, data: bytes) -> None:
        """Offer a committed file for swallowing."""
        if "-failures-" in name and len(data) < FULL_BYTES:
            self._small_failures[name] = data

    def note(self, number: int, failures: bytes = b"") -> None:
        self._new_failures += failures
        self.changed.add(number)

    def commit(self, journal: Journal, contents: Contents, progress: Mapping[int, Progress]) -> None:
        """Commit `contents` with all that has been noted."""
        counts, numbers = list(self._counts), self.changed & progress.keys()
        if numbers:
            while counts and len(counts[-1][1]) <= max(2 * len(numbers), FEW_POINTS):
                numbers |= counts.pop()[1]
            lines = b"".join(self._line(number, progress[number]) for number in sorted(numbers))
            counts.append((journal.add("counts", lines), numbers))

        failures, rows = list(contents.failures), bytes(self._new_failures)
        if rows:
            for name, older in reversed(self._small_failures.items()):
                if name in failures and len(older) <= max(2 * len(rows), FEW_BYTES):
                    failures.remove(name)
                    rows = older + rows
            failures.append(journal.add("failures", rows))

        journal.commit(replace(contents, counts=tuple(name for name, _ in counts), failures=tuple(failures)))
        self._counts = counts
        if rows:
            self.remember(failures[-1], rows)
        for name in self._small_failures.keys() - failures:
            del self._small_failures[name]
        self._new_failures.clear()
        self.changed.clear()

    def _line(self, number: int, progress: Progress) -> bytes:
        if number not in self._lines or self._lines[number][0] is not progress:
            self._lines[number] = progress, encode_progress(number, progress)
        return self._lines[number][1]

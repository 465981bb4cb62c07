"""Reading one consistent state of the truth, with no lock and no writes."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

from eccsim.errors import InputError
from eccsim.plan.counts import Progress
from eccsim.store import identity
from eccsim.store.backend import Backend
from eccsim.store.catalog import Catalog
from eccsim.store.commit import Commit, Contents
from eccsim.store.layout import COMMIT_NAME, COMMITS, DATA, SPARE, commit_path, digest_of, sha256
from eccsim.store.records import decode_progress

log = logging.getLogger("eccsim.store")

T = TypeVar("T")

ATTEMPTS = 100
"""A reader starts again when a writer has deleted a file that it was about to read."""


class Damage(Exception):
    """A file of the truth is not what it should be. The text names it."""


@dataclass(frozen=True)
class Snapshot:
    number: int = 0
    """Of the newest commit, even a damaged one. 0 if there is no store yet."""
    commit: Commit = field(default_factory=lambda: Commit(0, 0.0, None, Contents()))
    catalog: Catalog | None = None
    layers: tuple[dict[int, Progress], ...] = ()
    """The records of each counts file, by point number."""

    def progress(self) -> dict[int, Progress]:
        return {number: record for layer in self.layers for number, record in layer.items()}


def load(backend: Backend) -> Snapshot:
    """The newest state that is whole."""
    return _consistently(backend, lambda numbers, faults: _load(backend, numbers, faults))


def with_contents(backend: Backend, read: Callable[[Contents], T]) -> T:
    """What `read` makes of the newest commit's files. It raises Damage if it misses one."""
    return _consistently(
        backend,
        lambda numbers, faults: read(_newest(backend, numbers, faults, lambda commit: commit.contents)),
    )


def commit_numbers(backend: Backend) -> list[int]:
    return [int(name) for name in backend.entries(COMMITS) if COMMIT_NAME.fullmatch(name)]


def read_commit(backend: Backend, number: int) -> Commit:
    path = commit_path(number)
    if (data := backend.read(path)) is None:
        raise Damage(f"{path} is missing")
    with _parsing(path):
        commit = Commit.from_bytes(data)
    identity.refuse_newer(backend, commit.format_version)
    if commit.number != number:
        raise Damage(f"{path} holds commit {commit.number}")
    return commit


def read_data(backend: Backend, name: str, faults: list[str] | None = None) -> bytes:
    """A data file, or else its spare copy, checked against its name."""
    data = backend.read(f"{DATA}/{name}")
    if data is not None and sha256(data) == digest_of(name):
        return data
    fault = f"{DATA}/{name} is {'missing' if data is None else 'damaged'}"
    spare = backend.read(f"{SPARE}/{name}")
    if spare is None or sha256(spare) != digest_of(name):
        raise Damage(fault)
    if faults is not None:
        faults.append(f"{fault}; using its spare copy")
    return spare


def _consistently(backend: Backend, attempt: Callable[[list[int], list[str]], T]) -> T:
    """A fault is believed only if no commit was made meanwhile."""
    try:
        numbers = commit_numbers(backend)
        identity.refuse_newer(backend)
        for _ in range(ATTEMPTS):
            faults: list[str] = []
            try:
                result = attempt(numbers, faults)
            except (Damage, InputError) as error:
                if numbers != (numbers := commit_numbers(backend)):
                    continue
                if isinstance(error, InputError):
                    raise
                raise InputError(
                    f"{backend.location}: the store is damaged: {error}; "
                    "restore it from a backup, or run the sweep into a new store"
                ) from None
            if not faults or numbers == (numbers := commit_numbers(backend)):
                for fault in faults:
                    log.warning("%s: %s", backend.location, fault)
                return result
    except OSError as error:
        raise InputError(f"{backend.location}: cannot read the store: {error.strerror or error}") from error
    raise InputError(f"{backend.location}: the store changes faster than it can be read; try again")


def _newest(backend: Backend, numbers: list[int], faults: list[str], read: Callable[[Commit], T]) -> T:
    """Read the newest commit, or the one before it if the newest is of no use."""
    damage = None
    for number in numbers[:-3:-1]:
        try:
            commit = read_commit(backend, number)
            # Commit n is deleted only after n + 2 is made. From then on, a file of that name could
            # be the work of a former holder who has just woken up.
            if max(commit_numbers(backend), default=0) > number + 1:
                raise Damage(f"{commit_path(number + 1)} is missing")
            result = read(commit)
        except Damage as error:
            damage = damage or error
            continue
        if damage:
            faults.append(f"{damage}; using the checkpoint before it")
        return result
    raise damage or Damage(f"the files of {COMMITS} are missing")


def _load(backend: Backend, numbers: list[int], faults: list[str]) -> Snapshot:
    if not numbers and not identity.was_used(backend):
        if identity.is_vacant(backend):
            return Snapshot()
        raise InputError(
            f"{backend.location} is not an eccsim store, and holds other files; "
            "name a store, or a new or empty folder to make one in"
        )

    def read(commit: Commit) -> Snapshot:
        contents = commit.contents
        if contents.catalog is None:
            return Snapshot(numbers[-1], commit)
        # Everything is read before anything is parsed, to be done before the writer deletes it.
        files = {name: read_data(backend, name, faults) for name in (*contents.counts, contents.catalog)}
        with _parsing(f"{DATA}/{contents.catalog}"):
            catalog = Catalog.from_bytes(files[contents.catalog])
        layers = []
        for name in contents.counts:
            with _parsing(f"{DATA}/{name}"):
                layers.append(decode_progress(files[name]))
        return Snapshot(numbers[-1], commit, catalog, tuple(layers))

    return _newest(backend, numbers, faults, read)


@contextmanager
def _parsing(path: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise Damage(f"{path} is damaged") from error

"""The writer's side of the commits: taking the lock, committing, renewing and letting go.

Commit n + 1 is created only if absent, by a writer that has read commit n. So taking the lock is a
commit like any other, and it uses up the number that the former holder would need next.
"""

import threading
import time
from collections.abc import Mapping
from contextlib import suppress

from eccsim.errors import InputError
from eccsim.store import identity, lease
from eccsim.store.backend import Backend, Displaced
from eccsim.store.commit import Commit, Contents
from eccsim.store.holder import ACTIVE_TOKENS, Holder
from eccsim.store.layout import (
    COMMIT_NAME,
    COMMITS,
    DATA,
    DATA_NAME,
    MARKER,
    SPARE,
    Kind,
    commit_path,
    data_name,
    digest_of,
    number_of,
    sha256,
)
from eccsim.store.snapshot import Damage, Snapshot, commit_numbers, read_commit, read_data


class Journal:
    def __init__(self, backend: Backend) -> None:
        self.backend = backend
        self.mutex = threading.RLock()
        """Held for every write, since a thread renews the lease."""
        self._holder = Holder.this_process()
        self._head = Commit(0, 0.0, None, Contents())
        self._committed = time.monotonic()
        self._paths: set[str] = set()
        """The commits, data files and spares that exist."""
        self._closing = threading.Event()

    @property
    def contents(self) -> Contents:
        return self._head.contents

    def claim(self, snapshot: Snapshot) -> bool:
        """Take the lock, unless there has been a commit since the snapshot."""
        ACTIVE_TOKENS.add(self._holder.token)
        self._head = Commit(snapshot.number, 0.0, None, snapshot.commit.contents)
        try:
            self.backend.begin()
            self._mark()
            self._append(self.contents, self._holder)
            self.backend.fence()
        except Displaced:
            return False
        for folder, pattern in ((COMMITS, COMMIT_NAME), (DATA, DATA_NAME), (SPARE, DATA_NAME)):
            self._paths.update(
                f"{folder}/{name}" for name in self.backend.entries(folder) if pattern.fullmatch(name)
            )
        threading.Thread(target=self._keep_alive, name="eccsim-lease", daemon=True).start()
        return True

    def confirm(self) -> None:
        """Raise Displaced unless the lock is still ours."""
        with self.mutex:
            newest = max(commit_numbers(self.backend), default=0)
            if newest == self._head.number:
                return
            # An interrupted commit, or one whose answer was lost, may have been made after all.
            with suppress(Damage):
                if (commit := read_commit(self.backend, newest)).holder == self._holder:
                    self._head = commit
                    return
            raise Displaced

    def add(self, kind: Kind, data: bytes) -> str:
        """Write a data file, and give its name. Hold the mutex from here to the commit that names it."""
        name = data_name(self._head.number + 1, kind, data)
        self._put(f"{DATA}/{name}", data)
        return name

    def commit(self, contents: Contents) -> None:
        """Replace the store's state. Call `confirm` before the files are added."""
        with self.mutex:
            self._advance(contents, self._holder)

    def renew(self) -> None:
        """Commit the same again, if the lease needs it."""
        with self.mutex:
            if time.monotonic() - self._committed >= lease.renewal() and not self._closing.is_set():
                self.confirm()
                self.commit(self.contents)

    def mend(self, name: str, source: Mapping[str, bytes]) -> bytes:
        """A data file's bytes, with any bad copy of it repaired. `source` has files by their digests."""
        digest = digest_of(name)
        with self.mutex:
            paths = [f"{DATA}/{name}", *({f"{SPARE}/{name}"} & self._paths)]
            copies = {path: self.backend.read(path) for path in paths}
            bad = [path for path, data in copies.items() if data is None or sha256(data) != digest]
            good = next((data for path, data in copies.items() if path not in bad), source.get(digest))
            if good is None:
                raise Damage(f"{DATA}/{name} is missing or damaged")
            for path in bad:
                self._put(path, good)
            return good

    def make_spares(self) -> None:
        for name in self.contents.names:
            if f"{SPARE}/{name}" not in self._paths:
                with self.mutex, suppress(Damage):
                    self.confirm()
                    self._put(f"{SPARE}/{name}", read_data(self.backend, name))

    def release(self) -> None:
        """Free the lock if that can be done. If not, it lapses as after a crash."""
        self._closing.set()
        with self.mutex:
            try:
                if self._head.holder is not None:
                    with suppress(OSError, Displaced, InputError):
                        self.confirm()
                        # Twice, so that the last commit has a spare too.
                        self._advance(self.contents, None)
                        self._advance(self.contents, None)
            finally:
                ACTIVE_TOKENS.discard(self._holder.token)
                self.backend.end()

    def _mark(self) -> None:
        marker = identity.group_metadata(identity.STAMP)
        if self.backend.read(MARKER) != marker:
            self.backend.replace(MARKER, marker)
        if self.backend.create(MARKER, marker):
            raise InputError(
                f"{self.backend.location}: this storage ignores conditional writes (If-None-Match), "
                "so two runs could overwrite each other; keep the store elsewhere"
            )

    def _put(self, path: str, data: bytes) -> None:
        self.backend.replace(path, data)
        self._paths.add(path)

    def _append(self, contents: Contents, holder: Holder | None) -> None:
        commit = Commit(self._head.number + 1, time.time(), holder, contents)
        path, data = commit_path(commit.number), commit.to_bytes()
        self.backend.sync()
        # A request that is sent again, its answer having been lost, finds its own file.
        if not self.backend.create(path, data) and self.backend.read(path) != data:
            raise Displaced
        self._paths.add(path)
        self.backend.sync()
        # The number may have been free only because its commit was old enough to be deleted.
        if max(commit_numbers(self.backend), default=0) != commit.number:
            raise Displaced
        self._head, self._committed = commit, time.monotonic()

    def _advance(self, contents: Contents, holder: Holder | None) -> None:
        """Commit, and delete what neither this commit nor the one before it needs."""
        needed = {*self.contents.names, *contents.names}
        self._append(contents, holder)
        newest = self._head.number
        for path in sorted(self._paths):
            folder, _, name = path.rpartition("/")
            if name not in needed and number_of(name) <= (newest - 2 if folder == COMMITS else newest):
                with suppress(OSError, Displaced):
                    self.backend.delete(path)
                    self._paths.remove(path)

    def _keep_alive(self) -> None:
        while not self._closing.wait(lease.renewal() / 8):
            # The next checkpoint meets the same error, and reports it.
            with suppress(OSError, Displaced, InputError):
                self.renew()

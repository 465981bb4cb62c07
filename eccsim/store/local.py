"""A store in a folder, on a local or a shared disk."""

import errno
import os
import secrets
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from eccsim.errors import InputError
from eccsim.store.backend import Displaced
from eccsim.store.layout import STAGING

UNSUPPORTED = {errno.EPERM, errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP}


class LocalBackend:
    """Every change is a link or a rename from or into the writer's own staging folder.

    A new holder of the lock takes that folder away. From then on the file system itself refuses
    the former holder's changes, at whatever instant it was put to sleep.
    """

    fences_every_write = True

    def __init__(self, location: str) -> None:
        self.location = location
        self.address = os.path.abspath(os.path.expanduser(location))
        self._root = Path(self.address)
        self._staging = self._root / STAGING / secrets.token_hex(8)
        self._earlier: list[str] = []
        self._unsynced: set[Path] = set()

    def read(self, name: str) -> bytes | None:
        path = self._root / name
        try:
            # A pipe or a device would never end.
            return path.read_bytes() if stat.S_ISREG(path.stat().st_mode) else None
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            if error.errno == errno.ESTALE:  # NFS: deleted by another host
                return None
            raise

    def entries(self, folder: str) -> list[str]:
        try:
            return sorted(os.listdir(self._root / folder))
        except FileNotFoundError:
            return []
        except NotADirectoryError:
            if folder:
                return []
            raise InputError(f"{self.location} is not a folder, so it cannot be a store") from None

    def begin(self) -> None:
        self._earlier = [name for name in self.entries(STAGING) if name != self._staging.name]
        staging = self._inside(f"{STAGING}/{self._staging.name}")
        for folder in [*reversed(staging.parents), staging]:
            if not folder.is_dir():
                self._make(folder)
        # A writer that was killed may have made these and not synced them.
        self._unsynced.update([self._root.parent, self._root, staging.parents[1]])

    def fence(self) -> None:
        for name in self._earlier:
            with self._fenced(), suppress(FileNotFoundError):
                os.replace(self._staging.parent / name, self._staging / f"former-{secrets.token_hex(8)}")

    def create(self, name: str, data: bytes) -> bool:
        try:
            with self._staged(name, data) as (staged, path):
                _link(staged, path)
        except FileExistsError:
            return False
        return True

    def replace(self, name: str, data: bytes) -> None:
        with self._staged(name, data) as (staged, path):
            os.replace(staged, path)

    def delete(self, name: str) -> None:
        path = self._inside(name)
        with self._fenced():
            if not os.path.lexists(path):
                return
            doomed = self._staging / secrets.token_hex(8)
            os.replace(path, doomed)
            self._unsynced.add(path.parent)
            os.unlink(doomed)
        if name.count("/") == 1:  # an array's folder goes with its last file
            with suppress(OSError):
                os.rmdir(path.parent)

    def sync(self) -> None:
        for folder in sorted(self._unsynced):
            _sync_folder(folder)
        self._unsynced.clear()

    def end(self) -> None:
        shutil.rmtree(self._staging, ignore_errors=True)

    def _inside(self, name: str) -> Path:
        folder = self._root
        for part in name.split("/")[:-1]:
            folder /= part
            if folder.is_symlink():
                raise InputError(
                    f"{self.location}: {folder.relative_to(self._root)} is a link, and eccsim does not "
                    "write through links in a store; replace it with a folder"
                )
        return self._root / name

    def _make(self, folder: Path) -> None:
        with suppress(FileExistsError):
            os.mkdir(folder)
        self._unsynced.add(folder.parent)

    @contextmanager
    def _fenced(self) -> Iterator[None]:
        try:
            yield
        except OSError:
            if self._staging.name not in self.entries(STAGING):
                raise Displaced from None
            raise

    @contextmanager
    def _staged(self, name: str, data: bytes) -> Iterator[tuple[Path, Path]]:
        """The data, safely on disk under a name of no importance, and the path that it is meant for."""
        staged, path = self._staging / secrets.token_hex(8), self._inside(name)
        try:
            with self._fenced():
                _write(staged, data)
                if not path.parent.is_dir():
                    self._make(path.parent)
                self._unsynced.add(path.parent)
                yield staged, path
        finally:
            with suppress(OSError):
                os.unlink(staged)


def _write(path: Path, data: bytes) -> None:
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0), 0o666)
    try:
        rest = memoryview(data)
        while rest:
            rest = rest[os.write(descriptor, rest) :]
        _sync(descriptor)
    finally:
        os.close(descriptor)


def _link(staged: Path, path: Path) -> None:
    try:
        os.link(staged, path)
    except OSError as error:
        if error.errno not in {*UNSUPPORTED, errno.EXDEV, errno.EMLINK}:
            raise
        # No hard links (FAT, some network mounts), or none across folders (AFS):
        # reserve the name, then fill it.
        _write(path, b"")
        os.replace(staged, path)


def _sync(descriptor: int) -> None:
    if sys.platform == "darwin":  # where fsync stops at the drive's cache
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def _sync_folder(folder: Path) -> None:
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except (FileNotFoundError, PermissionError):  # Windows opens no folders
        return
    try:
        _sync(descriptor)
    except OSError as error:
        if error.errno not in UNSUPPORTED:
            raise
    finally:
        os.close(descriptor)

"""What a folder would hold if its writer were killed, or the power cut, after each file operation."""

import os
import random
import stat
from pathlib import Path

OPERATIONS = {"mkdir", "open", "write", "fsync", "link", "replace", "unlink", "rmdir"}


class Disk:
    """Stands in for the `os` module. Operations are real; it notes what is there, and what is synced.

    A file's bytes are safe once the file is synced, and a name once its folder is. An image maps
    paths to bytes, or to None for a folder.
    """

    def __init__(self, root, on_image):
        self.root, self.on_image = Path(root), on_image
        self.operations = 0
        self._random = random.Random(1)
        self._pinned = {}  # an open descriptor keeps an inode's number from being used again
        self._now = {}
        self._scan(self.root)
        self._synced = dict(self._now)

    def __getattr__(self, name):
        if name not in OPERATIONS:
            return getattr(os, name)

        def operation(*arguments):
            result = getattr(os, name)(*arguments)
            self.operations += 1
            self._scan(self.root)
            if name == "fsync":
                inode = os.fstat(arguments[0]).st_ino
                self._synced[inode] = self._now[inode]
            self.crash()
            return result

        return operation

    def crash(self):
        self.on_image(self._image(lambda: True, whole=True))
        self.on_image(self._image(lambda: False))
        self.on_image(self._image(lambda: True))
        self.on_image(self._image(lambda: self._random.random() < 0.5))

    def unpin(self):
        for descriptor in self._pinned.values():
            os.close(descriptor)

    def _scan(self, path):
        status = os.stat(path)
        inode = status.st_ino
        if inode not in self._pinned:
            self._pinned[inode] = os.open(path, os.O_RDONLY)
        if stat.S_ISDIR(status.st_mode):
            self._now[inode] = {name: self._scan(f"{path}/{name}") for name in os.listdir(path)}
        else:
            self._now[inode] = os.pread(self._pinned[inode], status.st_size, 0)
        return inode

    def _image(self, name_survives, whole=False):
        """`name_survives` decides on each unsynced change to a folder. Unsynced bytes survive if `whole`."""
        image = {}

        def visit(inode, prefix):
            now, synced = self._now[inode], self._synced.get(inode, {})
            for name in sorted({*now, *synced}):
                child = now.get(name)
                if child != synced.get(name) and not name_survives():
                    child = synced.get(name)
                if child is None:
                    continue
                if isinstance(self._now[child], dict):
                    image[prefix + name] = None
                    visit(child, f"{prefix}{name}/")
                else:
                    image[prefix + name] = self._now[child] if whole else self._synced.get(child, b"")

        visit(self.root.stat().st_ino, "")
        return image


def restore(image, folder):
    folder.mkdir()
    for name, data in image.items():
        if data is None:
            (folder / name).mkdir()
        else:
            (folder / name).write_bytes(data)

"""The few operations on files that a store needs, wherever it is kept."""

from typing import Protocol


class Displaced(Exception):
    """Another writer has taken the store, so this one may not write."""


class Backend(Protocol):
    """Names are relative to the store, with "/" between folders. Any failure is an OSError.

    A file appears whole or not at all. Writing is allowed between `begin` and `end`.
    """

    location: str
    """As the user gave it, for messages."""
    address: str
    """The same place from any working directory."""
    fences_every_write: bool
    """If not, a former holder can still replace a file that has the bytes which it last saw."""

    def read(self, name: str) -> bytes | None:
        """None if there is no such file."""

    def entries(self, folder: str) -> list[str]:
        """The files and folders in a folder ("" is the store), sorted. Empty if there is no such folder."""

    def begin(self) -> None: ...

    def fence(self) -> None:
        """Shut out the writers that began before this one, as far as `replace` and `delete` do not."""

    def create(self, name: str, data: bytes) -> bool:
        """Write a file unless it exists. Of several writers that try, one succeeds."""

    def replace(self, name: str, data: bytes) -> None:
        """Write a file. One that may exist must have been read first."""

    def delete(self, name: str) -> None:
        """Delete a file, if it exists."""

    def sync(self) -> None:
        """Make all changes so far survive a power cut."""

    def end(self) -> None: ...

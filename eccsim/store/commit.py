"""A commit: the one small file that names a store's whole state, and the holder of its lock."""

import json
from dataclasses import asdict, dataclass
from typing import Self

from eccsim.store.holder import Holder
from eccsim.store.layout import DATA_NAME, FORMAT_VERSION, KNOWN_VERSIONS, sha256


@dataclass(frozen=True)
class Contents:
    """Names of data files."""

    catalog: str | None = None
    counts: tuple[str, ...] = ()
    """Oldest first. A point's last record is the one that holds."""
    failures: tuple[str, ...] = ()
    definitions: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return (*([self.catalog] if self.catalog else []), *self.counts, *self.failures, *self.definitions)


@dataclass(frozen=True)
class Commit:
    number: int
    time: float
    """In seconds since 1970, by the writer's clock."""
    holder: Holder | None
    contents: Contents
    format_version: int = FORMAT_VERSION

    def to_bytes(self) -> bytes:
        """A line of JSON, and a line with its SHA-256."""
        line = json.dumps(asdict(self)).encode()
        return line + b"\n" + sha256(line).encode() + b"\n"

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        line, digest = data.splitlines()
        if sha256(line).encode() != digest:
            raise ValueError("its checksum differs")
        fields = json.loads(line)
        if fields["format_version"] not in KNOWN_VERSIONS:
            return cls(0, 0.0, None, Contents(), int(fields["format_version"]))
        named = fields["contents"]
        contents = Contents(
            named["catalog"], tuple(named["counts"]), tuple(named["failures"]), tuple(named["definitions"])
        )
        if not all(DATA_NAME.fullmatch(name) for name in contents.names):
            raise ValueError("it names a file that cannot be the store's")
        holder = Holder(**fields["holder"]) if fields["holder"] else None
        return cls(int(fields["number"]), float(fields["time"]), holder, contents, fields["format_version"])

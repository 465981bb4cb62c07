"""What a code or a decoder is, as plain data that a store keeps and a worker builds from."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

Files = Mapping[str, bytes]
"""Bulky parts of definitions (matrices, users' modules), each under the SHA-256 of its bytes."""


@dataclass(frozen=True)
class Definition:
    """Two definitions are equal if they have the same digest."""

    digest: str
    type: str = field(compare=False)
    parameters: Mapping[str, Any] = field(compare=False)
    """JSON values, defaults included. Those that are files are not among them."""
    files: Mapping[str, str] = field(compare=False)
    """The key in `Files` of each bulky part, by its parameter's name or its path."""

    @property
    def builtin(self) -> bool:
        """A user's class is named `module:Class`, and its `files` are its modules."""
        return ":" not in self.type


def fingerprint(kind: str, parameters: Mapping[str, Any], files: Mapping[str, str]) -> str:
    """A definition's digest. A code's digest keys its random streams, so this must never change.

    Callers leave out parameters that have their default, so that a later release can add one.
    """
    text = json.dumps([kind, dict(parameters), dict(files)], sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()

"""Whether a folder is one of our stores, of a format that this release knows."""

import json
from typing import Any

from eccsim.errors import InputError
from eccsim.store.backend import Backend
from eccsim.store.layout import (
    DATA,
    DATA_NAME,
    FORMAT_VERSION,
    KNOWN_VERSIONS,
    MARKER,
    ROOT,
    SPARE,
    STAGING,
    TRUTH,
)

STAMP = {"format": "eccsim", "format_version": FORMAT_VERSION}
"""Attributes of the marker and of the view. Every later format keeps them."""


def group_metadata(attributes: dict[str, Any]) -> bytes:
    return json.dumps({"zarr_format": 3, "node_type": "group", "attributes": attributes}, indent=2).encode()


def refuse_newer(backend: Backend, version: object = None) -> None:
    """Check `version`, or else the versions that the marker and the view declare."""
    for found in [version] if version else [_declared_version(backend, name) for name in (MARKER, ROOT)]:
        if found not in (None, *KNOWN_VERSIONS):
            raise InputError(
                f"{backend.location}: the store has format version {found}, and this eccsim knows only "
                f"format versions up to {FORMAT_VERSION}; install a newer eccsim"
            )


def was_used(backend: Backend) -> bool:
    """Whether a folder without commits has files that are written only after the first one."""
    names = backend.entries(DATA) + backend.entries(SPARE)
    return any(DATA_NAME.fullmatch(name) for name in names) or _declared_version(backend, ROOT) is not None


def is_vacant(backend: Backend) -> bool:
    """Whether there is nothing, or only what a writer makes before its first commit."""
    entries = backend.entries("")
    if entries != [TRUTH]:
        return not entries
    # In this order, since another writer may make the marker in between.
    bare = backend.read(TRUTH) is None and {f"{TRUTH}/{name}" for name in backend.entries(TRUTH)} <= {STAGING}
    return bare or _declared_version(backend, MARKER) is not None


def _declared_version(backend: Backend, name: str) -> object:
    try:
        attributes = json.loads(backend.read(name) or b"")["attributes"]
        return attributes["format_version"] if attributes["format"] == STAMP["format"] else None
    except (ValueError, KeyError, TypeError, RecursionError):
        return None

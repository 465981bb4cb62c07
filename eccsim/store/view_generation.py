"""Keeps a displaced writer out of the view, where the only fence is a condition on each write.

An ETag is a digest of the bytes. A file that returns to its former bytes would therefore accept the write
with which a former holder fell asleep. So after a rebuild that did not finish, the view starts a new
generation, and every file gets bytes that it has never had. They read as the same values.
"""

import gzip
import json

from eccsim.store.identity import STAMP

_UNFINISHED = "eccsim_view_is_being_rebuilt"


def unfinished_root(generation: int) -> bytes:
    """Stands in for the root while the arrays change. Zarr readers must refuse a field they do not know."""
    fields = {"zarr_format": 3, "node_type": "group", "attributes": STAMP}
    return marked_json(json.dumps({**fields, _UNFINISHED: {"must_understand": True}}).encode(), generation)


def generation_after(root: bytes | None, has_arrays: bool) -> int:
    """That of the next rebuild, given the root as it is."""
    if root is None:
        return int(has_arrays)
    generation = len(root) - len(root.rstrip(b" "))
    return generation + (f'"{_UNFINISHED}":'.encode() in root)


def marked_json(data: bytes, generation: int) -> bytes:
    return data + b" " * generation


def marked_chunk(data: bytes, generation: int) -> bytes:
    """Unlike zstd, gzip has a field that readers ignore: the time. It has a checksum too."""
    return gzip.compress(gzip.decompress(data), compresslevel=1, mtime=generation)

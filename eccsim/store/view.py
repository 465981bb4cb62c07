"""The Zarr arrays that plain xarray reads, rebuilt from the truth."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from eccsim.plan.counts import Progress
from eccsim.store.arrays import PARAMETER_NAME, Arrays, arrays_of
from eccsim.store.backend import Displaced
from eccsim.store.catalog import Catalog
from eccsim.store.identity import group_metadata
from eccsim.store.journal import Journal
from eccsim.store.layout import ROOT, TRUTH, sha256
from eccsim.store.view_generation import generation_after, marked_chunk, marked_json, unfinished_root

LOST = {"i": -1, "f": np.nan, "O": "lost"}
"""What a missing chunk reads as, by the kind of its type. No count is ever -1."""
ATTEMPTS = 3
READERS = 8
"""Threads that compare the view's files, to hide the delays of a remote store."""


def write_view(journal: Journal, catalog: Catalog, progress: Mapping[int, Progress]) -> None:
    """Write the files that differ. The root goes first and returns last, so no mixture ever opens."""
    arrays = arrays_of(catalog.as_placed(), progress)
    for _ in range(ATTEMPTS - 1):
        try:
            return _rebuild(journal, arrays)
        except Displaced:
            journal.confirm()  # If the lock is still ours, a former holder's last write was in the way.
    return _rebuild(journal, arrays)


def _rebuild(journal: Journal, arrays: Arrays) -> None:
    backend = journal.backend
    root, folders = backend.read(ROOT), backend.entries("")
    generation = 0 if backend.fences_every_write else generation_after(root, folders != [TRUTH])
    files = _render(arrays, generation)
    obsolete = [
        f"{folder}/{name}"
        for folder in folders
        if _is_parameter(folder) and f"{folder}/zarr.json" not in files
        for name in ("c.0", "zarr.json")
    ]
    names = [name for name in (*files, *obsolete) if name != ROOT]
    with ThreadPoolExecutor(READERS) as pool:
        found = dict(zip(names, pool.map(backend.read, names), strict=True))
    # A rebuild that was cut short may have left files that are right but not yet safe on disk.
    changes = [(name, files.get(name)) for name in names if found[name] != files.get(name) or root is None]
    if not changes and root == files[ROOT]:
        return

    # A root that is only ever replaced cannot be brought back by a former holder, as a deleted one could.
    stand_in = None if backend.fences_every_write else unfinished_root(generation)
    first = [] if root is None and stand_in is None else [(ROOT, stand_in)]
    for name, data in [*first, *changes, (ROOT, files[ROOT])]:
        with journal.mutex:
            journal.confirm()
            if name == ROOT:
                backend.sync()
            if data is None:
                backend.delete(name)
            else:
                backend.replace(name, data)
            if name == ROOT:
                backend.sync()


def _is_parameter(folder: str) -> bool:
    dimension, _, parameter = folder.partition("_")
    return dimension in ("code", "decoder") and bool(PARAMETER_NAME.fullmatch(parameter))


def _render(arrays: Arrays, generation: int = 0) -> dict[str, bytes]:
    """The view's files by name. An array is one chunk, with a checksum."""
    import zarr
    from zarr.codecs import GzipCodec, ZstdCodec
    from zarr.storage import MemoryStore

    buffers: dict[str, Any] = {}
    store = MemoryStore(buffers)
    labels = " ".join(name for name, (dimensions, _) in arrays.coordinates.items() if (name,) != dimensions)
    for name, (dimensions, values) in {**arrays.coordinates, **arrays.variables}.items():
        array = zarr.create_array(
            store,
            name=name,
            shape=values.shape,
            chunks=tuple(arrays.chunk[dimension] for dimension in dimensions),
            dtype=str if values.dtype == object else values.dtype,
            fill_value=LOST[values.dtype.kind],
            compressors=GzipCodec(level=1) if generation else ZstdCodec(level=1, checksum=True),
            dimension_names=dimensions,
            attributes={"coordinates": labels} if name in arrays.variables else {},
            chunk_key_encoding={"name": "default", "separator": "."},
            zarr_format=3,
            config={"write_empty_chunks": True},
        )
        array[...] = values
    files = {name: buffer.to_bytes() for name, buffer in sorted(buffers.items())}
    if generation:
        files = {
            name: (marked_json if name.endswith(ROOT) else marked_chunk)(data, generation)
            for name, data in files.items()
        }
    # With this, the root changes whenever the view does, so a former holder's conditional write misses it.
    digest = sha256("".join(map(sha256, files.values())).encode())
    return {
        **files,
        ROOT: marked_json(group_metadata({**arrays.attributes, "view_sha256": digest}), generation),
    }

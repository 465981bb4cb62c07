"""The Zarr arrays that plain xarray reads, rebuilt from the truth."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from eccsim.plan.counts import Progress
from eccsim.store.arrays import PARAMETER_NAME, Arrays, arrays_of
from eccsim.store.catalog import Catalog
from eccsim.store.identity import group_metadata
from eccsim.store.journal import Journal
from eccsim.store.layout import ROOT, sha256

LOST = {"i": -1, "f": np.nan, "O": "lost"}
"""What a missing chunk reads as, by the kind of its type. No count is ever -1."""
READERS = 8
"""Threads that compare the view's files, to hide the delays of a remote store."""


def write_view(journal: Journal, catalog: Catalog, progress: Mapping[int, Progress]) -> None:
    """Write the files that differ. The root goes first and returns last, so no mixture ever opens."""
    files = _render(arrays_of(catalog.as_placed(), progress))
    backend = journal.backend
    obsolete = [
        f"{folder}/{name}"
        for folder in backend.entries("")
        if _is_parameter(folder) and f"{folder}/zarr.json" not in files
        for name in ("c.0", "zarr.json")
    ]
    names = [*files, *obsolete]
    with ThreadPoolExecutor(READERS) as pool:
        found = dict(zip(names, pool.map(backend.read, names), strict=True))
    # A rebuild that was cut short may have left files that are right but not yet safe on disk.
    stale = [name for name in found if found[name] != files.get(name) or found[ROOT] is None]
    if not stale:
        return

    steps = [] if found[ROOT] is None else [(ROOT, None)]
    changes = [(name, files.get(name)) for name in stale if name != ROOT]
    for name, data in [*steps, *changes, (ROOT, files[ROOT])]:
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


def _render(arrays: Arrays) -> dict[str, bytes]:
    """The view's files by name. An array is one chunk, with a checksum."""
    import zarr
    from zarr.codecs import ZstdCodec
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
            compressors=ZstdCodec(level=1, checksum=True),
            dimension_names=dimensions,
            attributes={"coordinates": labels} if name in arrays.variables else {},
            chunk_key_encoding={"name": "default", "separator": "."},
            zarr_format=3,
            config={"write_empty_chunks": True},
        )
        array[...] = values
    files = {name: buffer.to_bytes() for name, buffer in sorted(buffers.items())}
    # With this, the root changes whenever the view does, so a former holder's conditional delete misses it.
    digest = sha256("".join(map(sha256, files.values())).encode())
    return {**files, ROOT: group_metadata({**arrays.attributes, "view_sha256": digest})}

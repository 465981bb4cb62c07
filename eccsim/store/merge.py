"""Making one new store from several, or from a part of one."""

import logging
import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from eccsim.errors import InputError
from eccsim.plan.counts import Failures, Progress
from eccsim.plan.plan import CodeEntry, DecoderEntry
from eccsim.store.backend import Backend
from eccsim.store.catalog import Catalog, Key, file_digests
from eccsim.store.commit import Contents
from eccsim.store.failure_rows import read_failures
from eccsim.store.growth import Growth, check_size
from eccsim.store.location import Location, backend_for
from eccsim.store.locked_store import LockedStore
from eccsim.store.merging import Merged, Part, Record, check_experiments, merged
from eccsim.store.reader import load_existing, open_store, read_definitions
from eccsim.store.snapshot import Damage, Snapshot, load, with_contents

if TYPE_CHECKING:
    import xarray as xr

log = logging.getLogger("eccsim.store")

Filters = Sequence[tuple[str, str]]


def merge(
    stores: Location | Sequence[Location],
    output: Location,
    *,
    code: str | Sequence[str] | None = None,
    decoder: str | Sequence[str] | None = None,
    where: Mapping[str, Any] | None = None,
) -> "xr.Dataset":
    """Make the new store `output` from the points of `stores`, and return all that it holds.

    Frames that several stores share count once. The stores are only read, so they may be in use.

    Args:
        stores: Folders or s3:// addresses, all of one seed and one channel.
        output: A new or empty folder, or an s3:// address.
        code: Only the code with this label, or those with these labels.
        decoder: The same for decoders.
        where: Only points with these parameters, axis values or statuses, as in {"traceback": [32, 64]}.

    Raises:
        InputError: The stores cannot be mixed, or `output` is taken. Nothing is written.
        RunError: The new store could not be written.
    """
    locations: list[Any] = list(stores) if isinstance(stores, list | tuple) else [stores]
    if not locations or not all(isinstance(place, str | os.PathLike) for place in (*locations, output)):
        raise InputError('name the stores and the new one, as in merge(["a.zarr", "b.zarr"], "both.zarr")')
    if not isinstance(where, Mapping | None):
        raise InputError(f'where is {where!r}; it must be a dict, such as {{"traceback": 32}}')
    given = [("code", code), ("decoder", decoder)]
    filters = [
        (key, str(value))
        for key, values in [*(pair for pair in given if pair[1] is not None), *(where or {}).items()]
        for value in _listed(key, values)
    ]
    write_merged(locations, output, filters, log.info)
    return open_store(output)


def write_merged(
    stores: Sequence[Location], output: Location, filters: Filters, say: Callable[[str], None]
) -> None:
    """The new store appears in one commit, so a merge that is cut short can be made again."""
    backends, target = [backend_for(store) for store in stores], backend_for(output)
    for backend in backends:
        if _place(target).startswith(_place(backend)):
            raise InputError(
                f"{target.location}: this would change {backend.location}; name a new folder outside it"
            )
    _refuse_used(target.location, load(target))
    snapshots, catalogs = zip(*map(load_existing, backends), strict=True)
    check_experiments([(b.location, catalog) for b, catalog in zip(backends, catalogs, strict=True)])
    progress = [snapshot.progress() for snapshot in snapshots]
    chosen = _chosen(catalogs, progress, filters)
    if not any(chosen):
        raise InputError("no point passes all of these filters; `eccsim show` lists the points")
    parts = [_part(*store) for store in zip(backends, catalogs, progress, chosen, strict=True)]
    result = merged(parts)
    check_size(target.location, result.catalog)
    with _NewStore(output, result, {digest: data for part in parts for digest, data in part.files.items()}):
        pass
    for news in result.news:
        say(news)
    frames = sum(record.progress.counted.frames for record in result.records)
    say(f"{target.location} has {len(result.records):,} points, with {frames:,} frames.")


class _NewStore(LockedStore):
    def __init__(self, location: Location, contents: Merged, files: Mapping[str, bytes]) -> None:
        super().__init__(location, files)
        self._merged = contents

    def _change(self, snapshot: Snapshot) -> Growth:
        _refuse_used(self._backend.location, snapshot)
        return Growth(self._merged.catalog, {n: r.progress for n, r in enumerate(self._merged.records)})

    def _prepare(self, growth: Growth) -> Mapping[int, Failures]:
        return {number: record.failures for number, record in enumerate(self._merged.records)}


def _listed(key: str, values: Any) -> list[Any]:
    values = values.tolist() if hasattr(values, "tolist") else values
    listed = list(values) if isinstance(values, list | tuple | set | range) else [values]
    if not listed:
        raise InputError(f"{key} is an empty list; give it a value, or leave it out")
    return listed


def _place(backend: Backend) -> str:
    address = backend.address
    return (address if address.startswith("s3:") else os.path.realpath(address)).rstrip("/") + "/"


def _refuse_used(location: str, snapshot: Snapshot) -> None:
    if snapshot.catalog is not None:
        raise InputError(
            f"{location} is a store already, and a merge only makes new ones; name a new folder, "
            "and list this store among the others if you want its points"
        )


def _chosen(
    catalogs: Sequence[Catalog], progress: Sequence[Mapping[int, Progress]], filters: Filters
) -> list[list[Key]]:
    if not filters:
        return [list(catalog.numbers) for catalog in catalogs]
    from eccsim.analysis.selection import select
    from eccsim.store.dataset import dataset_of

    datasets = [dataset_of("", catalog, "", own) for catalog, own in zip(catalogs, progress, strict=True)]
    chosen = []
    for catalog, dataset in zip(catalogs, select(datasets, filters), strict=True):
        codes, decoders = list(catalog.codes), list(catalog.decoders)
        cells = zip(
            *(index.tolist() for index in (dataset["status"].values != "unused").nonzero()), strict=True
        )
        chosen.append([(codes[code], decoders[decoder], catalog.values[at]) for code, decoder, at in cells])
    return chosen


def _part(backend: Backend, catalog: Catalog, progress: Mapping[int, Progress], keys: Sequence[Key]) -> Part:
    """A run may have gone on since the counts were read. It only adds failed frames behind these."""
    numbers = {key: catalog.numbers[key] for key in keys}
    points = {number: progress.get(number, Progress()) for number in numbers.values()}
    entries: list[CodeEntry | DecoderEntry] = [catalog.codes[label] for label in {key[0] for key in keys}]
    entries += [catalog.decoders[label] for label in {key[1] for key in keys}]

    def read(contents: Contents) -> Part:
        wanted = {number: point.counted.frame_errors for number, point in points.items()}
        failures = read_failures(backend, contents, wanted)
        if lost := [key for key, number in numbers.items() if number not in failures]:
            raise Damage(f"the failed frames of {lost[0][0]}, {lost[0][1]} at {lost[0][2]:.12g} are lost")
        records = {key: Record(backend.location, points[n], failures[n]) for key, n in numbers.items()}
        files = read_definitions(backend, contents, file_digests(catalog.experiment, entries))
        return Part(backend.location, catalog, records, files)

    return with_contents(backend, read)

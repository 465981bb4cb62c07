"""Reading a store. Nothing here locks or writes, so it works during a run and on a read-only disk."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from eccsim.errors import InputError
from eccsim.plan.counts import Progress
from eccsim.plan.definition import Files
from eccsim.plan.plan import Experiment, Plan, Point
from eccsim.reading.names import quoted, suggestion
from eccsim.store.backend import Backend
from eccsim.store.catalog import Catalog, Key, file_digests
from eccsim.store.commit import Contents
from eccsim.store.failure_rows import with_first_failures
from eccsim.store.growth import grow
from eccsim.store.layout import digest_of
from eccsim.store.location import Location, backend_for
from eccsim.store.snapshot import Damage, Snapshot, load, read_data, with_contents

if TYPE_CHECKING:
    import xarray as xr

log = logging.getLogger("eccsim.store")


def open_store(store: Location) -> "xr.Dataset":
    """A store's last checkpoint, with the dimensions `code`, `decoder` and the channel's axis.

    `store` is a folder or an address s3://BUCKET/NAME. `failure_frame` and `failure_bit_errors`
    are read from it when they are used, and are -1 past a point's last failed frame.
    """
    backend = backend_for(store)
    snapshot, catalog = load_existing(backend)
    from eccsim.store.dataset import dataset_of

    digest = digest_of(snapshot.commit.contents.catalog or "")
    return dataset_of(backend.address, catalog, digest, snapshot.progress())


def open_planned(store: Location, plan: Plan) -> "xr.Dataset":
    """Only the plan's points, in its order, and without their failed frames."""
    backend = backend_for(store)
    snapshot, catalog = load_existing(backend)
    from eccsim.store.dataset import dataset_of

    keys = {point.key for point in plan.points}
    planned = replace(
        catalog,
        codes={point.code.label: point.code for point in plan.points},
        decoders={point.decoder.label: point.decoder for point in plan.points},
        points=tuple(key if key in keys else None for key in catalog.points),
    )
    return dataset_of(backend.address, planned, "", snapshot.progress()).drop_dims("failure")


def preview(location: Location, plan: Plan, say: Callable[[str], None] = log.warning) -> dict[Key, Progress]:
    """What a run of the plan would find done, by point. It refuses what that run would, but for a lock."""
    backend = backend_for(location)
    snapshot = load(backend)
    progress = snapshot.progress()
    growth = grow(backend.location, snapshot.catalog, progress, plan)
    for news in growth.news:
        say(news)
    if plan.window and progress:
        progress = with_contents(backend, partial(with_first_failures, backend, progress=progress))
    progress |= {
        number: replace(record, first_failures=progress[growth.copies.get(number, number)].first_failures)
        for number, record in growth.records.items()
    }
    numbers = {point.key: growth.catalog.numbers[point.key] for point in plan.points}
    return {key: progress[number] for key, number in numbers.items() if number in progress}


def stored_point(
    location: Location, code: str, decoder: str, value: float
) -> tuple[Experiment, Point, Files]:
    """All that is needed to run a stored point's frames again. It is data: nothing is imported."""
    backend = backend_for(location)
    _, catalog = load_existing(backend)
    for kind, label, labels in (("code", code, catalog.codes), ("decoder", decoder, catalog.decoders)):
        if label not in labels:
            hint = suggestion(label, list(labels))
            raise InputError(f"{backend.location}: the store has no {kind} {quoted(label)}; {hint}")
    point = Point(catalog.codes[code], catalog.decoders[decoder], float(f"{value:.12g}") + 0.0)
    if point.key not in catalog.numbers:
        values = sorted(key[2] for key in catalog.numbers if key[:2] == (code, decoder))
        listed = ", ".join(f"{stored:.12g}" for stored in values) or "none"
        raise InputError(
            f"{backend.location}: code {quoted(code)} with decoder {quoted(decoder)} has no point at "
            f"{catalog.experiment.axis} = {value:.12g}; it has {listed}"
        )
    digests = file_digests(catalog.experiment, [point.code, point.decoder])
    files = with_contents(backend, lambda contents: read_definitions(backend, contents, digests))
    return catalog.experiment, point, files


def read_definitions(backend: Backend, contents: Contents, digests: set[str]) -> Files:
    names = {digest_of(name): name for name in contents.definitions}
    if missing := digests - names.keys():
        raise Damage(f"it lacks the definition {min(missing)}")
    return {digest: read_data(backend, names[digest]) for digest in digests}


def load_existing(backend: Backend) -> tuple[Snapshot, Catalog]:
    snapshot = load(backend)
    if snapshot.catalog is None:
        state = "the store has no checkpoint yet" if snapshot.number else "there is no store here"
        raise InputError(f"{backend.location}: {state}; `eccsim run SWEEP` makes one")
    return snapshot, snapshot.catalog

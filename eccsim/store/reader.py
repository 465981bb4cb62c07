"""Reading a store. Nothing here locks or writes, so it works during a run and on a read-only disk."""

from typing import TYPE_CHECKING

from eccsim.errors import InputError
from eccsim.plan.counts import Progress
from eccsim.plan.definition import Files
from eccsim.plan.plan import Experiment, Plan, Point
from eccsim.reading.names import quoted, suggestion
from eccsim.store import growth
from eccsim.store.backend import Backend
from eccsim.store.catalog import Catalog, Key, file_digests
from eccsim.store.commit import Contents
from eccsim.store.layout import digest_of
from eccsim.store.location import Location, backend_for
from eccsim.store.snapshot import Damage, Snapshot, load, read_data, with_contents

if TYPE_CHECKING:
    import xarray as xr


def open_store(store: Location) -> "xr.Dataset":
    """A store's last checkpoint, with the dimensions `code`, `decoder` and the channel's axis.

    `store` is a folder or an address s3://BUCKET/NAME. `failure_frame` and `failure_bit_errors`
    are read from it when they are used, and are -1 past a point's last failed frame.
    """
    backend = backend_for(store)
    snapshot, catalog = _load_existing(backend)
    from eccsim.store.dataset import dataset_of

    digest = digest_of(snapshot.commit.contents.catalog or "")
    return dataset_of(backend.address, catalog, digest, snapshot.progress())


def preview(location: Location, plan: Plan) -> dict[Key, Progress]:
    """What a run of the plan would find done, by point. It refuses what that run would, but for a lock."""
    backend = backend_for(location)
    snapshot = load(backend)
    progress = snapshot.progress()
    catalog = growth.grow(backend.location, snapshot.catalog, progress, plan)
    restated = growth.restated(catalog, progress, plan)
    return {key: restated[number] for key, number in catalog.numbers.items() if number in restated}


def stored_point(
    location: Location, code: str, decoder: str, value: float
) -> tuple[Experiment, Point, Files]:
    """All that is needed to run a stored point's frames again. It is data: nothing is imported."""
    backend = backend_for(location)
    _, catalog = _load_existing(backend)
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

    def read_files(contents: Contents) -> Files:
        names = {digest_of(name): name for name in contents.definitions}
        if missing := digests - names.keys():
            raise Damage(f"it lacks the definition {min(missing)}")
        return {digest: read_data(backend, names[digest]) for digest in digests}

    return catalog.experiment, point, with_contents(backend, read_files)


def _load_existing(backend: Backend) -> tuple[Snapshot, Catalog]:
    snapshot = load(backend)
    if snapshot.catalog is None:
        state = "the store has no checkpoint yet" if snapshot.number else "there is no store here"
        raise InputError(f"{backend.location}: {state}; `eccsim run SWEEP` makes one")
    return snapshot, snapshot.catalog

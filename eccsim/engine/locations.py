"""Where a sweep's store and figure go."""

import dataclasses
import hashlib
import os
from pathlib import Path

from eccsim.errors import InputError
from eccsim.plan.definition import Definition
from eccsim.plan.plan import Plan

RESULTS = Path("results")


def store_location(sweep: object, store: str | os.PathLike[str] | None, plan: Plan) -> str:
    """`store`, or else results/NAME.zarr for NAME.toml.

    A Sweep object has no name, so it is named by all that decides its Dataset. Running it again resumes it,
    and no other sweep ever meets its counts.
    """
    if store is not None:
        if not isinstance(store, str | os.PathLike) or not os.fspath(store).strip():
            raise InputError(f"the store is {store!r}; it must be a path or an s3:// address")
        return os.fspath(store)
    if isinstance(sweep, str | os.PathLike):
        return str(RESULTS / f"{Path(sweep).stem}.zarr")
    points = sorted((*p.key, p.code.definition.digest, p.decoder.definition.digest) for p in plan.points)
    # What a sweep does not use is left out, so that a new key leaves the names of older stores alone.
    experiment = [value for value in vars(plan.experiment).values() if value is not None]
    experiment = [value.digest if isinstance(value, Definition) else value for value in experiment]
    window = [dataclasses.astuple(plan.window)] if plan.window else []
    content = repr((tuple(experiment), dataclasses.astuple(plan.stop), points, *window))
    return str(RESULTS / f"sweep-{hashlib.sha256(content.encode()).hexdigest()[:12]}.zarr")


def figure_location(store: str) -> Path:
    """Beside the store, or in results/ for a store that is not on a disk."""
    if store.lower().startswith("s3:/"):
        place = RESULTS / store.rstrip("/").rpartition("/")[2]
    else:
        place = Path(os.path.expanduser(store))
        if place.name in ("", ".."):
            place = place.resolve()
    return place.with_name(f"{place.name.removesuffix('.zarr')}.png")

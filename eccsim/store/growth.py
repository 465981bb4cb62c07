"""What a sweep adds to a store, or why the two must not be mixed. No files are touched here."""

import json
import platform
from collections.abc import Collection, Mapping
from dataclasses import asdict, replace
from functools import cache
from importlib import metadata
from typing import TypeVar

from eccsim import limits
from eccsim.errors import InputError
from eccsim.plan.counts import Progress
from eccsim.plan.definition import Definition
from eccsim.plan.plan import CodeEntry, DecoderEntry, Plan
from eccsim.store.catalog import Catalog

Entry = TypeVar("Entry", CodeEntry, DecoderEntry)

CELLS = 10 * limits.POINTS
"""Of codes × decoders × axis values, the unused ones included."""


def grow(location: str, stored: Catalog | None, progress: Mapping[int, Progress], plan: Plan) -> Catalog:
    """The catalog with the plan's points in it."""
    stored = stored or Catalog(plan.experiment, {}, {}, (), {}, plan.plot, ())
    was, now = stored.experiment.attributes(), plan.experiment.attributes()
    channels = stored.experiment.channel_definition, plan.experiment.channel_definition
    if differences := _differences(was, now) or _other_channel(*channels):
        raise InputError(
            f"{location}: the store holds another experiment: {differences}; "
            "their counts cannot be mixed, so choose another store with --store"
        )

    codes = {point.code.label: point.code for point in plan.points}
    decoders = {point.decoder.label: point.decoder for point in plan.points}
    started = [key for key, number in stored.numbers.items() if _has_frames(progress.get(number))]
    new_codes = _redefined(location, "code", stored.codes, codes, {key[0] for key in started})
    new_decoders = _redefined(location, "decoder", stored.decoders, decoders, {key[1] for key in started})

    # A redefined label gives up its old points, which the new definition may not even fit.
    kept = [
        None if key is None or key[0] in new_codes or key[1] in new_decoders else key for key in stored.points
    ]
    known = set(kept)
    catalog = Catalog(
        plan.experiment,
        _merged(stored.codes, codes),
        _merged(stored.decoders, decoders),
        (*kept, *(key for key in dict.fromkeys(point.key for point in plan.points) if key not in known)),
        asdict(plan.stop),
        plan.plot,
        (*(versions for versions in stored.software if versions != _software()), _software()),
    )
    shape = len(catalog.codes), len(catalog.decoders), len({key[2] for key in catalog.numbers})
    if shape[0] * shape[1] * shape[2] > CELLS:
        raise InputError(
            f"{location}: {shape[0]:,} codes × {shape[1]:,} decoders × {shape[2]:,} axis values are more "
            f"than the {CELLS:,} cells that a store may have; split the sweep over several stores"
        )
    return catalog


def restated(catalog: Catalog, progress: Mapping[int, Progress], plan: Plan) -> dict[int, Progress]:
    """The stored progress of the plan's points, each with the status that the plan's rule gives it."""
    points = {}
    for point in plan.points:
        number = catalog.numbers[point.key]
        if (stored := progress.get(number)) is not None:
            status = plan.stop.status(stored.counted, point.code.bits_per_frame)
            points[number] = stored if status == stored.status else replace(stored, status=status, error="")
    return points


def _has_frames(progress: Progress | None) -> bool:
    return progress is not None and (progress.counted.frames > 0 or bool(progress.ahead))


def _redefined(
    location: str, kind: str, stored: Mapping[str, Entry], asked: Mapping[str, Entry], used: Collection[str]
) -> set[str]:
    """The labels that change their meaning, which only those without frames may do."""
    labels = set()
    for label in (label for label in asked if label in stored):
        if difference := _redefinition(stored[label], asked[label]):
            if label in used:
                raise InputError(
                    f'{location}: {kind} "{label}" has another definition in the store: {difference}; '
                    f"their counts cannot be mixed, so give the {kind} a new name, "
                    "or choose another store with --store"
                )
            labels.add(label)
    return labels


def _other_channel(was: Definition | None, now: Definition | None) -> str:
    """What the attributes do not show: the source of a user's channel."""
    if was is None or now is None or was == now:
        return ""
    return f"the channel has another definition: {_changes(was, now)}"


def _redefinition(stored: Entry, asked: Entry) -> str:
    was: Definition = stored.definition
    now: Definition = asked.definition
    if was == now:
        sizes = ("n", "k", "rate", "bits_per_frame") if isinstance(stored, CodeEntry) else ()
        return _differences(*({size: getattr(entry, size) for size in sizes} for entry in (stored, asked)))
    return _changes(was, now)


def _changes(was: Definition, now: Definition) -> str:
    if was.type != now.type:
        return _differences({"type": was.type}, {"type": now.type})
    differences = [_differences(was.parameters, now.parameters)]
    for name in dict.fromkeys([*was.files, *now.files]):
        if name not in now.files or name not in was.files:
            differences.append(f'"{name}" is only in the {"store" if name in was.files else "sweep"}')
        elif was.files[name] != now.files[name]:
            differences.append(f'the contents of "{name}" differ')
    return ", ".join(filter(None, differences)) or "its source code has changed"


def _differences(was: Mapping[str, object], now: Mapping[str, object]) -> str:
    def shown(value: object) -> str:
        return "not set" if value is None else json.dumps(value, ensure_ascii=False, sort_keys=True)

    return ", ".join(
        f"{name} is {shown(was.get(name))} in the store and {shown(now.get(name))} in the sweep"
        for name in dict.fromkeys([*was, *now])
        if shown(was.get(name)) != shown(now.get(name))
    )


def _merged(stored: Mapping[str, Entry], asked: Mapping[str, Entry]) -> dict[str, Entry]:
    """A sweep that has all the labels sets their order, as it would in a store made in one go."""
    return dict(asked) if stored.keys() <= asked.keys() else {**stored, **asked}


@cache
def _software() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in ("eccsim", "numpy", "numba", "distributed", "zarr"):
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            versions[package] = "unknown"
    return versions

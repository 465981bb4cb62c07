"""What a sweep changes in a store, or why the two must not be mixed. No files are touched here."""

import platform
import shlex
from collections import Counter
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from importlib import metadata

from eccsim import limits
from eccsim.errors import InputError
from eccsim.plan.counts import Progress
from eccsim.plan.plan import CodeEntry, DecoderEntry, Plan
from eccsim.reading.names import quoted, suggestion
from eccsim.store import differences
from eccsim.store.catalog import Catalog, Key
from eccsim.store.corrections import outdated
from eccsim.store.placement import Placement, next_chunk
from eccsim.store.relabelling import Entry, Relabelling, is_named, meaning, meanings, relabel

CELLS = 10 * limits.POINTS
"""Of codes × decoders × axis values, the unused ones included."""
LISTED = 10


@dataclass(frozen=True)
class Growth:
    """All of it is committed at once."""

    catalog: Catalog
    records: dict[int, Progress]
    """Those that change, by point number."""
    copies: dict[int, int] = field(default_factory=dict)
    """The points that take the frames of the same point under other labels, each with that one's number."""
    news: list[str] = field(default_factory=list)
    """What is renamed and what is dropped."""


def grow(
    location: str,
    stored: Catalog | None,
    progress: Mapping[int, Progress],
    plan: Plan,
) -> Growth:
    """The store with the plan's points in it."""
    stored = stored or Catalog(plan.experiment, {}, {}, (), {}, plan.plot, ())
    if difference := differences.of_experiments(stored.experiment, plan.experiment):
        raise InputError(
            f"{location}: the store holds another experiment: {difference}; "
            "their counts cannot be mixed, so choose another store with --store"
        )
    asked_codes = {point.code.label: point.code for point in plan.points}
    asked_decoders = {point.decoder.label: point.decoder for point in plan.points}
    _check_names(plan.replaced, [*asked_codes, *asked_decoders])
    codes, decoders = relabel(stored.codes, asked_codes), relabel(stored.decoders, asked_decoders)
    frames = {key: _frames(progress[number]) for key, number in stored.numbers.items() if number in progress}
    old, heeded = outdated(location, stored, frames, plan)
    news = [
        *_changes(location, "code", stored.codes, codes, frames, plan.replaced),
        *_changes(location, "decoder", stored.decoders, decoders, frames, plan.replaced),
        *(
            f"Replacing {quoted(name)} drops nothing: the store has no other definition of it."
            for name in plan.replaced
            if name not in heeded
            and not any(is_named(label, name) for label in (*codes.redefined, *decoders.redefined))
        ),
    ]

    if afresh := sum(bool(frames.get(key)) for key in old):
        news.append(f"Points of eccsim 0.1 that start afresh, since a correction changes them: {afresh:,}.")

    kept = _kept_points(stored, codes, decoders, old)
    known = set(kept)
    catalog = Catalog(
        plan.experiment,
        codes.entries,
        decoders.entries,
        (*kept, *(key for key in dict.fromkeys(point.key for point in plan.points) if key not in known)),
        asdict(plan.stop),
        plan.plot,
        with_this_software(stored.software),
        window=plan.window,
        old_points=stored.old_points,
    )
    check_size(location, catalog)
    catalog = placed(catalog, stored, codes.renamed, decoders.renamed)
    copies = _copies(catalog, progress, plan)
    return Growth(catalog, _restated(catalog, progress, copies, plan), copies, news)


def check_size(location: str, catalog: Catalog) -> None:
    shape = len(catalog.codes), len(catalog.decoders), len(catalog.values)
    if shape[0] * shape[1] * shape[2] > CELLS:
        raise InputError(
            f"{location}: {shape[0]:,} codes × {shape[1]:,} decoders × {shape[2]:,} axis values are more "
            f"than the {CELLS:,} cells that a store may have; split the sweep over several stores"
        )


def placed(
    catalog: Catalog, stored: Catalog, new_codes: Mapping[str, str], new_decoders: Mapping[str, str]
) -> Catalog:
    """The catalog with its labels where `stored` has them, under their old names or their new ones."""
    was = stored.placement
    codes = tuple(dict.fromkeys([*(new_codes.get(label, label) for label in was.codes), *catalog.codes]))
    decoders = tuple(
        dict.fromkeys([*(new_decoders.get(label, label) for label in was.decoders), *catalog.decoders])
    )
    before, after = _meanings(stored, was.codes, was.decoders), _meanings(catalog, codes, decoders)
    return replace(catalog, placement=Placement(codes, decoders, next_chunk(was.chunk, before, after)))


def with_this_software(versions: Sequence[Mapping[str, str]]) -> tuple[Mapping[str, str], ...]:
    return (*(other for other in versions if other != _software()), _software())


def _meanings(catalog: Catalog, codes: Sequence[str], decoders: Sequence[str]) -> list[Sequence[Hashable]]:
    return [
        [meaning(catalog.codes[label]) for label in codes],
        [meaning(catalog.decoders[label]) for label in decoders],
        catalog.values,
    ]


def _check_names(names: Sequence[str], labels: list[str]) -> None:
    for name in names:
        if not any(is_named(label, name) for label in labels):
            raise InputError(
                f"cannot replace {quoted(name)}: the sweep has no such code or decoder; "
                f"{suggestion(name, labels)}"
            )


def _frames(progress: Progress) -> int:
    return progress.counted.frames + sum(span.counts.frames for span in progress.ahead)


def _changes(
    location: str,
    kind: str,
    stored: Mapping[str, Entry],
    change: Relabelling[Entry],
    frames: Mapping[Key, int],
    replaced: Collection[str],
) -> list[str]:
    """A label may change its meaning only if it has no frames, or the user has said so."""
    points: Counter[str] = Counter()
    totals: Counter[str] = Counter()
    for (code, decoder, _), count in frames.items():
        points[code if kind == "code" else decoder] += count > 0
        totals[code if kind == "code" else decoder] += count
    news = [
        f"The {kind} {quoted(old)} of the store takes the label {quoted(new)}, and keeps its counts."
        for old, new in change.renamed.items()
        if totals[old]
    ]
    if len(news) > LISTED:
        news[LISTED - 1 :] = [f"So it is with {len(news) - LISTED + 1:,} more {kind}s."]
    for label in filter(totals.get, change.redefined):
        difference = differences.of_entries(stored[label], change.entries[label])
        if not any(is_named(label, name) for name in replaced):
            raise InputError(
                f'{location}: {kind} "{label}" has another definition in the store: {difference}; '
                f"their counts cannot be mixed, so give the {kind} a new name, drop the stored counts "
                f"with --replace {shlex.quote(label)}, or choose another store with --store"
            )
        news.append(
            f"Replacing the {kind} {quoted(label)} drops {totals[label]:,} frames of {points[label]:,} "
            f"point{'s' * (points[label] != 1)}: {difference}."
        )
    return news


def _kept_points(
    stored: Catalog, codes: Relabelling[CodeEntry], decoders: Relabelling[DecoderEntry], old: set[Key]
) -> list[Key | None]:
    """A redefined label gives up its points, which the new definition may not even fit."""
    lost_codes, lost_decoders = set(codes.redefined), set(decoders.redefined)
    return [
        None
        if key is None or key in old or key[0] in lost_codes or key[1] in lost_decoders
        else (codes.renamed.get(key[0], key[0]), decoders.renamed.get(key[1], key[1]), key[2])
        for key in stored.points
    ]


def _copies(catalog: Catalog, progress: Mapping[int, Progress], plan: Plan) -> dict[int, int]:
    codes, decoders = meanings(catalog.codes), meanings(catalog.decoders)
    if len({*codes.values()}) == len(codes) and len({*decoders.values()}) == len(decoders):
        return {}

    def counted(number: int | None) -> int:
        return progress[number].counted.frames if number is not None and number in progress else 0

    longest: dict[Hashable, int] = {}
    for (code, decoder, value), number in catalog.numbers.items():
        if counted(number) > counted(longest.get(point := (codes[code], decoders[decoder], value))):
            longest[point] = number
    copies = {}
    for code, decoder, value in (point.key for point in plan.points):
        number, source = (
            catalog.numbers[code, decoder, value],
            longest.get((codes[code], decoders[decoder], value)),
        )
        if source is not None and counted(source) > counted(number):
            copies[number] = source
    return copies


def _restated(
    catalog: Catalog, progress: Mapping[int, Progress], copies: Mapping[int, int], plan: Plan
) -> dict[int, Progress]:
    """The copies, and the points to which the plan's rule gives another status. A window decides later."""
    records = {}
    for point in plan.points:
        number = catalog.numbers[point.key]
        if (stored := progress.get(copies.get(number, number))) is not None:
            status = plan.stop.status(stored.counted, point.code.bits_per_frame)
            if plan.window and stored.status != "failed":
                status = stored.status
            if status != stored.status or number in copies:
                records[number] = replace(stored, status=status, error="")
    return records


@cache
def _software() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in ("eccsim", "numpy", "numba", "distributed", "zarr"):
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            versions[package] = "unknown"
    return versions

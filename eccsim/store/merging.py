"""What one store made of several holds, or why they must not be merged. No files are touched here.

Stores of one experiment number their frames alike, and a point's counts are those of its first so many
frames. So of two records of a point, the longer contains the shorter, and nothing is ever added up.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from eccsim.errors import InputError
from eccsim.plan.counts import NOT_COUNTED, Failures, Progress, Span
from eccsim.plan.definition import Files
from eccsim.reading.names import quoted
from eccsim.store import differences
from eccsim.store.catalog import Catalog, Key
from eccsim.store.growth import placed, with_this_software
from eccsim.store.placement import Placement
from eccsim.store.relabelling import Entry, meaning


@dataclass(frozen=True)
class Record:
    store: str
    progress: Progress
    failures: Failures


@dataclass(frozen=True)
class Part:
    """The chosen points of one store."""

    location: str
    catalog: Catalog
    records: Mapping[Key, Record]
    files: Files


@dataclass(frozen=True)
class Merged:
    catalog: Catalog
    records: list[Record]
    """By point number."""
    news: list[str]


def check_experiments(catalogs: Sequence[tuple[str, Catalog]]) -> None:
    (first, one), *others = ((location, catalog.experiment) for location, catalog in catalogs)
    for location, other in others:
        if difference := differences.of_experiments(one, replace(other, seed=one.seed), (first, location)):
            raise InputError(
                f"the stores hold different experiments: {difference}; their counts cannot be mixed"
            )
        if one.seed != other.seed:
            raise InputError(
                f"the seed is {one.seed} in {first} and {other.seed} in {location}, so they are independent "
                "samples. They are not pooled: a point's intervals, failed frames and resumption all rest on "
                "one run of frames from one seed, ended by one stop rule. Give both stores to `eccsim show` "
                "or `eccsim plot`, or run one of them on with a stricter rule"
            )


def merged(parts: Sequence[Part]) -> Merged:
    news: list[str] = []
    codes, code_labels = _entries(
        "code", [(p.location, p.catalog.codes, {k[0] for k in p.records}) for p in parts], news
    )
    decoders, decoder_labels = _entries(
        "decoder", [(p.location, p.catalog.decoders, {k[1] for k in p.records}) for p in parts], news
    )
    points: dict[Key, Hashable] = {}
    records: dict[Hashable, list[Record]] = {}
    old: set[Hashable] = set()
    for part in parts:
        for (code, decoder, value), record in part.records.items():
            key = code_labels[code], decoder_labels[decoder], value
            points[key] = meaning(codes[key[0]]), meaning(decoders[key[1]]), value
            records.setdefault(points[key], []).append(record)
            if part.catalog.numbers[code, decoder, value] < part.catalog.old_points:
                old.add(points[key])
    points = dict(sorted(points.items(), key=lambda item: item[1] not in old))

    latest = parts[-1].catalog
    software = {tuple(versions.items()): versions for part in parts for versions in part.catalog.software}
    empty = replace(latest, codes={}, decoders={}, points=(), placement=Placement())
    catalog = replace(
        empty,
        codes=codes,
        decoders=decoders,
        points=tuple(points),
        old_points=sum(point in old for point in points.values()),
        software=with_this_software([*software.values()]),
    )
    axis = latest.experiment.axis
    return Merged(
        placed(catalog, empty, {}, {}),
        [_united(key, axis, records[point]) for key, point in points.items()],
        news,
    )


def _entries(
    kind: str, parts: Sequence[tuple[str, Mapping[str, Entry], set[str]]], news: list[str]
) -> tuple[dict[str, Entry], dict[str, str]]:
    """The new store's entries, and its label for each old one. What several stores have, the first names."""
    seen: dict[str, tuple[str, Entry]] = {}
    labels: dict[str, str] = {}
    earlier: dict[Hashable, str] = {}
    alike: dict[Hashable, list[Entry]] = {}
    for location, entries, chosen in parts:
        own = {label: entry for label, entry in entries.items() if label in chosen}
        for label, entry in own.items():
            first, known = seen.setdefault(label, (location, entry))
            if difference := differences.of_entries(known, entry, (first, location)):
                raise InputError(
                    f"{kind} {quoted(label)} has one definition in {first} and another in {location}: "
                    f"{difference}; rename it in one sweep and run that again, which computes nothing, "
                    f"or choose the other {kind}s with --{kind}"
                )
            if label not in labels:
                labels[label] = earlier.get(meaning(entry), label)
                if labels[label] != label:
                    news.append(
                        f"The {kind} {quoted(label)} of {location} is kept as {quoted(labels[label])}."
                    )
        for label, entry in own.items():
            earlier.setdefault(meaning(entry), labels[label])
            alike.setdefault(meaning(entry), []).append(entry)
    kept = {label: entry for label, (_, entry) in seen.items() if labels[label] == label}
    return {label: _fullest(entry, alike[meaning(entry)]) for label, entry in kept.items()}, labels


def _fullest(entry: Entry, alike: Sequence[Entry]) -> Entry:
    """A later release writes down parameters that an earlier one did not have, with their defaults."""
    for other in alike:
        if entry.definition.parameters.items() < other.definition.parameters.items():
            entry = replace(other, label=entry.label)
    return entry


def _united(key: Key, axis: str, records: Sequence[Record]) -> Record:
    if len(records) == 1:
        return records[0]
    best = max(records, key=_worth)
    for other in records:
        if not _contains(best, other):
            raise InputError(
                f"{key[0]}, {key[1]}, {axis} = {key[2]:.12g}: the same frames have other errors in "
                f"{best.store} than in {other.store}, so the decoder's results depend on something beside "
                "its definition and its input; leave one of them out with --code or --decoder"
            )
    ahead: list[Span] = []
    end = best.progress.counted.frames
    for span in sorted((span for r in records for span in r.progress.ahead), key=lambda span: span.first):
        if span.first >= end:
            ahead.append(span)
            end = span.end
    progress = replace(best.progress, ahead=tuple(ahead))
    if progress.status == "skipped" and (wanted := [r for r in records if r.progress.status != "skipped"]):
        # One sweep's window must not hide what another sweep asked for.
        status = max(wanted, key=_worth).progress.status
        progress = replace(progress, status=status if status in ("done", "capped") else "partial")
    return replace(best, progress=progress)


def _worth(record: Record) -> tuple[int, ...]:
    """Frames come first. Of equal ones, those with more kinds of count, and then those that were ended."""
    counted, status = record.progress.counted, record.progress.status
    kinds = (counted.undetected_errors != NOT_COUNTED) + (counted.ml_errors != NOT_COUNTED)
    return counted.frames, kinds, status == "done", status == "capped", status != "skipped"


def _contains(longer: Record, shorter: Record) -> bool:
    """As far as the counts and the recorded failed frames can tell."""
    long, short = longer.progress.counted, shorter.progress.counted
    if long.frames == short.frames and (long.frame_errors, long.bit_errors) != (
        short.frame_errors,
        short.bit_errors,
    ):
        return False
    return np.array_equal(longer.failures[longer.failures[:, 0] < short.frames], shorter.failures)

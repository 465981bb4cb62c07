"""Which of a store's codes or decoders each one of a sweep is. The definition decides, not the label."""

from collections import defaultdict, deque
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from eccsim.plan.plan import CodeEntry, DecoderEntry, Plan
from eccsim.store.catalog import Key
from eccsim.store.differences import sizes

Entry = TypeVar("Entry", CodeEntry, DecoderEntry)


def meaning(entry: CodeEntry | DecoderEntry) -> Hashable:
    """Entries with the same meaning give the same counts."""
    return entry.definition.digest, *sizes(entry).values()


def meanings(entries: Mapping[str, Entry]) -> dict[str, Hashable]:
    return {label: meaning(entry) for label, entry in entries.items()}


def is_named(label: str, name: str) -> bool:
    """A name stands for its label, and for all the labels of its grid."""
    return label == name or label.startswith(f"{name}(")


@dataclass(frozen=True)
class Relabelling(Generic[Entry]):
    entries: dict[str, Entry]
    """All that the store has from now on."""
    renamed: dict[str, str]
    """The new labels, by the old ones."""
    redefined: list[str]
    """The labels that the sweep gives another meaning, while it has no label for the old one."""


def relabel(stored: Mapping[str, Entry], asked: Mapping[str, Entry]) -> Relabelling[Entry]:
    same = {label for label in asked if label in stored and meaning(stored[label]) == meaning(asked[label])}
    free: defaultdict[Hashable, deque[str]] = defaultdict(deque)
    # Of two with one meaning, that one is renamed first which would otherwise be lost.
    for label in sorted(stored, key=lambda label: label not in asked):
        if label not in same:
            free[meaning(stored[label])].append(label)
    renamed = {
        candidates.popleft(): label
        for label, entry in asked.items()
        if label not in same and (candidates := free.get(meaning(entry)))
    }
    redefined = [label for label in stored if label in asked and label not in same and label not in renamed]
    kept = {renamed.get(label, label): entry for label, entry in stored.items()}
    # A sweep that has all the labels sets their order, as it would in a store made in one go.
    entries = dict(asked) if kept.keys() <= asked.keys() else {**kept, **asked}
    return Relabelling(entries, renamed, redefined)


def twins_of(plan: Plan) -> dict[Key, list[Key]]:
    """For each point that the plan has under several labels, the later keys by the first."""
    codes = meanings({point.code.label: point.code for point in plan.points})
    decoders = meanings({point.decoder.label: point.decoder for point in plan.points})
    if len({*codes.values()}) == len(codes) and len({*decoders.values()}) == len(decoders):
        return {}
    # What a window makes of a point depends on the rest of its curve.
    axes: defaultdict[tuple[str, str], set[float]] = defaultdict(set)
    for point in plan.points if plan.window else ():
        axes[point.key[:2]].add(point.value)
    curves = {pair: frozenset(values) for pair, values in axes.items()}
    keys: defaultdict[Hashable, list[Key]] = defaultdict(list)
    for code, decoder, value in dict.fromkeys(point.key for point in plan.points):
        keys[codes[code], decoders[decoder], value, curves.get((code, decoder))].append(
            (code, decoder, value)
        )
    return {first: later for first, *later in keys.values() if later}

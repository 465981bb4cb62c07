"""What a set of labels such as `soft(output=best,traceback=16)` share, and in what they differ."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence

Facets = Mapping[str, str]
"""A label's parameters, and its stem under the key STEM."""

STEM = ""
LABEL = re.compile(r"(.*?)(?:\(([\w-]+=.*)\))?((?:, \w+=[^,()]*)*)", re.DOTALL)
"""A stem, a grid's parameters, and those that `surface` has made dimensions."""


def facets_of(label: str) -> Facets:
    found = LABEL.fullmatch(label)
    stem, grid, dimensions = found.groups() if found else (label, "", "")
    pairs = [*re.split(r",(?=[\w-]+=)", grid or ""), *dimensions.split(", ")]
    return {STEM: stem, **dict(pair.split("=", 1) for pair in pairs if pair)}


def spelt(facets: Facets, keys: Iterable[str]) -> str:
    """A label with only these keys."""
    kept = [key for key in keys if key in facets]
    pairs = [f"{key}={facets[key]}" for key in kept if key != STEM]
    if STEM not in kept or not facets[STEM]:
        return ", ".join(pairs)
    return f"{facets[STEM]}({','.join(pairs)})" if pairs else facets[STEM]


def varying(rows: Sequence[Facets]) -> list[str]:
    keys = dict.fromkeys(key for row in rows for key in row)
    return [key for key in keys if len({row.get(key) for row in rows}) > 1]


def levels(rows: Sequence[Facets], keys: Sequence[str]) -> list[int]:
    """For each row, the number of its combination of these keys."""
    return numbered(tuple(row.get(key) for key in keys) for row in rows)


def factors(rows: Sequence[Facets]) -> list[list[str]]:
    """The keys that vary, in groups whose first key fixes the others. Those with most values come first."""
    groups: list[list[str]] = []
    for key in sorted(varying(rows), key=lambda key: -max(levels(rows, [key]))):
        fixing = (group for group in groups if levels(rows, [group[0], key]) == levels(rows, group[:1]))
        if group := next(fixing, None):
            group.append(key)
        else:
            groups.append([key])
    return groups


def numbered(keys: Iterable[Hashable]) -> list[int]:
    """Equal keys get one number, in the order of their first appearance."""
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]

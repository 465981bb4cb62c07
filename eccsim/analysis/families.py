"""Curves that follow one parameter, such as those of one code at several lengths."""

from collections.abc import Sequence
from typing import NamedTuple

from eccsim.analysis.facets import STEM, Facets, facets_of, levels, spelt, varying
from eccsim.analysis.points import Curve
from eccsim.analysis.surface import DERIVED


class Family(NamedTuple):
    code: str
    decoder: str
    """The labels of the members, less what differs among them."""
    members: list[Curve]
    """By the parameter's rising value, or in the sweep's order if it is a text."""


def families_along(curves: Sequence[Curve], name: str) -> list[Family]:
    """`name` is a coordinate, which may be a swept parameter or follow from one, as `code_k` does.

    Curves that lack it are left out.
    """
    entry = name.split("_", 1)[0]
    other = "decoder" if entry == "code" else "code"
    kinds: dict[tuple[str, str], list[Curve]] = {}
    for curve in curves:
        if (value := curve.constant(name, "")) != "" and value == value:
            kinds.setdefault((getattr(curve, other), curve.constant(f"{entry}_type", "")), []).append(curve)
    families = []
    for (partner, _), alike in kinds.items():
        for members in _parted(alike, entry, name):
            if not isinstance(members[0].constant(name), str):
                members.sort(key=lambda curve: curve.constant(name))
            labels = {entry: _shared_label([getattr(curve, entry) for curve in members]), other: partner}
            families.append(Family(labels["code"], labels["decoder"], members))
    return families


def _parted(curves: list[Curve], entry: str, name: str) -> list[list[Curve]]:
    """The fewest families in which one parameter alone changes, and no value of `name` comes twice."""
    rows, own = [_definition(curve, entry) for curve in curves], name.split("_", 1)[1]
    keys = varying(rows)
    options = [[[curve] for curve in curves]]
    for moving in [own] if own in keys else keys:
        fixed = [key for key in keys if levels(rows, [key]) != levels(rows, [moving])]
        # Entries that were named one by one have names that change with any parameter.
        for held in (fixed, [key for key in fixed if key != STEM]):
            parts: dict[int, list[Curve]] = {}
            for level, curve in zip(levels(rows, held), curves, strict=True):
                parts.setdefault(level, []).append(curve)
            if all(len({curve.constant(name) for curve in part}) == len(part) for part in parts.values()):
                options.append(list(parts.values()))
    return min(options, key=len)


def _definition(curve: Curve, entry: str) -> Facets:
    parameters = {
        name.split("_", 1)[1]: str(curve.constant(name))
        for name in curve.columns
        if name.startswith(f"{entry}_") and name not in (*DERIVED, "code_spectrum")
    }
    return {**parameters, **facets_of(getattr(curve, entry))}


def _shared_label(labels: list[str]) -> str:
    rows = [facets_of(label) for label in labels]
    stems = list(dict.fromkeys(row[STEM] for row in rows))
    stem = " / ".join(stems if len(stems) <= 3 else [stems[0], "…", stems[-1]])
    return spelt({**rows[0], STEM: stem}, [key for key in rows[0] if key == STEM or key not in varying(rows)])

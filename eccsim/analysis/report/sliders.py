"""The parameters that a sweep varies, and each curve's place along them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from eccsim.analysis.facets import STEM, facets_of, levels

Constants = Mapping[str, Any]
"""A curve's labels, and the coordinates of its code and decoder."""

ENTRIES = ("code", "decoder")
SIZES = ("code_k", "code_n", "code_rate", "code_bits_per_symbol")
"""These mostly follow from another parameter, which then is the slider."""


class Place(NamedTuple):
    family: str
    """What the code or the decoder is called without its swept parameters."""
    values: dict[str, Any]
    """Those parameters, by the names of their coordinates."""


def sliders_of(curves: Sequence[Constants]) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """Each slider's name and values; and each curve's families, and its position on the sliders it has.

    A curve has only those along which its own family is swept, so a reference stays while the others slide.
    """
    places = list(zip(*(_places(curves, entry) for entry in ENTRIES), strict=True))
    swept = [code.values | decoder.values for code, decoder in places]
    found: dict[str, dict[Any, None]] = {}
    for own in swept:
        for name, value in own.items():
            found.setdefault(name, {})[value] = None
    values = {name: _ordered(list(own)) for name, own in found.items() if len(own) > 1}
    positions = {name: {value: index for index, value in enumerate(own)} for name, own in values.items()}
    keys = [name.split("_", 1)[1] for name in values]
    sliders = [
        {"name": name, "title": key if keys.count(key) == 1 else name, "values": own}
        for key, (name, own) in zip(keys, values.items(), strict=True)
    ]
    return sliders, [
        {
            "families": {"code": code.family, "decoder": decoder.family},
            "positions": {name: positions[name][value] for name, value in own.items() if name in values},
        }
        for (code, decoder), own in zip(places, swept, strict=True)
    ]


def _ordered(values: list[Any]) -> list[Any]:
    """Numbers rise, and texts follow them in the sweep's order."""
    return sorted(values, key=lambda value: (1, 0) if isinstance(value, str) else (0, value))


def _places(curves: Sequence[Constants], entry: str) -> list[Place]:
    """A grid's label names what was swept. Entries that were named one by one are a family by their type."""
    entries = {(curve.get("store"), curve[entry]): curve for curve in curves}
    places: dict[tuple[Any, str], Place] = {}
    named: dict[tuple[Any, Any], list[Constants]] = {}
    for (store, label), curve in entries.items():
        facets = dict(facets_of(label))
        stem = facets.pop(STEM)
        values = {f"{entry}_{key}": _value(curve, f"{entry}_{key}", text) for key, text in facets.items()}
        places[store, label] = Place(stem, values)
        if not values:
            named.setdefault((store, curve.get(f"{entry}_type")), []).append(curve)
    for (store, kind), members in named.items():
        if names := _telling(members, entry):
            for curve in members:
                values = {name: _value(curve, name, "none") for name in names}
                places[store, curve[entry]] = Place(str(kind or entry), values)
    return [places[curve.get("store"), curve[entry]] for curve in curves]


def _value(curve: Constants, name: str, text: str) -> Any:
    """A label's size may be nominal, and then it is what a sweep's codes have in common."""
    if name in SIZES and text != "none":
        return int(text) if text.isdecimal() else text
    return text if curve.get(name) in (None, "") else curve[name]


def _telling(members: Sequence[Constants], entry: str) -> list[str]:
    """Parameters in which the members differ, less those that the others settle."""
    kept: list[str] = []
    names = [name for name in members[0] if name.startswith(f"{entry}_") and name not in SIZES]
    for name in names + [name for name in SIZES if name.startswith(entry)]:
        if levels(members, [*kept, name]) != levels(members, kept):
            kept.append(name)
    return kept

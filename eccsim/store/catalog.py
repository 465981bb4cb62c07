"""What a store's counts are counts of: the experiment, the definitions and the points."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from eccsim.plan.definition import Definition
from eccsim.plan.plan import CodeEntry, DecoderEntry, Experiment
from eccsim.plan.window import Window
from eccsim.store.placement import Placement

Key = tuple[str, str, float]
"""A code's label, a decoder's label and a value on the axis."""


@dataclass(frozen=True)
class Catalog:
    experiment: Experiment
    codes: Mapping[str, CodeEntry]
    decoders: Mapping[str, DecoderEntry]
    points: tuple[Key | None, ...]
    """A point's position is its number, for ever. None: it was given up when its label was redefined."""
    stop: Mapping[str, Any]
    """The latest rule, for the record."""
    plot: str
    software: tuple[Mapping[str, str], ...]
    """Each set of versions that has run on the store, the latest last."""
    placement: Placement = field(default_factory=Placement)
    window: Window | None = None
    """That of the latest run."""
    old_points: int = 0
    """So many of the first points may have frames that version 0.1 counted."""

    @cached_property
    def numbers(self) -> dict[Key, int]:
        return {key: number for number, key in enumerate(self.points) if key is not None}

    @cached_property
    def values(self) -> list[float]:
        return sorted({key[2] for key in self.numbers})

    def as_placed(self) -> Self:
        """With the codes and decoders in the order of the view."""
        codes = {label: self.codes[label] for label in self.placement.codes}
        decoders = {label: self.decoders[label] for label in self.placement.decoders}
        return replace(self, codes=codes, decoders=decoders)

    def file_digests(self) -> set[str]:
        return file_digests(self.experiment, [*self.codes.values(), *self.decoders.values()])

    def to_bytes(self) -> bytes:
        codes = {label: index for index, label in enumerate(self.codes)}
        decoders = {label: index for index, label in enumerate(self.decoders)}
        fields = {
            "experiment": asdict(self.experiment),
            "stop": self.stop,
            "window": self.window and asdict(self.window),
            "plot": self.plot,
            "software": self.software,
            "codes": [_entry_fields(entry) for entry in self.codes.values()],
            "decoders": [_entry_fields(entry) for entry in self.decoders.values()],
            "points": [key and [codes[key[0]], decoders[key[1]], key[2]] for key in self.points],
            "old_points": self.old_points,
            "view": {
                "codes": [codes[label] for label in self.placement.codes],
                "decoders": [decoders[label] for label in self.placement.decoders],
                "chunk": self.placement.chunk,
            },
        }
        return json.dumps(fields, separators=(",", ":"), default=dict).encode()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        fields = json.loads(data)
        codes = [CodeEntry(**_with_definition(entry)) for entry in fields["codes"]]
        decoders = [DecoderEntry(**_with_definition(entry)) for entry in fields["decoders"]]
        catalog = cls(
            _experiment(fields["experiment"]),
            {code.label: code for code in codes},
            {decoder.label: decoder for decoder in decoders},
            tuple(
                (codes[point[0]].label, decoders[point[1]].label, float(point[2])) if point else None
                for point in fields["points"]
            ),
            fields["stop"],
            fields["plot"],
            tuple(fields["software"]),
            window=Window(**fields["window"]) if fields.get("window") else None,
            old_points=int(fields.get("old_points", 0)) if "view" in fields else len(fields["points"]),
        )
        return replace(catalog, placement=_placement(catalog, fields.get("view")))


def file_digests(experiment: Experiment, entries: Iterable[CodeEntry | DecoderEntry]) -> set[str]:
    """The files that the channel and the entries are built from."""
    definitions = [experiment.channel_definition, *(entry.definition for entry in entries)]
    return {digest for definition in definitions if definition for digest in definition.files.values()}


def _placement(catalog: Catalog, view: dict[str, Any] | None) -> Placement:
    """In format 1, the view has the catalog's order and no room to spare."""
    codes, decoders = tuple(catalog.codes), tuple(catalog.decoders)
    shape = len(codes), len(decoders), len(catalog.values)
    if view is None:
        return Placement(codes, decoders, shape)
    orders, chunk = (view["codes"], view["decoders"]), tuple(map(int, view["chunk"]))
    if [sorted(order) for order in orders] != [list(range(size)) for size in shape[:2]] or any(
        side < size for side, size in zip(chunk, shape, strict=True)
    ):
        raise ValueError("the view does not hold the labels")
    return Placement(tuple(codes[i] for i in orders[0]), tuple(decoders[i] for i in orders[1]), chunk)


def _entry_fields(entry: CodeEntry | DecoderEntry) -> dict[str, Any]:
    return {**vars(entry), "definition": vars(entry.definition)}


def _experiment(fields: dict[str, Any]) -> Experiment:
    channel = fields.get("channel_definition")
    return Experiment(**{**fields, "channel_definition": channel and Definition(**channel)})


def _with_definition(fields: dict[str, Any]) -> dict[str, Any]:
    return {**fields, "definition": Definition(**fields["definition"])}

"""What a store's counts are counts of: the experiment, the definitions and the points."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, Self

from eccsim.plan.definition import Definition
from eccsim.plan.plan import CodeEntry, DecoderEntry, Experiment

Key = tuple[str, str, float]
"""A code's label, a decoder's label and a value on the axis."""


@dataclass(frozen=True)
class Catalog:
    experiment: Experiment
    codes: Mapping[str, CodeEntry]
    decoders: Mapping[str, DecoderEntry]
    points: tuple[Key | None, ...]
    """A point's position is its number, for ever. None: it was given up before it had any frames."""
    stop: Mapping[str, Any]
    """The latest rule, for the record."""
    plot: str
    software: tuple[Mapping[str, str], ...]
    """Each set of versions that has run on the store, the latest last."""

    @cached_property
    def numbers(self) -> dict[Key, int]:
        return {key: number for number, key in enumerate(self.points) if key is not None}

    def file_digests(self) -> set[str]:
        return file_digests(self.experiment, [*self.codes.values(), *self.decoders.values()])

    def to_bytes(self) -> bytes:
        codes = {label: index for index, label in enumerate(self.codes)}
        decoders = {label: index for index, label in enumerate(self.decoders)}
        fields = {
            "experiment": asdict(self.experiment),
            "stop": self.stop,
            "plot": self.plot,
            "software": self.software,
            "codes": [_entry_fields(entry) for entry in self.codes.values()],
            "decoders": [_entry_fields(entry) for entry in self.decoders.values()],
            "points": [key and [codes[key[0]], decoders[key[1]], key[2]] for key in self.points],
        }
        return json.dumps(fields, separators=(",", ":"), default=dict).encode()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        fields = json.loads(data)
        codes = [CodeEntry(**_with_definition(entry)) for entry in fields["codes"]]
        decoders = [DecoderEntry(**_with_definition(entry)) for entry in fields["decoders"]]
        return cls(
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
        )


def file_digests(experiment: Experiment, entries: Iterable[CodeEntry | DecoderEntry]) -> set[str]:
    """The files that the channel and the entries are built from."""
    definitions = [experiment.channel_definition, *(entry.definition for entry in entries)]
    return {digest for definition in definitions if definition for digest in definition.files.values()}


def _entry_fields(entry: CodeEntry | DecoderEntry) -> dict[str, Any]:
    return {**vars(entry), "definition": vars(entry.definition)}


def _experiment(fields: dict[str, Any]) -> Experiment:
    channel = fields.get("channel_definition")
    return Experiment(**{**fields, "channel_definition": channel and Definition(**channel)})


def _with_definition(fields: dict[str, Any]) -> dict[str, Any]:
    return {**fields, "definition": Definition(**fields["definition"])}

"""One [[code]] or [[decoder]] entry, and the grid of variants that its lists stand for."""

import builtins
import itertools
import math
import typing
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from eccsim import limits
from eccsim.channels.channel import Axis
from eccsim.channels.registry import AXES
from eccsim.codes.matrix import Matrix
from eccsim.errors import InputError
from eccsim.link.keys import LinkKeys, code_keys, decoder_keys
from eccsim.parameters import Numbers, Parameters
from eccsim.plugins.classes import is_user_type, tidied_type
from eccsim.reading.names import match, quoted, shown
from eccsim.reading.validation import as_table, at, choices_of, choose, kinds_of, validated, with_known_keys
from eccsim.sweep import matrices, number_tables
from eccsim.sweep.labels import label, read_name
from eccsim.sweep.ranges import numbers_of, rounded
from eccsim.sweep.settings import HOMES

Kind = Literal["code", "decoder"]
OWN_KEYS = {"code": ("name", "type"), "decoder": ("name", "type", "codes", *AXES)}
"""The keys of an entry that are not parameters."""
SEQUENCE = list | tuple | range | np.ndarray
_NAMED = matrices.NamedMatrix | number_tables.NamedNumbers


@dataclass(frozen=True)
class Variant:
    label: str
    stem: str
    """The label without the grid's parameters."""
    parameters: Any
    """A built-in type's Parameters, or the mapping that a user's class is called with."""


@dataclass(frozen=True)
class Grid:
    place: str
    type: str
    name: str | None
    model: builtins.type[Parameters] | None
    """None for a user's class."""
    own: Mapping[str, Any]
    choices: Mapping[str, list[Any]]
    """The values of each parameter that is given: one, unless it is among `varied`."""
    varied: frozenset[str]
    shared: builtins.type[Parameters]
    """The keys of which eccsim knows the meaning: the model's, or for a user's code the link's."""

    @property
    def size(self) -> int:
        return math.prod(map(len, self.choices.values()))

    def variants(self, folder: Path) -> Iterator[Variant]:
        choices = dict(self.choices)
        for key in choices:
            kinds = _kinds(self.shared, key)
            if Matrix in kinds:
                choices[key] = matrices.read_matrices(choices[key], key, folder)
            elif Numbers in kinds:
                words = choices_of(self.shared, key)
                choices[key] = [number_tables.read(value, key, words, folder) for value in choices[key]]
        for values in itertools.product(*choices.values()):
            yield self._variant(dict(zip(choices, values, strict=True)))

    def _variant(self, given: dict[str, Any]) -> Variant:
        named = {key: value for key, value in given.items() if isinstance(value, _NAMED)}
        whole = given | {key: _bulk(value) for key, value in named.items()}
        known = {key: value for key, value in whole.items() if key in self.shared.model_fields}
        checked = validated(self.shared, known)
        parameters: Any = checked if self.model else whole
        given = given | {key: named[key].name if key in named else getattr(checked, key) for key in known}
        fixed = {key: value for key, value in given.items() if key not in self.varied}
        if self.name is None:
            return Variant(label(self.type, given), label(self.type, fixed), parameters)
        return Variant(label(self.name, {key: given[key] for key in self.varied}), self.name, parameters)


def _kinds(model: type[Parameters], key: str) -> list[Any]:
    return kinds_of(model, key) if key in model.model_fields else []


def _bulk(named: Any) -> Matrix | Numbers:
    return named.matrix if isinstance(named, matrices.NamedMatrix) else named.numbers


def read_grids(kind: Kind, given: Any, registry: Mapping[str, Any], axes: Sequence[Axis]) -> list[Grid]:
    tables = [given] if isinstance(given, Mapping) else given
    if not isinstance(tables, list | tuple) or not tables:
        example = 'type = "hamming" and m = 3' if kind == "code" else 'type = "ml"'
        raise InputError(f"there is no {kind} entry; add the heading [[{kind}]] with, for example, {example}")
    grids: list[Grid] = []
    size = 0
    for number, table in enumerate(tables, 1):
        grids.append(_read_grid(kind, number, table, registry, axes))
        size += grids[-1].size
        if size > limits.ENTRIES:
            raise InputError(
                f"{grids[-1].place}: its lists bring the {kind}s to {shown(size)}, and the limit is"
                f" {limits.ENTRIES:,}; shorten them"
            )
    return grids


def _read_grid(
    kind: Kind, number: int, given: Any, registry: Mapping[str, Any], axes: Sequence[Axis]
) -> Grid:
    with at(f"{kind} {number}"):
        table = {key: value for key, value in as_table(given).items() if value is not None}
        head = with_known_keys(
            {key: table[key] for key in table if match(key, ("name", "type"))}, OWN_KEYS[kind]
        )
        name = read_name(head["name"]) if "name" in head else None
    place = f"{kind} {quoted(name)}" if name else f"{kind} {number}"
    with at(place):
        type_name = _read_type(kind, head.get("type"), registry)
    place = place if name else f"{place} ({type_name})"
    keys_of = code_keys if kind == "code" else decoder_keys
    model = keys_of(registry[type_name]) if type_name in registry else None
    shared = model or (LinkKeys if kind == "code" else Parameters)
    axis_names = [axis.name for axis in axes if kind == "decoder" and axis.name not in shared.model_fields]
    with at(place):
        if model:
            table = with_known_keys(
                table, dict.fromkeys([*model.model_fields, *OWN_KEYS[kind], *axis_names]), HOMES
            )
        # On a channel without that axis, p is a name that a user's class may want for itself.
        own = [*(key for key in OWN_KEYS[kind] if model or key != "p"), *axis_names]
        table = {key: value for key, value in table.items() if not match(key, ("name", "type"))}
        table = model.as_written(table) if model else table
        if model and "puncture" in table:
            table["puncture"] = _rows_as_text(table["puncture"])
        choices = {key: _choices(shared, key, value) for key, value in table.items() if key not in own}
    return Grid(
        place,
        type_name,
        name,
        model,
        {key: table[key] for key in own if key in table},
        {key: [table[key]] if values is None else values for key, values in choices.items()},
        frozenset(key for key, values in choices.items() if values is not None),
        shared,
    )


def _read_type(kind: Kind, given: Any, registry: Mapping[str, Any]) -> str:
    if given is None:
        raise InputError(f"type is missing; add one of {', '.join(map(quoted, registry))}")
    if isinstance(given, list | tuple):
        raise InputError(f"type = {shown(given)}: types form no grid; write one [[{kind}]] for each")
    if is_user_type(given):
        return tidied_type(given)
    if isinstance(given, type):
        raise InputError('type must be text; name your class as "module:Class"')
    return choose("type", given, registry)


def _choices(model: type[Parameters], key: str, value: Any) -> list[Any] | None:
    """The values of a parameter that forms a grid; None if it has one value."""
    kinds = _kinds(model, key)
    if Matrix in kinds:
        return list(value) if matrices.is_grid(value) else None
    if Numbers in kinds:
        return list(value) if number_tables.is_grid(value) else None
    if (int in kinds or float in kinds) and isinstance(value, str) and ":" in value:
        with at(key):
            value = numbers_of(value, limits.ENTRIES)
    if not isinstance(value, SEQUENCE) or (isinstance(value, np.ndarray) and value.ndim == 0):
        return None
    values = list(value[: limits.ENTRIES + 1])
    if not values:
        raise InputError(f"{key} is an empty list; give it a value, or remove it")
    if any(typing.get_origin(kind) is tuple for kind in kinds):
        is_list = [isinstance(item, SEQUENCE) for item in values]
        if any(is_list) != all(is_list):
            raise InputError(f"{key} = {shown(value)}: write one list, or for a grid a list of lists")
        return values if all(is_list) else None
    # The values of numpy.arange(0.6, 0.9, 0.1) are those of the list [0.6, 0.7, 0.8].
    return [rounded(float(str(item))) if isinstance(item, np.floating) else item for item in values]


def _rows_as_text(value: Any) -> Any:
    """[[1, 1, 0], [1, 0, 1]] is the pattern ["110", "101"], and not a grid of two."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        return value
    return [
        "".join(map(str, row))
        if isinstance(row, list | tuple) and all(type(bit) is int and bit in (0, 1) for bit in row)
        else row
        for row in value
    ]

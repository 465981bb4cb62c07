"""The [channel] of a sweep file, and the values on its axis."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from eccsim.channels.channel import Axis
from eccsim.channels.registry import AXES, CHANNELS
from eccsim.errors import InputError
from eccsim.plan.definition import Definition, Files
from eccsim.plugins.channels import define_user_channel
from eccsim.plugins.classes import is_user_type, tidied_type
from eccsim.reading.names import match, quoted, shown
from eccsim.reading.validation import as_table, at, choose, validated, with_known_keys
from eccsim.sweep.defining import define
from eccsim.sweep.ranges import axis_values
from eccsim.sweep.settings import HOMES


@dataclass(frozen=True)
class ChannelTable:
    type: str
    axes: tuple[Axis, ...]
    table: Mapping[str, Any]
    definition: Definition | None
    files: Files = field(default_factory=dict)

    def read_axis(self, table: Mapping[str, Any], most: int) -> dict[str, tuple[float, ...]]:
        """The values that a table has, this or a decoder's, under the name of their axis. Or nothing."""
        own = [axis.name for axis in self.axes]
        axes = [axis for axis in dict.fromkeys([*AXES, *own]) if table.get(axis) is not None]
        for axis in axes:
            if axis not in own:
                raise InputError(f"the {self.type} channel has no axis {axis}; use {' or '.join(own)}")
        if len(axes) > 1:
            raise InputError(f"both {axes[0]} and {axes[1]} are given; a sweep has one axis, so remove one")
        with at("".join(axes)):
            return {axis: axis_values(axis, table[axis], most) for axis in axes}


def read_channel(given: Any, folder: Path) -> ChannelTable:
    written = next((value for key, value in as_table(given).items() if match(key, ["type"])), None)
    if written is None:
        with_known_keys(given, [*AXES, *_parameter_homes()], HOMES)
        raise InputError(f"type is missing; add one of {', '.join(map(quoted, CHANNELS))}")
    if is_user_type(written):
        return _own_channel(tidied_type(written), given, folder)
    kind = choose("type", written, CHANNELS)
    channel = CHANNELS[kind]
    keys = channel.Parameters.model_fields
    known = dict.fromkeys(["type", *AXES, *(axis.name for axis in channel.axes), *keys])
    table = with_known_keys(given, known, HOMES | _parameter_homes())
    for key in keys:
        if isinstance(table.get(key), list | tuple):
            raise InputError(
                f"{key} = {shown(table[key])}: a store holds one channel, so its parameters form no grid;"
                " run a sweep for each value"
            )
    parameters = validated(channel.Parameters, {key: table[key] for key in keys if key in table})
    return ChannelTable(kind, channel.axes, table, define(kind, parameters)[0] if keys else None)


def _own_channel(kind: str, given: Mapping[str, Any], folder: Path) -> ChannelTable:
    table = {key: value for key, value in given.items() if not match(key, ["type"]) and value is not None}
    definition, files, axis = define_user_channel(kind, table, folder)
    return ChannelTable(kind, (axis,), {axis.name: table.get(axis.name)}, definition, files)


def _parameter_homes() -> dict[str, str]:
    owners: dict[str, list[str]] = {}
    for name, channel in CHANNELS.items():
        for key in channel.Parameters.model_fields:
            owners.setdefault(key, []).append(quoted(name))
    return {key: f"it belongs to the channel {' or '.join(names)}" for key, names in owners.items()}

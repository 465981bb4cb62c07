"""How two experiments or two definitions differ, in words. "" if they do not."""

import json
from collections.abc import Mapping
from typing import Any

from eccsim.plan.definition import Definition
from eccsim.plan.plan import CodeEntry, DecoderEntry, Experiment

Sides = tuple[str, str]
"""What to call the places that the two come from."""

STORE_AND_SWEEP = ("the store", "the sweep")


def of_experiments(was: Experiment, now: Experiment, sides: Sides = STORE_AND_SWEEP) -> str:
    if differences := _of_values(was.attributes(), now.attributes(), sides):
        return differences
    # The attributes do not show the source of a user's channel.
    one, other = was.channel_definition, now.channel_definition
    if one is None or other is None or one == other:
        return ""
    return f"the channel has another definition: {_of_definitions(one, other, sides)}"


def of_entries(
    was: CodeEntry | DecoderEntry, now: CodeEntry | DecoderEntry, sides: Sides = STORE_AND_SWEEP
) -> str:
    if was.definition != now.definition:
        return _of_definitions(was.definition, now.definition, sides)
    return _of_values(sizes(was), sizes(now), sides)


def sizes(entry: CodeEntry | DecoderEntry) -> dict[str, Any]:
    """What follows from a definition, unless another release builds another code from it."""
    names = ("n", "k", "rate", "bits_per_frame") if isinstance(entry, CodeEntry) else ()
    return {name: getattr(entry, name) for name in names}


def _of_definitions(was: Definition, now: Definition, sides: Sides) -> str:
    if was.type != now.type:
        return _of_values({"type": was.type}, {"type": now.type}, sides)
    differences = [_of_values(was.parameters, now.parameters, sides)]
    for name in dict.fromkeys([*was.files, *now.files]):
        if name not in now.files or name not in was.files:
            differences.append(f'"{name}" is only in {sides[name in now.files]}')
        elif was.files[name] != now.files[name]:
            differences.append(f'the contents of "{name}" differ')
    return ", ".join(filter(None, differences)) or "its source code has changed"


def _of_values(was: Mapping[str, object], now: Mapping[str, object], sides: Sides) -> str:
    def shown(value: object) -> str:
        return "not set" if value is None else json.dumps(value, ensure_ascii=False, sort_keys=True)

    return ", ".join(
        f"{name} is {shown(was.get(name))} in {sides[0]} and {shown(now.get(name))} in {sides[1]}"
        for name in dict.fromkeys([*was, *now])
        if shown(was.get(name)) != shown(now.get(name))
    )

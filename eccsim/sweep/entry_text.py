"""From an entry on one line to the table that a sweep file would have for it."""

import json
import re
import tomllib
import typing
from contextlib import suppress
from typing import Any

from eccsim.channels.registry import CHANNELS
from eccsim.codes.matrix import Matrix
from eccsim.codes.registry import CODES
from eccsim.decoders.registry import DECODERS
from eccsim.link.keys import LinkKeys, code_keys, decoder_keys
from eccsim.reading.entries import Quoted, parse_entry
from eccsim.reading.names import match
from eccsim.reading.validation import kinds_of

_NUMBER = re.compile(r"[+-]?(0|[1-9][0-9]{0,30})(\.[0-9]+)?([eE][+-]?[0-9]{1,3})?")


def table_of(kind: str, text: str) -> dict[str, Any]:
    """`kind` is "code", "decoder" or "channel". What only looks like a number, as octal does, stays text."""
    table = parse_entry(text)
    model = model_of(kind, table["type"])
    return {key: typed(value, _is_text(model, key)) for key, value in table.items()}


def model_of(kind: str, type: str) -> Any:
    """The keys that eccsim knows of an entry."""
    if kind == "code":
        return code_keys(CODES[name]) if (name := match(type, CODES)) else LinkKeys
    if kind == "decoder":
        return decoder_keys(DECODERS[name]) if (name := match(type, DECODERS)) else None
    return CHANNELS[name].Parameters if kind == "channel" and (name := match(type, CHANNELS)) else None


def _is_text(model: Any, written: str) -> bool:
    key = match(written, model.model_fields) if model else None
    if key is None:
        return written in ("type", "name", "codes")
    kinds = kinds_of(model, key)
    if any(typing.get_origin(kind) is tuple for kind in kinds):
        return "str" in str(kinds)
    return Matrix in kinds or (str in kinds and int not in kinds and float not in kinds)


def flag_value(text: str) -> Any:
    """A list means what it does in a sweep file: [0,5] is two values, where 0,5 could be one."""
    if text.lstrip().startswith("["):
        with suppress(ValueError, RecursionError):
            return tomllib.loads(f"value = {text}")["value"]
    return typed(text)


def typed(value: Any, is_text: bool = False) -> Any:
    if isinstance(value, list):
        return [typed(item, is_text) for item in value]
    if is_text or isinstance(value, Quoted):
        return str(value)
    if _NUMBER.fullmatch(value):
        return json.loads(value.removeprefix("+"))
    return {"true": True, "false": False}.get(value.lower(), value)

"""A JSON Schema of the sweep file, made from the models, for completion in editors.

It describes the canonical spellings. eccsim itself accepts more, and checks more.
"""

import inspect
import json
import typing
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema

from eccsim.channels.registry import AXES, CHANNELS
from eccsim.codes.matrix import Matrix
from eccsim.codes.registry import CODES
from eccsim.decoders.registry import DECODERS
from eccsim.link.keys import LinkKeys, ReceiverKeys
from eccsim.parameters import Numbers
from eccsim.reading.validation import kinds_of
from eccsim.sweep.settings import Settings, Stop
from eccsim.sweep.window_table import METRICS

Schema = dict[str, Any]

TEXT = {"type": "string"}
RANGE = {"type": "string", "pattern": ":", "description": 'A range "start:step:stop", both ends included.'}
ROW = {"anyOf": [TEXT, {"type": "array", "items": {"enum": [0, 1]}}]}
MATRIX = {"anyOf": [TEXT, {"type": "array", "items": ROW}]}
NAME = {
    "type": "string",
    "description": "The label in tables and figures. By default the type and its parameters.",
}


class Fields(GenerateJsonSchema):
    """Without null, which TOML lacks, and without titles."""

    def dataclass_schema(self, schema: Any) -> Schema:
        return {}  # a matrix, whose form in a file is MATRIX

    def is_instance_schema(self, schema: Any) -> Schema:
        return {}  # a table of numbers

    def nullable_schema(self, schema: Any) -> Schema:
        return self.generate_inner(schema["schema"])

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def schema_text() -> str:
    axes = {
        name: {"description": axis.meaning, **_one_or_list({"anyOf": [{"type": "number"}, RANGE]})}
        for name, axis in AXES.items()
    }
    codes = {
        "description": "The names of the codes to run on. By default, all that it fits.",
        **_one_or_list(TEXT),
    }
    own_class = {"type": "string", "pattern": ":", "description": "Your own class, as module:Class."}
    channel_keys = {
        key: field for kind in CHANNELS.values() for key, field in _fields(kind.Parameters).items()
    }
    schema = {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "eccsim sweep file",
        **_table(
            {
                **_fields(Settings),
                "channel": {
                    "anyOf": [
                        _table({"type": {"anyOf": _described(CHANNELS)}, **axes, **channel_keys}, ["type"]),
                        {"type": "object", "properties": {"type": own_class}, "required": ["type"]},
                    ]
                },
                "stop": _table(_fields(Stop), []),
                "window": _window(),
                "code": _entries(CODES, {"name": NAME, **_gridded(LinkKeys)}, [own_class]),
                "decoder": _entries(
                    DECODERS, {"name": NAME, "codes": codes, **axes, **_gridded(ReceiverKeys)}, [own_class]
                ),
            },
            ["channel", "code", "decoder"],
        ),
    }
    return json.dumps(schema, indent=1) + "\n"


def summary(kind: type) -> str:
    """The first line of a code's or a decoder's docstring."""
    return (inspect.getdoc(kind) or "").partition("\n")[0]


def _window() -> Schema:
    rate = {"type": "number", "exclusiveMinimum": 0, "maximum": 1}
    edges = {"anyOf": [rate, {"type": "array", "items": rate, "minItems": 1, "maxItems": 2}]}
    keys: Schema = {
        metric: {"description": f"the {unit} error rates to run: [low, high], or the low edge alone", **edges}
        for metric, unit in METRICS.items()
    }
    return {**_table(keys, []), "minProperties": 1, "maxProperties": 1}


def _entries(registry: dict[str, Any], own: Schema, other_types: list[Schema]) -> Schema:
    types = _described(registry)
    cases = []
    for name, kind in registry.items():
        model = kind.Parameters
        fields = _gridded(model)
        required = [key for key, field in model.model_fields.items() if field.is_required()]
        then = _table({"type": {}, **{key: {} for key in own}, **fields}, required)
        cases.append({"if": {"properties": {"type": {"const": name}}, "required": ["type"]}, "then": then})
    properties = {"type": {"anyOf": types + other_types}, **own}
    return {
        "type": "array",
        "items": {"type": "object", "properties": properties, "required": ["type"], "allOf": cases},
    }


def _fields(model: type[BaseModel]) -> Schema:
    fields = model.model_json_schema(schema_generator=Fields)["properties"]
    return {
        key: {word: value for word, value in sorted(field.items()) if value is not None}
        for key, field in fields.items()
    }


def _gridded(model: type[BaseModel]) -> Schema:
    return {key: _with_grid(model, key, field) for key, field in _fields(model).items()}


def _with_grid(model: type[BaseModel], key: str, field: Schema) -> Schema:
    kinds = kinds_of(model, key)
    notes: Schema = {word: field.pop(word) for word in ("description", "default") if word in field}
    if any(typing.get_origin(kind) is tuple for kind in kinds):  # generators below 8 need no quotes
        field = {"type": "array", "items": {"type": ["string", "integer"]}}
    if Matrix in kinds:
        field = MATRIX
    if Numbers in kinds:
        field = {"anyOf": [TEXT, {"type": "array", "items": {"type": ["number", "array"]}}]}
    if key == "outer":
        field = {"type": ["object", "string"]}
    ranges = [RANGE] if int in kinds or float in kinds else []
    return {**notes, "anyOf": _one_or_list(field)["anyOf"] + ranges}


def _one_or_list(item: Schema) -> Schema:
    return {"anyOf": [item, {"type": "array", "items": item, "minItems": 1}]}


def _described(registry: dict[str, Any]) -> list[Schema]:
    return [{"const": name, "description": summary(kind)} for name, kind in registry.items()]


def _table(properties: Schema, required: list[str]) -> Schema:
    return {"type": "object", "properties": properties, "required": required, "additionalProperties": False}

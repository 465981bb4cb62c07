"""A table of a sweep file against its model: forgiving of spelling, strict about meaning."""

import types
import typing
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import BaseModel, ValidationError

from eccsim.errors import InputError
from eccsim.reading.doubts import placed
from eccsim.reading.names import match, quoted, shown, simplified, suggestion
from eccsim.reading.numerals import ONLY_DECIMAL, plain, to_number
from eccsim.reading.synonyms import SNR, WHICH_SNR

Model = TypeVar("Model", bound=BaseModel)

RULES = {
    "greater_than": "it must be above {gt:,}",
    "greater_than_equal": "it must be at least {ge:,}",
    "less_than": "it must be below {lt:,}",
    "less_than_equal": "it must be at most {le:,}",
    "int_from_float": "it must be a whole number",
    "finite_number": "it must be a finite number",
    "bool_parsing": "it must be true or false",
    "bool_type": "it must be true or false",
    "tuple_type": "it must be a list, in [brackets]",
    "string_type": 'it must be text, in "quotes"',
    "too_short": "it must have at least {min_length} items",
    "too_long": "it must have at most {max_length} items",
}
"""Pydantic's kinds of error, in the words of a sweep file."""


@contextmanager
def at(place: str) -> Iterator[None]:
    """Puts the place before the message of an InputError, or of a warning."""
    try:
        with placed(place):
            yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def as_table(given: Any) -> Mapping[str, Any]:
    if not isinstance(given, Mapping) or not all(isinstance(key, str) for key in given):
        raise InputError(f"{shown(given)} is not a table; write a [heading] with key = value lines below it")
    return given


def with_known_keys(
    given: Any, keys: Collection[str], elsewhere: Mapping[str, str] | None = None
) -> dict[str, Any]:
    """The table with its keys spelt as in `keys`. `elsewhere` says where other known keys belong."""
    table: dict[str, Any] = {}
    for written, value in as_table(given).items():
        key = match(written, keys)
        if key is None:
            hint = suggestion(written, keys)
            if elsewhere and (misplaced := match(written, elsewhere)):
                hint = elsewhere[misplaced]
            elif elsewhere and simplified(written) in SNR and "ebn0_db" not in keys:
                hint = f"{WHICH_SNR}. It belongs under [channel]"
            raise InputError(f"unknown key {quoted(written)}; {hint}")
        if key in table:
            raise InputError(f"{key} is given twice; remove {quoted(written)}")
        table[key] = value
    return table


def choose(key: str, given: Any, choices: Collection[str]) -> str:
    name = match(given, choices) if isinstance(given, str) else None
    if name is None:
        raise InputError(f"unknown {key} {shown(given)}; {suggestion(str(given), choices)}")
    return name


def kinds_of(model: type[BaseModel], key: str) -> list[Any]:
    """The types that a field may have: the members of its union, without their constraints."""
    pending, kinds = [model.model_fields[key].annotation], []
    while pending:
        kind = pending.pop(0)
        if typing.get_origin(kind) is Annotated:
            pending.append(typing.get_args(kind)[0])
        elif typing.get_origin(kind) in (typing.Union, types.UnionType):
            pending += typing.get_args(kind)
        elif kind is not types.NoneType:
            kinds.append(kind)
    return kinds


def choices_of(model: type[BaseModel], key: str) -> list[str]:
    literals = [kind for kind in kinds_of(model, key) if typing.get_origin(kind) is Literal]
    return [choice for literal in literals for choice in typing.get_args(literal)]


def validated(model: type[Model], table: Mapping[str, Any]) -> Model:
    """The table's keys must be the model's. A value of None counts as not given."""
    values = {key: _tidied(model, key, value) for key, value in table.items() if value is not None}
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise InputError(_explained(model, error.errors()[0], table)) from None


def _tidied(model: type[BaseModel], key: str, value: Any) -> Any:
    kinds, choices = kinds_of(model, key), choices_of(model, key)
    numeric = int in kinds or float in kinds
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, np.generic):
        value = float(str(value)) if isinstance(value, np.floating) else value.item()
    if type(value) in kinds and type(value) not in (int, float, str):
        return value
    if choices and (not numeric or (isinstance(value, str) and match(value, choices))):
        return choose(key, value, choices)
    if not numeric or (str in kinds and isinstance(value, str)):
        return value
    number = _from_text(value) if isinstance(value, str) else value
    if isinstance(number, bool) or not isinstance(number, int | float):
        raise InputError(f"{key} = {shown(value)}: it must be a number, such as 1000, 1e6 or 0.5")
    if float not in kinds and isinstance(number, float) and number.is_integer():
        return int(Decimal(repr(number)))
    return number


def _from_text(text: str) -> int | float | None:
    text = plain(text).strip()
    if text.isascii() and text.isdigit() and len(text) < 40:
        return int(text)
    return to_number(text.replace(",", ".") if ONLY_DECIMAL.fullmatch(text) else text)


def _explained(model: type[BaseModel], error: Mapping[str, Any], table: Mapping[str, Any]) -> str:
    rule = error["msg"].removeprefix("Value error, ")
    if not error["loc"]:
        return rule
    key = str(error["loc"][0])
    if error["type"] == "missing" and len(error["loc"]) == 1:
        return f"{key} is missing; add it ({model.model_fields[key].description})"
    if error["type"] in RULES:
        rule = RULES[error["type"]].format_map(error.get("ctx", {}))
    elif error["type"] != "value_error":
        rule = rule.replace("Input should", "it must")
    return f"{key} = {shown(table.get(key))}: {rule}"

"""The labels of codes and decoders. Stores are keyed by them, so their form must never change."""

import json
import unicodedata
from collections.abc import Mapping
from typing import Any

import numpy as np

from eccsim.errors import InputError
from eccsim.reading.names import shown

LONGEST_NAME = 200


def read_name(given: Any) -> str:
    """Composed and with plain spaces, so that it is one label however an editor stores it."""
    if isinstance(given, bool) or not isinstance(given, str | int | float):
        raise InputError(f'name = {shown(given)}: it must be text, in "quotes"')
    name = unicodedata.normalize("NFC", given if isinstance(given, str) else shown(given)).strip()
    if not 0 < len(name) <= LONGEST_NAME or any(
        unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") for c in name
    ):
        raise InputError(f"name = {shown(given)}: it must be one line of 1 to {LONGEST_NAME} characters")
    return " ".join(name.split())


def label(stem: str, parameters: Mapping[str, Any]) -> str:
    """`soft(output=best,traceback=16)`, or the stem alone without parameters."""
    listed = ",".join(f"{key}={spelt(value)}" for key, value in sorted(parameters.items()))
    return f"{stem}({listed})" if listed else stem


def spelt(value: Any) -> str:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return repr(value + 0.0).removesuffix(".0")
    if isinstance(value, list | tuple):
        return " ".join(
            f"[{spelt(item)}]" if isinstance(item, list | tuple) else spelt(item) for item in value
        )
    return json.dumps(value, sort_keys=True, separators=(",", ":"))

"""Writing a sweep that was given on the command line as a file."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from eccsim.codes.matrix import Matrix
from eccsim.errors import InputError
from eccsim.parameters import Numbers
from eccsim.plugins.classes import is_user_type
from eccsim.plugins.modules import module_file
from eccsim.reading.names import match
from eccsim.reading.validation import kinds_of
from eccsim.sweep.entry_text import model_of


def save_sweep(keys: Mapping[str, Any], path: Path) -> None:
    """Another sweep's file is never overwritten."""
    text = sweep_text(keys, path.parent).encode("utf-8", "backslashreplace")
    try:
        if path.is_file() and path.read_bytes() == text:
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{path} exists already; choose another name, or remove it first") from None
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}; choose another folder") from None


def sweep_text(keys: Mapping[str, Any], folder: Path) -> str:
    """The files that the sweep names are then found from `folder`."""
    parts = [tomli_w.dumps({key: value for key, value in keys.items() if not isinstance(value, dict | list)})]
    for heading, value in keys.items():
        if isinstance(value, dict):
            parts.append(tomli_w.dumps({heading: _moved(heading, value, folder)}))
        elif isinstance(value, list):
            tables = (tomli_w.dumps({heading: _moved(heading, entry, folder)}) for entry in value)
            parts += [table.replace(f"[{heading}]", f"[[{heading}]]", 1) for table in tables]
    return "\n".join(filter(None, parts))


def _moved(kind: str, table: dict[str, Any], folder: Path) -> dict[str, Any]:
    if "type" not in table or folder.resolve() == Path.cwd().resolve():
        return table
    if is_user_type(table["type"]) and module_file(Path.cwd(), table["type"].partition(":")[0].strip()):
        raise InputError(
            f"--save: {table['type']} is in this folder, and a sweep looks only beside its file; save it here"
        )
    model = model_of(kind, table["type"])

    def moved(key: str, value: Any) -> Any:
        if isinstance(value, list):
            return [moved(key, item) for item in value]
        known = model and match(key, model.model_fields)
        is_file = known and {Matrix, Numbers} & {*kinds_of(model, known)} and os.path.isfile(str(value))
        return (
            Path(os.path.relpath(value, folder)).as_posix() if is_file and not os.path.isabs(value) else value
        )

    return {key: moved(key, value) for key, value in table.items()}

"""`eccsim init`."""

import os
import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from eccsim.errors import InputError
from eccsim.examples import FOLDERS, companions, examples
from eccsim.reading.names import match, quoted, suggestion

STARTER = "starter"


def init(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="The file to write; .toml is added if missing.")
    ] = None,
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="Copy this sweep or cluster file; see `eccsim list`.")
    ] = None,
) -> None:
    """Write a commented sweep file to start from. Nothing is ever overwritten."""
    if name is None and example is None:
        raise InputError("name the file to write, as in `eccsim init first`")
    shipped = {name: path for folder in FOLDERS for name, path in examples(folder).items()}
    chosen = match(Path(example).stem, shipped) if example is not None else STARTER
    if chosen is None:
        raise InputError(
            f"--example: there is no {quoted(str(example))}; {suggestion(str(example), shipped)}"
        )
    source = shipped[chosen]
    target = _target(name, source)

    copies = {target: source}
    for companion in companions(source):
        beside = target.parent / companion.name
        if not (beside.is_file() and beside.read_bytes() == companion.read_bytes()):
            copies[beside] = companion
    for path in copies:
        if os.path.lexists(path):
            raise InputError(f"{path} exists already; choose another name or folder, or remove it first")
    for path, original in copies.items():
        # The file's comments show commands with its own name.
        _create(path, original.read_bytes(), f"{source.parent.name}/{source.name}", target)
        print(f"Wrote {path}", file=sys.stderr)
    if source.parent.name == "sweeps":
        print(f"Run it with: eccsim run {shlex.quote(str(target))}", file=sys.stderr)


def _target(name: str | None, source: Path) -> Path:
    if name is None:
        return Path(source.name)
    if not name.isprintable() or not name.strip():
        raise InputError(f"{quoted(name)} cannot be the name of a file")
    if name.endswith(("/", os.sep)) or Path(name).name in ("", ".."):
        return Path(name) / source.name
    return Path(name if name.lower().endswith(source.suffix) else name + source.suffix)


def _create(path: Path, content: bytes, old_name: str, target: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(content.replace(old_name.encode(), shlex.quote(str(target)).encode()))
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}; choose another folder") from None

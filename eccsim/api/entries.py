"""The arguments of `code`, `decoder` and `channel`, read as a sweep's entries are."""

from collections.abc import Mapping
from typing import Any

from eccsim.codes.code import Code
from eccsim.errors import InputError
from eccsim.link.coder import Coder
from eccsim.link.link import Link
from eccsim.reading.names import shown
from eccsim.sweep.entry_text import table_of
from eccsim.sweep.grids import Grid, Kind, read_grids


def table(kind: str, type: Any, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The type may be a whole label, to which the parameters add."""
    own = table_of(kind, type) if isinstance(type, str) and "(" in type else {"type": type}
    return own | dict(parameters)


def one_entry(kind: Kind, type: Any, parameters: Mapping[str, Any], registry: Mapping[str, Any]) -> Grid:
    (grid,) = read_grids(kind, table(kind, type, parameters), registry, ())
    if grid.size > 1:
        key = next(key for key, values in grid.choices.items() if len(values) > 1)
        raise InputError(f"{key} has several values, and this makes one {kind}; give one, or use a Sweep")
    if unused := [key for key in grid.own if key != "name"]:
        raise InputError(f"{unused[0]} has a meaning only in a sweep; remove it")
    return grid


def as_coder(code: Any) -> Coder:
    """What a user's decoder is given will do too."""
    if isinstance(code, Code):
        return Coder(Link.bare(code))
    if not isinstance(code, Coder):
        raise InputError(f'{shown(code)} is no code; make one first, as with eccsim.code("hamming", m=3)')
    return code

"""Which matrix is meant, in a file that holds named variables."""

import re
from collections.abc import Sequence
from typing import Literal

from eccsim.errors import InputError
from eccsim.reading.doubts import warn
from eccsim.reading.names import quoted

Role = Literal["H", "G"]
"""A parity-check matrix or a generator matrix."""

MEANING = {"H": "a parity-check matrix", "G": "a generator matrix"}
KEYS = {"H": "parity_check", "G": "generator"}
NAMED_LIKE = {
    "H": re.compile(r"(?i)h(?:$|_|mat|sys)|parity.?check|pcm$"),
    "G": re.compile(r"(?i)g(?:$|_|mat|sys)|gen(?:$|_|mat|erator)"),
}


def choose_variable(place: str, names: Sequence[str], role: Role) -> str:
    """The variable named after the role, or else the only matrix."""
    for name in (role, role.lower()):
        if name in names:
            return name
    if not names:
        raise InputError(f"{place}: the file holds no matrix of numbers; save one under the name {role}")
    if len(names) > 1:
        raise InputError(
            f"{place}: the file holds the matrices {', '.join(map(quoted, names[:10]))}; name the right one"
            f" {role}, or save it alone"
        )
    check_role(place, names[0], role)
    return names[0]


def check_role(place: str, name: str, role: Role) -> None:
    """One taken for the other would be the dual code, and would run without complaint."""
    other = other_role(role)
    if name.upper() == other:
        raise InputError(
            f"{place}: the matrix is named {name}, like {MEANING[other]}, but {MEANING[role]} is asked for;"
            f' name it {role} if it is one, or use type = "linear" with the key {KEYS[other]}'
        )
    if NAMED_LIKE[other].match(name):
        warn_of_role(place, f"the name {quoted(name)}", role, f"name it {role}")


def warn_of_role(place: str, sign: str, role: Role, way_out: str) -> None:
    other = other_role(role)
    warn(
        f"{place}: {sign} suggests {MEANING[other]}, but it is read as {MEANING[role]}, which gives the dual"
        f' code. Use type = "linear" with the key {KEYS[other]}; or, if this reading is meant, {way_out}'
    )


def other_role(role: Role) -> Role:
    return "G" if role == "H" else "H"

"""Which matrix is meant, in a file that holds named variables."""

from collections.abc import Sequence
from typing import Literal

from eccsim.errors import InputError
from eccsim.reading.names import quoted

Role = Literal["H", "G"]
"""A parity-check matrix or a generator matrix."""

MEANING = {"H": "a parity-check matrix", "G": "a generator matrix"}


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
    if name in MEANING and name != role:
        raise InputError(
            f"{place}: the matrix is named {name}, like {MEANING[name]}, but {MEANING[role]} is asked for;"
            f' name it {role} if it is one, or use type = "linear" with the key'
            f" {'generator' if name == 'G' else 'parity_check'}"
        )

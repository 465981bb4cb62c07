"""Text files that name their matrices, as in `# H` above one and `G = [` before another."""

import re

from eccsim.codes.matrix_files.variables import MEANING, Role, check_role, other_role, warn_of_role
from eccsim.errors import InputError

HEADING = re.compile(
    r"(?m)^(?P<mark>[ \t#%!/*=\-\[\"]*+)(?:(?i:the|matrix)[ \t]++)*+(?:"
    r"(?P<name>[GHgh])(?=[ \t]*+(?:[=:(]|(?i:matrix)|[*/=\-\]\",; \t]*+$))"
    r"|(?i:(?P<G>generator)|parity[-_ ]?check|check(?=[-_ ]matrix))(?=[-_ ]++(?i:matrix)|[ \t]*+(?:[=:]|$)))"
)
ROW = re.compile(r"(?m)^[^#%!/\n]*?\[[\s\[\"']*+[01]|^[ \t{\"',;]*+[01][\d.eE+\-\t ,;|\"'}]++(?:[#%!/].*)?$")


def section_for(text: str, place: str, role: Role) -> str:
    """The lines of the matrix that is asked for, in their places. Stacked, H and G would be another code."""
    headings = list(HEADING.finditer(text))
    if not headings:
        return text
    ends = [heading.start() for heading in headings[1:]] + [len(text)]
    sections = [
        (heading, end)
        for heading, end in zip(headings, ends, strict=True)
        if ROW.search(text, heading.start(), end)
    ]
    ours = [(heading, end) for heading, end in sections if _role_of(heading) == role]
    if len(ours) == len(sections):
        return text
    theirs = next(heading for heading, _ in sections if _role_of(heading) != role)
    where = f"{place}: line {text.count(chr(10), 0, theirs.start()) + 1}"
    unnamed = ROW.search(text, 0, headings[0].start())
    if len(ours) == 1 and not unnamed:
        heading, end = ours[0]
        return "\n" * text.count("\n", 0, heading.start()) + text[heading.start() : end]
    if ours or unnamed:
        raise InputError(
            f"{where}: {MEANING[other_role(role)]} starts here, among other rows; put # {role} above the one"
            " matrix that is meant, or save it alone"
        )
    if theirs["name"] and not theirs["mark"].strip() and text[theirs.end() :].lstrip(" \t").startswith("="):
        check_role(place, theirs["name"], role)
    warn_of_role(where, "the heading", role, f"write # {role} in its place")
    return text


def _role_of(heading: re.Match[str]) -> str:
    return (heading["name"] or ("G" if heading["G"] else "H")).upper()

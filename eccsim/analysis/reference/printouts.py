"""What other simulators print, made into tables."""

import re
from pathlib import Path

from eccsim.errors import InputError
from eccsim.reading.table import Cells, Table

AFF3CT_HEADER = re.compile(
    r"^(?=[ \t]*#|.*\|\|)(?=.*\|[ \t]*FRA[ \t]*\|)(?=.*\|[ \t]*BER[ \t]*\|)", re.MULTILINE | re.IGNORECASE
)
AFF3CT_TITLE = re.compile(r"^title\s*=(.*\S)", re.MULTILINE)
AFF3CT_CHANNEL = re.compile(
    r"\*[ \t]*+Channel\b[^\w]*?\*\*[ \t]*+Type[ \t]*+=[ \t]*+(\w++)|--chn-type[\"' \t]++(\w++)", re.IGNORECASE
)
AFF3CT_NAMES = {
    "USER": "",
    "USER_ADD": "",
    "USER_BEC": "BEC",
    "USER_BSC": "BSC",
    "RAYLEIGH_USER": "RAYLEIGH",
}
"""Channels whose noise or gains come from a file. The first two may be of any kind."""
SIONNA_NOTE = re.compile(
    r"(?m)^Simulation stopped as .*|^[ \t]*+([-\d.]++)[ \t]*+\|.*\|[ \t]*+iter: *+\d++/\d++[ \t]*+$"
    r"(?=\n++[ \t]*+\1[ \t]*+\|)"
)
"""Its last line, and a report of progress that the next line replaces."""


def aff3ct_tables(text: str, place: str) -> dict[str, Table]:
    """One table a simulation, with its channel as a last column.

    A report of progress is followed by its point's result, which replaces it.
    """
    runs: list[tuple[list[str], dict[str, Cells]]] = []
    lines = text.split("\n")
    channel, start = "", 0
    for number, line in enumerate(lines, 1):
        cells = [cell.strip() for cell in re.split(r"\|+", line.strip().lstrip("#"))]
        if AFF3CT_HEADER.match(line):
            for found in AFF3CT_CHANNEL.finditer("\n".join(lines[start:number])):
                channel = AFF3CT_NAMES.get(name := (found[1] or found[2]).upper(), name)
            runs.append((cells, {}))
            start = number
        elif runs and re.match(r"\s*[-+−]?[\d.][^#]*\|", line):
            names, rows = runs[-1]
            places = {name.upper(): index for index, name in enumerate(names)}
            # The timing columns after the rates are not needed, and are sometimes incomplete.
            needed = min(places.get("FER", places["BER"]) + 2, len(names))
            if not needed <= len(cells) <= len(names):
                raise InputError(
                    f"{place}: line {number}: the row has {len(cells)} cells, but its table has {len(names)}"
                    " columns; if the output was cut short, remove this line"
                )
            noise = "|".join(cells[: places["FRA"]])
            rows[noise] = Cells(number, cells + [""] * (len(names) - len(cells)) + [channel])
    tables = [Table(place, [*names, "channel"], list(rows.values())) for names, rows in runs if rows]
    if not tables:
        raise InputError(f"{place}: AFF3CT's table has no rows; let the simulation finish a point")
    titles = [title.strip() for title in AFF3CT_TITLE.findall(text)]
    if len(titles) != len(tables) or len(set(titles)) < len(titles):
        titles = [f"{Path(place).stem}{f', run {n + 1}' * (len(tables) > 1)}" for n in range(len(tables))]
    return {f"{title} (AFF3CT)": table for title, table in zip(titles, tables, strict=True)}

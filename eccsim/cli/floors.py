"""`eccsim floors`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from eccsim import limits
from eccsim.cli.filters import Codes, Conditions, Decoders, OutputFormat, open_selected
from eccsim.cli.tables import Format, print_rows

MOST_CLASSES, MOST_BITS = 10, 12
"""Of a point and of an example, in the table for people."""
ONLY_FOR_PROGRAMS = ("frame", "checks")


def floors(
    store: Annotated[str, typer.Argument(metavar="STORE", help="The store to read.")],
    code: Codes = None,
    decoder: Decoders = None,
    where: Conditions = None,
    failures: Annotated[
        int, typer.Option(metavar="N", min=1, help="Replay at most so many failed frames of each point.")
    ] = limits.RECORDED_FAILURES,
    largest: Annotated[
        int, typer.Option(metavar="A", min=1, help="Sets of more bits than this share one row.")
    ] = 20,
    sweep: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The sweep file, for a code or channel of your own.")
    ] = None,
    format: OutputFormat = Format.table,
) -> None:
    """List the trapping sets on which an iterative decoder's failures end.

    Each recorded failure is decoded again. A final word with a wrong bits that leaves b checks unmet is an
    (a, b) trapping set. Each row has one class of them, with its commonest member as the example. The
    table has the ten commonest classes of each point, and CSV and JSON have all.
    """
    from rich.console import Console
    from rich.progress import track

    from eccsim.floors.survey import survey_of

    survey = survey_of(store, open_selected([store], code, decoder, where)[store], failures, sweep)
    console = Console(stderr=True)
    points = track(
        survey.rows(largest),
        "Replaying failures",
        total=len(survey.failures),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    rows = [row for own in points for row in (_shortened(own) if format == Format.table else own)]
    if format == Format.table:
        hidden = (*ONLY_FOR_PROGRAMS, *(() if any(row["block"] for row in rows) else ("block",)))
        rows = [{key: _cell(row[key], MOST_BITS) for key in row if key not in hidden} for row in rows]
    elif format == Format.csv:
        rows = [{key: _cell(value, None) for key, value in row.items()} for row in rows]
    print_rows(rows, format, {"share": ".3f"})


def _shortened(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    from eccsim.floors.census import COLUMNS

    classes = [row for row in rows if row["a"] is not None]
    if len(rare := classes[MOST_CLASSES:]) < 2:
        return rows
    sums = {key: sum(row[key] for row in rare) for key in ("count", "share", "distinct")}
    together = rare[0] | dict.fromkeys(COLUMNS) | sums | {"kind": f"{len(rare)} more classes"}
    return [*classes[:MOST_CLASSES], together, *rows[len(classes) :]]


def _cell(value: Any, most: int | None) -> Any:
    if not isinstance(value, list):
        return value
    return " ".join(map(str, value[:most])) + (" …" if most and len(value) > most else "")

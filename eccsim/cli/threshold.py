"""`eccsim threshold`."""

import itertools
from typing import Annotated

import typer

from eccsim.cli.filters import Codes, Conditions, Decoders, OutputFormat, open_selected
from eccsim.cli.tables import ROUNDED, Format, print_rows


def threshold(
    store: Annotated[str, typer.Argument(metavar="STORE", help="The store to read.")],
    ber: Annotated[
        list[float] | None, typer.Option(metavar="RATE", help="The target bit error rate. May be repeated.")
    ] = None,
    fer: Annotated[
        list[float] | None, typer.Option(metavar="RATE", help="The target frame error rate. May be repeated.")
    ] = None,
    code: Codes = None,
    decoder: Decoders = None,
    where: Conditions = None,
    format: OutputFormat = Format.table,
) -> None:
    """Print where each curve reaches a target error rate.

    With the axis value come its 95% interval and the coding gain over the same link with no code. Nothing
    is extrapolated: a note says why a curve has no value.
    """
    from eccsim.analysis.points import axis_of
    from eccsim.analysis.threshold import threshold_rows

    dataset = open_selected([store], code, decoder, where)[store]
    bers: list[float | None] = [*dict.fromkeys(ber or ())] or [None]
    fers: list[float | None] = [*dict.fromkeys(fer or ())] or [None]
    rows = [
        row | ({f"target_{'ber' if ber else 'fer'}": one or other} if len(bers + fers) > 2 else {})
        for one, other in itertools.product(bers, fers)
        for row in threshold_rows(dataset, ber=one, fer=other)
    ]
    if format == Format.table:
        silent = {
            key for key in ("note", "estimator") if all(row[key] in ("", "monte-carlo") for row in rows)
        }
        rows = [{key: value for key, value in row.items() if key not in silent} for row in rows]
    axis = axis_of(dataset)
    digits = {axis + end: ".3f" if axis.endswith("_db") else "#.4g" for end in ("", "_low", "_high")}
    print_rows(rows, format, ROUNDED | digits | {"target_ber": "g", "target_fer": "g"})

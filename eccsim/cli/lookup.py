"""`eccsim lookup`."""

from typing import Annotated

import typer

from eccsim.cli.filters import Codes, Conditions, Decoders, OutputFormat, open_selected
from eccsim.cli.tables import Format, print_rows, without_silent_columns
from eccsim.errors import InputError


def lookup(
    store: Annotated[str, typer.Argument(metavar="STORE", help="The store to read.")],
    at: Annotated[
        list[str],
        typer.Option(metavar="X", help="An axis value, or a range start:step:stop. May be repeated."),
    ],
    code: Codes = None,
    decoder: Decoders = None,
    where: Conditions = None,
    format: OutputFormat = Format.table,
) -> None:
    """Print each curve's rates and 95% intervals at any axis value.

    The logarithm of a rate is interpolated between the simulated points. Nothing is extrapolated: a note
    says why a curve has no value.
    """
    from eccsim.analysis.lookup import OUTSIDE, lookup_rows
    from eccsim.sweep.ranges import numbers_of

    try:
        values = list(dict.fromkeys(numbers_of(at)))
    except InputError as error:
        raise InputError(f"--at: {error}") from None
    rows = lookup_rows(open_selected([store], code, decoder, where)[store], values)
    print_rows(without_silent_columns(rows, rows[0]) if rows and format == Format.table else rows, format)
    if outside := sum(row["note"].startswith(OUTSIDE) for row in rows):
        typer.echo(
            f"warning: {outside:,} of these rows lie outside their curve's simulated range, and have no"
            " rates; add such points to the sweep, and run it again",
            err=True,
        )

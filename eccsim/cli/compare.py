"""`eccsim compare`."""

from typing import Annotated

import typer

from eccsim.cli.filters import Codes, Conditions, OutputFormat, open_selected
from eccsim.cli.tables import Format, print_rows
from eccsim.errors import InputError
from eccsim.reading.visible import visible


def compare(
    store: Annotated[str, typer.Argument(metavar="STORE", help="The store to read.")],
    decoder: Annotated[
        list[str] | None,
        typer.Option(metavar="LABEL", help="Give it twice: the first decoder, and the second."),
    ] = None,
    code: Codes = None,
    where: Conditions = None,
    format: OutputFormat = Format.table,
) -> None:
    """Test whether two decoders differ, frame by frame.

    For each code and axis value it counts the frames that only the first got wrong, only the second, and
    both. A small p_value says that their frame error rates differ, and the one with fewer is the better.
    """
    from eccsim.analysis.comparison.compare import compare, comparison_rows
    from eccsim.analysis.selection import listed

    dataset = open_selected([store], code, None, where)[store]
    if decoder is None or len(decoder) != 2:
        raise InputError(
            "name exactly two decoders, as in --decoder A --decoder B; the store has"
            f" {listed(dataset['decoder'].values)}"
        )
    comparison = compare(dataset, *decoder)
    if format == Format.table:
        for side in ("first", "second"):
            typer.echo(f"{side + ':':<8}{visible(comparison.attrs[side])}", err=True)
    print_rows(comparison_rows(comparison), format, {"p_value": ".2g"})

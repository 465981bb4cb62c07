"""The options with which `show`, `plot` and `threshold` choose their points."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from eccsim.cli.tables import Format
from eccsim.errors import InputError
from eccsim.reading.names import quoted

if TYPE_CHECKING:
    import xarray as xr

Stores = Annotated[list[str], typer.Argument(metavar="STORE", help="One store or several.")]
Codes = Annotated[
    list[str] | None, typer.Option("--code", metavar="LABEL", help="Only this code. May be repeated.")
]
Decoders = Annotated[
    list[str] | None, typer.Option("--decoder", metavar="LABEL", help="Only this decoder. May be repeated.")
]
Conditions = Annotated[
    list[str] | None,
    typer.Option(
        "--where",
        metavar="KEY=VALUE",
        help=(
            "Only points with this parameter, axis value or status, as in traceback=32, iterations=5,10"
            " or ebn0_db=2:3. May be repeated."
        ),
    ),
]
OutputFormat = Annotated[
    Format, typer.Option("--format", case_sensitive=False, help="CSV and JSON keep every digit.")
]


def filters_of(codes: Codes, decoders: Decoders, conditions: Conditions) -> list[tuple[str, str]]:
    filters = [("code", label) for label in codes or ()] + [("decoder", label) for label in decoders or ()]
    for condition in conditions or ():
        key, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where {quoted(condition)}: write KEY=VALUE, as in --where traceback=32")
        filters.append((key.strip(), value.strip()))
    return filters


def open_selected(
    stores: Sequence[str], codes: Codes, decoders: Decoders, conditions: Conditions
) -> dict[str, "xr.Dataset"]:
    """Each store under its name as given, with the points that pass the filters."""
    filters = filters_of(codes, decoders, conditions)

    from eccsim.analysis.points import asked_for
    from eccsim.analysis.selection import select
    from eccsim.store.reader import open_store

    datasets = select([open_store(store) for store in stores], filters)
    if not any(asked_for(dataset).any() for dataset in datasets):
        typer.echo("No point passes all of these filters.", err=True)
    return dict(zip(stores, datasets, strict=True))

"""`eccsim show`."""

import typer

from eccsim.cli.filters import Codes, Conditions, Decoders, OutputFormat, Stores, open_selected
from eccsim.cli.tables import NOT_COUNTED, Format, print_stores


def show(
    stores: Stores,
    code: Codes = None,
    decoder: Decoders = None,
    where: Conditions = None,
    format: OutputFormat = Format.table,
) -> None:
    """Print each point's counts, rates and 95% intervals.

    It also works while a run is going. CSV and JSON have every variable and parameter of the store.
    """
    from eccsim.analysis.points import asked_for

    datasets = open_selected(stores, code, decoder, where)
    print_stores(datasets, format)
    uncounted = sum(
        int(
            (
                asked_for(dataset) & (dataset["frames"] > 0) & (dataset["undetected_errors"] == NOT_COUNTED)
            ).sum()
        )
        for dataset in datasets.values()
        if "undetected_errors" in dataset
    )
    if uncounted and format == Format.table:
        typer.echo(f"Undetected errors were not counted for {uncounted:,} of these points.", err=True)

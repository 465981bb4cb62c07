"""`eccsim report`."""

from pathlib import Path
from typing import Annotated

import typer

from eccsim.cli.filters import Codes, Conditions, Decoders, Stores, open_selected
from eccsim.reading.visible import visible


def report(
    stores: Stores,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="An .html file.")],
    code: Codes = None,
    decoder: Decoders = None,
    where: Conditions = None,
    title: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The page's heading. By default, the stores' names.")
    ] = None,
) -> None:
    """Write one HTML page to explore the results in.

    It has the curves, heat maps, table and definition of the sweep, and needs no network.
    """
    from eccsim.analysis.report.page import checked_path, report

    checked_path(output)
    datasets = open_selected(stores, code, decoder, where)
    names = [Path(store).name for store in datasets]
    if len(set(names)) == len(names):
        datasets = dict(zip(names, datasets.values(), strict=True))
    report(datasets, output, title=title)
    typer.echo(f"Saved {visible(str(output))}", err=True)

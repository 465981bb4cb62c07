"""`eccsim plot`."""

import warnings
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from eccsim.cli.filters import Codes, Conditions, Decoders, Stores, open_selected
from eccsim.reading.visible import visible


class Metric(StrEnum):
    ber = "ber"
    fer = "fer"
    both = "both"


def plot(
    stores: Stores,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="A .png, .svg or .pdf file.")
    ],
    metric: Annotated[
        Metric | None, typer.Option(case_sensitive=False, help="By default, the sweep file's `plot`.")
    ] = None,
    code: Codes = None,
    decoder: Decoders = None,
    where: Conditions = None,
    uncoded: Annotated[bool, typer.Option(help="Draw the curve of uncoded signalling.")] = True,
    union_bound: Annotated[bool, typer.Option("--union-bound", help="Draw each code's union bound.")] = False,
    capacity: Annotated[bool, typer.Option("--capacity", help="Mark each rate's capacity limit.")] = False,
    reference: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Add a curve from a CSV file or AFF3CT's output. May be repeated."),
    ] = None,
    surface: Annotated[
        str | None, typer.Option(metavar="PARAMETER", help="Draw heat maps over the axis and this parameter.")
    ] = None,
    convergence: Annotated[
        bool, typer.Option("--convergence", help="Draw each estimate against the errors counted.")
    ] = False,
) -> None:
    """Draw error rates with their 95% intervals."""
    from eccsim.analysis.figures import plot as figures
    from eccsim.analysis.figures.canvas import check_figure_path

    check_figure_path(output)
    datasets = open_selected(stores, code, decoder, where)
    with warnings.catch_warnings(record=True) as caught:
        figure = figures.plot(
            datasets,
            metric=metric,
            uncoded=uncoded,
            union_bound=union_bound,
            capacity=capacity,
            reference=reference or (),
            surface=surface,
            convergence=convergence,
        )
        figures.save_figure(figure, output)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        typer.echo(f"warning: {visible(message)}", err=True)
    typer.echo(f"Saved {visible(str(output))}", err=True)

"""`eccsim plot`."""

import warnings
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from eccsim.cli.filters import Codes, Conditions, Decoders, Stores, open_selected
from eccsim.reading.visible import visible


class Metric(StrEnum):
    ber = "ber"
    fer = "fer"
    both = "both"
    uer = "uer"


def flag(name: str, help: str) -> Any:
    return typer.Option(name, help=help)


def plot(
    stores: Stores,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="A .png, .svg or .pdf file, or .tex for pgfplots."
        ),
    ],
    metric: Annotated[
        list[Metric] | None,
        typer.Option(case_sensitive=False, help="By default, the sweep file's `plot`. May be repeated."),
    ] = None,
    code: Codes = None,
    decoder: Decoders = None,
    where: Conditions = None,
    uncoded: Annotated[
        bool | None,
        typer.Option(
            help="Draw each modulation's curve with no code. By default, if there is one.", show_default=False
        ),
    ] = None,
    union_bound: Annotated[bool, flag("--union-bound", "Draw each code's union bound.")] = False,
    capacity: Annotated[
        bool, flag("--capacity", "Mark each rate's capacity limit, or draw its outage.")
    ] = False,
    finite_length: Annotated[
        bool, flag("--finite-length", "Draw the normal approximation for each code's n and k.")
    ] = False,
    ml_bound: Annotated[
        bool, flag("--ml-bound", "Draw the rate of the errors that maximum likelihood would make too.")
    ] = False,
    reference: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Add a curve from a CSV file or AFF3CT's output. May be repeated."),
    ] = None,
    surface: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PARAMETER", help="Draw heat maps over the axis and this parameter, or over two."
        ),
    ] = None,
    at: Annotated[
        float | None, typer.Option(metavar="X", help="The axis value of a heat map over two parameters.")
    ] = None,
    convergence: Annotated[
        bool, flag("--convergence", "Draw each estimate against the errors counted.")
    ] = False,
    threshold: Annotated[
        list[str] | None,
        typer.Option(
            metavar="fer=RATE", help="Draw the axis value that reaches this target. May be repeated."
        ),
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(metavar="PARAMETER", help="What the thresholds are drawn over, such as code_k."),
    ] = None,
    size: Annotated[
        str | None, typer.Option(metavar="WxH", help="The exact size: 3.5x2.6 in inches, or 8.8x6.6cm.")
    ] = None,
    xlim: Annotated[str | None, typer.Option(metavar="A:B", help="The ends of the horizontal axis.")] = None,
    ylim: Annotated[str | None, typer.Option(metavar="A:B", help="The ends of the vertical axis.")] = None,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="A title above the panels.")] = None,
    legend: Annotated[
        str | None,
        typer.Option(
            metavar="PLACE", help="auto, inside, right, below, none, or a corner such as lower-left."
        ),
    ] = None,
    style: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="screen, paper, grey, slides, or Matplotlib's style or file. May be repeated.",
        ),
    ] = None,
    math: Annotated[bool, flag("--math", "Set $…$ in labels and the title as mathematics.")] = False,
) -> None:
    """Draw error rates with their 95% intervals."""
    from eccsim.analysis.figures import plot as figures
    from eccsim.analysis.figures.canvas import check_figure_path

    check_figure_path(output)
    datasets = open_selected(stores, code, decoder, where)
    with warnings.catch_warnings(record=True) as caught:
        figure = figures.plot(
            datasets,
            metric=[name.value for name in metric] if metric else None,
            uncoded=uncoded,
            union_bound=union_bound,
            capacity=capacity,
            finite_length=finite_length,
            ml_bound=ml_bound,
            reference=reference or (),
            surface=surface,
            at=at,
            convergence=convergence,
            threshold=threshold or None,
            against=against,
            size=size,
            xlim=xlim,
            ylim=ylim,
            title=title,
            legend=legend,
            style=style,
            math=math,
        )
        figures.save_figure(figure, output)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        typer.echo(f"warning: {visible(message)}", err=True)
    typer.echo(f"Saved {visible(str(output))}", err=True)

"""`eccsim classic`: the two course programs."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import StrEnum
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from eccsim import limits
from eccsim.cli.progress_line import ProgressLine
from eccsim.cli.tables import Format, print_rows
from eccsim.engine.interrupts import Interrupts
from eccsim.errors import InputError
from eccsim.reading.visible import visible

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from eccsim.classic.reed_muller import FrameCount
    from eccsim.classic.viterbi import BitCount

Point = TypeVar("Point", "FrameCount", "BitCount")
Value = TypeVar("Value")

app = typer.Typer(
    help="Repeat a course's experiments with its sequential generators, to the last count.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


class Decoder(StrEnum):
    majority = "majority"
    ml = "ml"


class Decisions(StrEnum):
    soft = "soft"
    hard = "hard"


class Output(StrEnum):
    best = "best"
    fixed = "fixed"
    majority = "majority"


STREAM_RANGES = {Decisions.hard: "1:0.5:6", Decisions.soft: "1:0.5:4"}

FormatOption = Annotated[Format, typer.Option(case_sensitive=False, help="How the rows are printed.")]
PlotOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Save the figure as a .png, .svg or .pdf file.")
]


@app.command("reed-muller")
def reed_muller(
    decoder: Annotated[
        Decoder, typer.Option(case_sensitive=False, help="Both take hard decisions.")
    ] = Decoder.majority,
    frame_errors: Annotated[
        str | None,
        typer.Option(
            metavar="N", help="Where a point ends; a list such as 1,3,5 does a run each. Default: 50."
        ),
    ] = None,
    ebn0_db: Annotated[
        str | None, typer.Option(metavar="X", help="A number, a list or start:step:stop. Default: 5:1:10.")
    ] = None,
    seed: Annotated[
        str | None, typer.Option(metavar="S", help="ran1's seed, a negative integer. Default: -2000.")
    ] = None,
    input: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", readable=False, help="A Sim.txt: the frame errors, the highest Eb/N0, the seed."
        ),
    ] = None,
    max_frames: Annotated[str, typer.Option(metavar="N", help="A point ends here at the latest.")] = "2e9",
    format: FormatOption = Format.table,
    plot: PlotOption = None,
) -> None:
    """RM(1,5) on AWGN, with LFSR messages and ran1 noise.

    At each new Eb/N0 the LFSR restarts and ran1 runs on.
    """
    from eccsim.classic import ran1, results, settings
    from eccsim.classic.reed_muller import run_reed_muller

    if input is None:
        asked = settings.ReedMullerSettings(
            _read("--frame-errors", settings.counts_of, frame_errors, "50"),
            _read("--ebn0-db", settings.decibels_of, ebn0_db, "5:1:10"),
            _read("--seed", lambda text: ran1.checked_seed(settings.integer_of(text)), seed, "-2000"),
        )
    elif (frame_errors, ebn0_db, seed) == (None, None, None):
        asked = settings.read_sim_file(input)
    else:
        raise InputError(
            f"{input} sets the frame errors, the Eb/N0 values and the seed; give either --input, or "
            "--frame-errors, --ebn0-db and --seed"
        )
    cap = _read("--max-frames", settings.count_of, max_frames)

    def standing(point: "FrameCount") -> tuple[str, float]:
        errors, wanted = point.frame_errors, point.frame_errors_wanted
        text = f"{point.ebn0_db:g} dB: {errors:,} of {wanted:,} frame errors in {point.frames:,} frames"
        return text, max(errors / wanted, point.frames / cap) if errors else 0

    points = run_reed_muller(decoder.value, *asked, cap)
    rows = _report(points, standing, results.reed_muller_row, format, plot)
    if any(row["status"] == "capped" for row in rows):
        typer.echo(f"warning: the capped points ended at {cap:,} frames; raise --max-frames", err=True)
    if plot is not None:
        _save(results.reed_muller_figure(rows, decoder.value), plot)


@app.command()
def viterbi(
    bits: Annotated[str, typer.Option(metavar="N", help="The message bits of each point.")] = "1e6",
    ebn0_db: Annotated[
        str | None,
        typer.Option(
            metavar="X", help="A number, a list or start:step:stop. Default: 1:0.5:4 soft, 1:0.5:6 hard."
        ),
    ] = None,
    seed: Annotated[str, typer.Option(metavar="S", help="Ranq1's seed, 0 or above.")] = "2023",
    input: Annotated[
        Decisions, typer.Option(case_sensitive=False, help="Soft decisions are unquantised.")
    ] = Decisions.soft,
    traceback: Annotated[str, typer.Option(metavar="L", help="The bits that a survivor holds.")] = "32",
    output: Annotated[
        Output,
        typer.Option(
            case_sensitive=False, help="The best state's oldest bit, state 0's, or the vote of all."
        ),
    ] = Output.best,
    format: FormatOption = Format.table,
    plot: PlotOption = None,
) -> None:
    """The (2,1,6) code as a stream, with LFSR bits and Ranq1 noise.

    Both generators restart at each Eb/N0.
    """
    from eccsim.classic import ranq1, results, settings
    from eccsim.classic.viterbi import run_viterbi

    wanted = _read("--bits", settings.count_of, bits)
    values = _read("--ebn0-db", settings.decibels_of, ebn0_db, STREAM_RANGES[input])
    start = _read("--seed", lambda text: ranq1.checked_seed(settings.integer_of(text)), seed)
    length = _read("--traceback", lambda text: settings.count_of(text, limits.FRAME_BITS), traceback)

    def standing(point: "BitCount") -> tuple[str, float]:
        counts = point.counts
        text = f"{point.ebn0_db:g} dB: {counts.bit_errors:,} errors in {counts.bits:,} of {wanted:,} bits"
        return text, counts.bits / wanted

    points = run_viterbi(wanted, values, start, input.value, length, output.value)
    rows = _report(points, standing, results.viterbi_row, format, plot)
    if plot is not None:
        _save(results.viterbi_figure(rows, input.value, length, output.value), plot)


def _read(flag: str, parse: Callable[[str], Value], text: str | None, default: str = "") -> Value:
    from eccsim.reading.validation import at

    with at(flag):
        return parse(default if text is None else text)


def _report(
    points: Iterator[Point],
    standing: Callable[[Point], tuple[str, float]],
    row_of: Callable[[Point], dict[str, Any]],
    format: Format,
    plot: Path | None,
) -> list[dict[str, Any]]:
    """Run the points and print their rows. After a signal, print those that have ended, and exit."""
    from eccsim.engine.progress.compile_notice import CompileNotice

    if plot is not None:
        from eccsim.analysis.figures.canvas import check_figure_path

        check_figure_path(plot)
    rows = []
    with Interrupts(owns_process=True) as interrupts, suppress(KeyboardInterrupt):
        with CompileNotice(lambda news: typer.echo(news, err=True)):
            first = next(points)
        with ProgressLine() as progress:
            for point in chain([first], points):
                if point.status != "partial":
                    rows.append(row_of(point))
                    progress.next_point()
                elif progress.is_due():
                    progress.show(*standing(point))
                if interrupts.signal is not None:  # the compiler's callbacks swallow a KeyboardInterrupt
                    break
    print_rows(rows, format)
    if interrupts.signal is not None:
        typer.echo("Stopped. Only the points that had ended are listed.", err=True)
        raise typer.Exit(128 + interrupts.signal)
    return rows


def _save(figure: "Figure", path: Path) -> None:
    from eccsim.analysis.figures.canvas import save_figure

    save_figure(figure, path)
    typer.echo(f"Saved {visible(str(path))}", err=True)

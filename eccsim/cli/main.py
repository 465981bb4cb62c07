"""The `eccsim` command. Each subcommand has its own file, and imports its libraries when it runs."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from eccsim import __version__
from eccsim.cli import classic
from eccsim.cli.compare import compare
from eccsim.cli.decode import decode
from eccsim.cli.describe import describe
from eccsim.cli.failures import ReportingGroup, print_warning
from eccsim.cli.floors import floors
from eccsim.cli.init import init
from eccsim.cli.list import list_all
from eccsim.cli.lookup import lookup
from eccsim.cli.merge import merge
from eccsim.cli.plot import plot
from eccsim.cli.replay import replay
from eccsim.cli.report import report
from eccsim.cli.run import run
from eccsim.cli.schema import schema
from eccsim.cli.show import show
from eccsim.cli.sim import sim
from eccsim.cli.threshold import threshold

app = typer.Typer(
    cls=ReportingGroup,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def print_version(asked: bool) -> None:
    if asked:
        print(f"eccsim {__version__}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", callback=print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Bit and frame error rates of error-correcting codes.

    \b
    Try:   eccsim sim --code golay --decoder ml --ebn0-db 0:1:5
    Or:    eccsim init first, and then eccsim run first.toml
    """


# Commands, in the order of the help text.
app.command()(sim)
app.command()(run)
app.command()(show)
app.command()(plot)
app.command()(threshold)
app.command()(lookup)
app.command()(compare)
app.command()(floors)
app.command()(report)
app.command()(merge)
app.command()(replay)
app.command()(decode)
app.add_typer(classic.app, name="classic")
app.command("list")(list_all)
app.command()(init)
app.command()(describe)
app.command()(schema)


def main() -> None:
    # Imports and figures make many objects and little garbage, and searching them takes a sixth of a query.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a label may lie outside the terminal's code page
    if os.environ.get("NUMBA_DISABLE_JIT", "").strip(" 0"):
        del os.environ["NUMBA_DISABLE_JIT"]  # for the workers too
        print_warning("NUMBA_DISABLE_JIT is ignored, since eccsim's kernels run only when compiled")
    app(prog_name="eccsim")

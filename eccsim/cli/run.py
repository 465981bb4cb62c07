"""`eccsim run`: run or resume a sweep."""

import atexit
import dataclasses
import gc
import math
import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from eccsim.cli.failures import FAILED
from eccsim.engine.durations import parse_duration
from eccsim.engine.interrupts import Interrupts
from eccsim.errors import InputError, RunError

if TYPE_CHECKING:
    from eccsim.engine.progress.display import Display
    from eccsim.plan.plan import Plan
    from eccsim.sweep.model import Sweep

WORK_IS_LEFT = 3


Store = Annotated[
    str | None, typer.Option(metavar="S", help="A folder or an s3:// address. Default: results/NAME.zarr.")
]
Workers = Annotated[int | None, typer.Option(metavar="N", help="The cores to compute on. Default: all.")]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Use a running Dask cluster: its address or scheduler file."),
]
Cluster = Annotated[
    str | None, typer.Option(metavar="FILE", help="Start the cluster that this file describes.")
]
ChunkFrames = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="The frames of one chunk. Default: by the clock.")
]
MaxTime = Annotated[
    str | None, typer.Option(metavar="TIME", help="Save and stop after this long: 90s, 10m, 2h, 1d.")
]
DryRun = Annotated[bool, typer.Option("--dry-run", help="List what is done and what is left. Write nothing.")]
ExitCode = Annotated[bool, typer.Option("--exit-code", help="Exit with 3 if work is left.")]
Replace = Annotated[
    list[str] | None,
    typer.Option(
        metavar="LABEL",
        help="Drop the stored counts of a code or decoder whose definition has changed. May be repeated.",
    ),
]


def run(
    sweep: Annotated[Path, typer.Argument(metavar="SWEEP", help="The sweep file.", readable=False)],
    store: Store = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    cluster: Cluster = None,
    chunk_frames: ChunkFrames = None,
    max_time: MaxTime = None,
    dry_run: DryRun = False,
    exit_code: ExitCode = False,
    replace: Replace = None,
) -> None:
    """Run or resume a sweep, print its table and save a figure.

    The counts are the same however often it is stopped, and wherever it runs.
    """
    run_sweep(
        lambda: sweep, store, workers, scheduler, cluster, chunk_frames, max_time, dry_run, exit_code, replace
    )


def run_sweep(
    make_sweep: Callable[[], "Sweep | Path"],
    store: str | None,
    workers: int | None,
    scheduler: str | None,
    cluster: str | None,
    chunk_frames: int | None,
    max_time: str | None,
    dry_run: bool,
    exit_code: bool,
    replace: list[str] | None,
) -> NoReturn:
    """Making a sweep may take long, so it is done here, under the time limit and with Ctrl-C handled."""
    deadline = math.inf if max_time is None else time.monotonic() + parse_duration(max_time, "--max-time")
    status = FAILED
    atexit.register(lambda: _abandon_kernels(status))
    # The libraries make a million objects that stay. Searching them for garbage is a fifth of a short run.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    with Interrupts(owns_process=True) as interrupts:
        try:
            from eccsim.engine.locations import store_location
            from eccsim.engine.progress.display import choose_display
            from eccsim.sweep.loading import make_plan

            sweep = make_sweep()
            plan = dataclasses.replace(make_plan(sweep), replaced=tuple(replace or ()))
            location = store_location(sweep, store, plan)
            display = choose_display()
            for warning in plan.warnings:
                display.say(f"warning: {warning}")
            if dry_run:
                from eccsim.cli import dry_run as listing

                planner = listing.dry_run(plan, location, display)
            else:
                from eccsim.engine.session import Session, failure_report

                session = Session(plan, location, display, interrupts, deadline, chunk_frames)
                planner = session.run(workers=workers, scheduler=scheduler, cluster=cluster)
                if interrupts.signal is None:
                    _present(plan, location, display)
                    if report := failure_report(planner, plan.experiment.axis):
                        raise RunError(report)
            status = WORK_IS_LEFT if exit_code and planner.open else 0
        except KeyboardInterrupt:
            interrupts.signal = interrupts.signal or signal.SIGINT
            print("Stopped. Nothing is lost: run the same command again to continue.", file=sys.stderr)
    if interrupts.signal is not None:
        status = 128 + interrupts.signal
    raise typer.Exit(status)


def _present(plan: "Plan", location: str, display: "Display") -> None:
    """The figure comes first, so that it exists even if the table's reader has left."""
    from eccsim.analysis.figures.plot import plot, save_figure
    from eccsim.cli.tables import print_points
    from eccsim.engine.locations import figure_location
    from eccsim.store.reader import open_planned

    dataset = open_planned(location, plan)
    if dataset["frames"].any():
        path = figure_location(location)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            save_figure(plot(dataset), path)
            display.say(f"Figure: {path}")
        except (InputError, RunError, OSError) as error:
            display.say(f"warning: no figure was saved: {error}")
    print_points(dataset)


def _abandon_kernels(status: int) -> None:
    """A kernel or the compiler cannot be stopped, and could crash if Python were taken apart around it."""
    task = sys.modules.get("eccsim.engine.execution.task")
    if task is not None and task.is_busy():
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, ValueError, AttributeError):
                stream.flush()
        os._exit(status)

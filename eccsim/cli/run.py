"""`eccsim run`: run or resume a sweep."""

import atexit
import dataclasses
import gc
import math
import os
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eccsim.cli.failures import FAILED
from eccsim.engine.durations import format_duration, parse_duration
from eccsim.engine.interrupts import Interrupts
from eccsim.errors import InputError, RunError

if TYPE_CHECKING:
    from eccsim.engine.progress.display import Display
    from eccsim.engine.scheduling.planner import Planner
    from eccsim.plan.plan import Plan

WORK_IS_LEFT = 3


def run(
    sweep: Annotated[Path, typer.Argument(metavar="SWEEP", help="The sweep file.", readable=False)],
    store: Annotated[
        str | None,
        typer.Option(metavar="S", help="A folder or an s3:// address. Default: results/NAME.zarr."),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="The cores to compute on. Default: all.")
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Use a running Dask cluster: its address or scheduler file."),
    ] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="FILE", help="Start the cluster that this file describes.")
    ] = None,
    chunk_frames: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="The frames of one task. Default: by the clock."),
    ] = None,
    max_time: Annotated[
        str | None, typer.Option(metavar="TIME", help="Save and stop after this long: 90s, 10m, 2h, 1d.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="List what is done and what is left. Write nothing.")
    ] = False,
    exit_code: Annotated[bool, typer.Option("--exit-code", help="Exit with 3 if work is left.")] = False,
    replace: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LABEL",
            help="Drop the stored counts of a code or decoder whose definition has changed. May be repeated.",
        ),
    ] = None,
) -> None:
    """Run or resume a sweep, print its table and save a figure.

    The counts are the same however often it is stopped, and wherever it runs.
    """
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

            plan = dataclasses.replace(make_plan(sweep), replaced=tuple(replace or ()))
            location = store_location(sweep, store, plan)
            display = choose_display()
            for warning in plan.warnings:
                display.say(f"warning: {warning}")
            if dry_run:
                planner = _preview(plan, location, display)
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


def _preview(plan: "Plan", location: str, display: "Display") -> "Planner":
    from eccsim.cli.tables import Format, print_rows
    from eccsim.engine.progress.run_status import rest_of
    from eccsim.engine.scheduling.planner import Planner
    from eccsim.plan.counts import Progress
    from eccsim.store.reader import preview

    stored = preview(location, plan, lambda news: display.say(f"In a real run: {news}"))
    planner = Planner(plan, lambda point: stored.get(point.key, Progress()))
    rows = []
    for track in planner.tracks:
        rest, counted = rest_of(planner, track), track.ledger.counted
        guess = "up to " if rest.at_most else "about " if plan.stop.min_frames < track.ledger.cap else ""
        rows.append(
            {
                **dict(zip(("code", "decoder", plan.experiment.axis), track.point.key, strict=True)),
                "status": track.ledger.status,
                "frames": counted.frames,
                "frame_errors": counted.frame_errors,
                "frames_left": f"{guess}{rest.frames:,}" if rest.frames else "",
                "core_time_left": format_duration(max(rest.seconds, 1)) if rest.seconds else "",
            }
        )
    print_rows(rows, Format.table)
    display.say(f"{len(planner.open)} of {len(rows)} points are left to run into {location}")
    return planner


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

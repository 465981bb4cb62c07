"""Running a sweep from Python."""

import dataclasses
import math
import signal
import time
from collections.abc import Callable, Sequence
from datetime import timedelta
from numbers import Integral
from os import PathLike
from typing import TYPE_CHECKING

from eccsim.engine.durations import parse_duration
from eccsim.engine.interrupts import Interrupts
from eccsim.engine.locations import store_location
from eccsim.engine.progress.display import choose_display
from eccsim.engine.session import Session, failure_report
from eccsim.engine.watching import Watcher
from eccsim.errors import InputError, RunError
from eccsim.store.reader import open_store
from eccsim.sweep.loading import make_plan
from eccsim.sweep.model import Sweep

if TYPE_CHECKING:
    from distributed import Client
    from xarray import Dataset


def run(
    sweep: Sweep | str | PathLike[str],
    store: str | PathLike[str] | None = None,
    client: "Client | None" = None,
    *,
    workers: int | None = None,
    scheduler: str | PathLike[str] | None = None,
    cluster: str | PathLike[str] | None = None,
    chunk_frames: int | None = None,
    max_time: str | float | timedelta | None = None,
    progress: bool = True,
    replace: str | Sequence[str] = (),
    on_progress: "Callable[[Dataset], object] | None" = None,
) -> "Dataset":
    """Run a sweep, or what its store still lacks of it, and return all that the store holds.

    Args:
        sweep: A Sweep, or the path of a sweep file.
        store: A folder or an s3:// address. By default results/NAME.zarr for NAME.toml, and for a Sweep a
            folder in results/ that is named after its content.
        client: A distributed.Client to compute on. It is left open.
        workers: The number of cores to compute on. By default all that this process may use.
        scheduler: The address or the scheduler file of a running Dask cluster.
        cluster: A cluster file. The cluster is started, and shut down at the end.
        chunk_frames: The frames of one chunk. By default they are sized by the clock. Counts are the same.
        max_time: Seconds, or text such as "10m". Points that are unfinished then have the status
            "partial" or "pending".
        progress: Whether to show the points' progress. Warnings and news of the cluster are always shown.
        replace: The label of a code or decoder whose definition has changed, or several. Its stored counts
            are dropped.
        on_progress: Called in this thread with the Dataset so far, about every two seconds, and with the
            final one. If it raises, the work is saved and the run ends with its exception.

    Raises:
        InputError: The sweep or an argument is wrong, or the store belongs to another experiment.
        RunError: Points failed, the scheduler was lost, or the store could not be written.
        KeyboardInterrupt: After Ctrl-C, once the finished work is saved. SIGTERM raises SystemExit(143),
            and SIGHUP SystemExit(129).
    """
    deadline = math.inf if max_time is None else time.monotonic() + parse_duration(max_time, "max_time")
    if chunk_frames is not None:
        if isinstance(chunk_frames, bool) or not isinstance(chunk_frames, Integral) or chunk_frames < 1:
            raise InputError(f"chunk_frames is {chunk_frames!r}; it must be a whole number, 1 or more")
        chunk_frames = int(chunk_frames)
    replaced = [replace] if isinstance(replace, str) else replace
    if not isinstance(replaced, list | tuple) or not all(isinstance(label, str) for label in replaced):
        raise InputError(
            f"replace is {replace!r}; it must be the label of a code or decoder, or a list of them"
        )
    if on_progress is not None and not callable(on_progress):
        raise InputError(f"on_progress is {on_progress!r}; it must be a function that takes a Dataset")
    plan = dataclasses.replace(make_plan(sweep), replaced=tuple(replaced))
    location = store_location(sweep, store, plan)
    display = choose_display(progress)
    for warning in plan.warnings:
        display.say(f"warning: {warning}")
    with Interrupts(owns_process=False) as interrupts:
        watcher = Watcher(location, on_progress) if on_progress else None
        session = Session(plan, location, display, interrupts, deadline, chunk_frames, watcher)
        try:
            planner = session.run(client=client, workers=workers, scheduler=scheduler, cluster=cluster)
        finally:
            if interrupts.signal is not None and interrupts.signal != signal.SIGINT:
                raise SystemExit(128 + interrupts.signal)
    if interrupts.signal is not None:
        raise KeyboardInterrupt
    if report := failure_report(planner, plan.experiment.axis):
        raise RunError(report)
    dataset = open_store(location)
    if on_progress:
        on_progress(dataset)
    return dataset

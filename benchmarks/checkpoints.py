"""What the store costs a run of 10,000 points: checkpoints, closing, resuming and `eccsim.open`.

    python benchmarks/checkpoints.py [FOLDER]

The store is made in FOLDER, by default the current one, so that its disk is the one measured. First
the writer's calls are timed in a real run. Then counts are made up, to stand for larger clusters, and
the time in those calls is compared with the two seconds of a run that each checkpoint covers.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray

import eccsim
from eccsim.plan.counts import Counts, Progress
from eccsim.plan.plan import Plan
from eccsim.store.writer import Writer
from eccsim.sweep.loading import make_plan

RUN_SECONDS = 30
INTERVAL = 2.0
CHECKPOINTS = 100
FAILURES = 100
"""Of each chunk."""

OPEN = """
import sys, time
started = time.perf_counter()
import xarray
imported = time.perf_counter()
import eccsim
eccsim.open(sys.argv[1])
print(imported - started, time.perf_counter() - imported)
"""


def ten_thousand_points() -> eccsim.Sweep:
    return eccsim.Sweep(
        seed=1,
        channel={"type": "awgn", "ebn0_db": "0:0.1:9.9"},
        stop={"frames": 100_000},
        code=[{"type": "hamming", "m": 3}],
        decoder=[{"type": "min-sum", "iterations": list(range(1, 101))}],
    )


def clocks() -> NDArray[np.float64]:
    """The wall clock, which includes waiting for the disk and for a core, and this thread's CPU time."""
    return np.array([time.perf_counter(), time.thread_time()])


def real_run(store: Path) -> None:
    calls: list[tuple[NDArray[np.float64], NDArray[np.float64]]] = []

    def timed(method: Callable[..., None]) -> Callable[..., None]:
        def call(*arguments: object) -> None:
            started = clocks()
            method(*arguments)
            calls.append((started, clocks()))

        return call

    with patch.multiple(Writer, update=timed(Writer.update), checkpoint=timed(Writer.checkpoint)):
        dataset = eccsim.run(ten_thousand_points(), store=store, max_time=RUN_SECONDS, progress=False)
    wall, cpu = np.sum([end - start for start, end in calls], axis=0) / (calls[-1][1] - calls[0][0])[0]
    begun = (dataset["frames"] > 0).sum().item()
    print(
        f"a real run, {begun:,} points begun: checkpoints took {wall:.2%} by the clock, {cpu:.2%} in CPU time"
    )


def checkpoint_seconds(writer: Writer, plan: Plan, chunks: int) -> NDArray[np.float64]:
    """The mean time in `update` and `checkpoint` for an interval in which so many points move on."""
    random = np.random.default_rng(1)
    counts = Counts(1000, FAILURES, 4000, 2 * FAILURES, 4 * FAILURES, 3000, {}, 0.123456789)
    failures = np.column_stack([np.arange(FAILURES), np.full(FAILURES, 2)])
    seconds = np.zeros(2)
    for _ in range(CHECKPOINTS):
        updates = []
        for index in random.choice(len(plan.points), chunks, replace=False):
            point = plan.points[index]
            before = writer.progress(point).counted
            updates.append(
                (point, Progress(before + counts, (), "partial"), failures + np.array([before.frames, 0]))
            )
        started = clocks()
        for update in updates:
            writer.update(*update)
        writer.checkpoint()
        seconds += clocks() - started
    return seconds / CHECKPOINTS


def main() -> None:
    plan = make_plan(ten_thousand_points())
    with tempfile.TemporaryDirectory(dir=sys.argv[1] if sys.argv[1:] else ".") as folder:
        real_run(Path(folder, "real.zarr"))
        store = Path(folder, "store.zarr")
        with Writer(store, plan) as writer:
            for point in plan.points:
                writer.update(point, Progress(Counts(1000, bits=4000), (), "partial"))

        print(f"{len(plan.points):,} points, a checkpoint every {INTERVAL:.0f} s")
        print("points changed   by the clock   in CPU time   resume s   close s")
        for chunks in (10, 100, 1000):
            started = time.perf_counter()
            with Writer(store, plan) as writer:
                resume = time.perf_counter() - started
                wall, cpu = checkpoint_seconds(writer, plan, chunks) / INTERVAL
                started = time.perf_counter()
            print(
                f"{chunks:14,} {wall:14.2%} {cpu:13.2%} {resume:10.2f} {time.perf_counter() - started:9.2f}"
            )

        runs = [subprocess.check_output([sys.executable, "-c", OPEN, store]).split() for _ in range(3)]
        xarray_seconds, open_seconds = np.array(runs, float).min(axis=0)
        print(f"eccsim.open: {open_seconds:.2f} s, after {xarray_seconds:.2f} s to import xarray")
        size = sum(path.stat().st_size for path in store.rglob("*") if path.is_file())
        recorded = np.minimum(eccsim.open(store)["frame_errors"], 1000).sum().item()
        print(f"on disk: {size / 1e6:.0f} MB, with {recorded:,} failed frames recorded")


if __name__ == "__main__":
    main()

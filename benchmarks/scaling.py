"""How many threads, workers and points one coordinator manages. docs/scaling.md explains the figures.

Usage: python -m benchmarks.scaling [steady] [whole] [limit] [workers] [points] [memory]
       python -m benchmarks.scaling THREADS POINTS [SECONDS [THREADS_A_WORKER]]
"""

import gc
import json
import multiprocessing
import resource
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import psutil
from distributed import Client

import eccsim
from benchmarks import sleepers
from eccsim.engine.clusters.scheduler import LOOPBACK
from eccsim.engine.scheduling.sizing import longest_seconds
from eccsim.store.writer import Writer
from eccsim.sweep.loading import make_plan

WORKER_THREADS = 128
FRAME_SECONDS = 0.05
"""Long, since each call of the decoder takes CPU from the few real cores that all the threads share."""
FRAME_ERRORS = 100


class Samples(threading.Thread):
    """Once a second: the time, the tasks so far, and this process's CPU seconds and megabytes."""

    def __init__(self, client: Client) -> None:
        super().__init__(daemon=True)
        self.scheduler, self.rows, self.stop = client.cluster.scheduler, [], threading.Event()
        self.start()

    def run(self) -> None:
        while not self.stop.wait(1):
            megabytes = psutil.Process().memory_info().rss / 1e6
            self.rows.append((time.time(), self.scheduler.n_tasks, time.process_time(), megabytes))

    def middle_half(self) -> tuple[np.ndarray, np.ndarray]:
        """The samples a quarter and three quarters into the run."""
        self.stop.set()
        return np.array(self.rows[len(self.rows) // 4]), np.array(self.rows[3 * len(self.rows) // 4])


def busy(threads: int, points: int, seconds: float = 90, each: int = WORKER_THREADS) -> None:
    """Each point runs to 100 errors, and together they are about `seconds` of work for every thread."""
    p = FRAME_ERRORS * points * FRAME_SECONDS / (threads * seconds)
    values = (p * np.linspace(1.05, 0.95, points)).tolist()
    with sleepers.cluster(threads, each) as client:
        sweep = sleepers.sweep(values, {"frame_errors": FRAME_ERRORS}, FRAME_SECONDS)
        samples, began = Samples(client), time.time()
        frames = int(sleepers.run(sweep, client=client, max_time=2 * seconds).frames.sum())
        ended = time.time()
        first, last = samples.middle_half()
        time.sleep(longest_seconds(threads) + 1)  # Chunks past the stop sleep on, and that is waste too.
        starts, lengths = sleepers.naps(client).T

    def share(start: float, end: float) -> float:
        slept = np.clip(starts + lengths, start, end) - np.clip(starts, start, end)
        return slept.sum() / (end - start) / threads

    if ended - began >= 2 * seconds:
        print("The next run was cut short: is the machine busy with something else?")
    elapsed, tasks, cpu, _ = last - first
    print(
        f"{threads:6,} threads {points:5,} points {ended - began:4.0f} s:"
        f" busy {share(first[0], last[0]):.1%} steady and {share(began, ended):.1%} whole,"
        f" thrown away {1 - frames * FRAME_SECONDS / lengths.sum():.1%}; {tasks / elapsed:.0f} tasks/s,"
        f" coordinator {cpu / elapsed:.0%} of a core, {last[3]:.0f} MB"
    )


def flat_out(threads: int, each: int, seconds: float) -> tuple[np.ndarray, np.ndarray, float]:
    """Chunks of one frame that take no time. The samples, and the chunks between them."""
    with sleepers.cluster(threads, each) as client:
        samples = Samples(client)
        sweep = sleepers.sweep([0.01], {"frames": 10**12}, 0)
        sleepers.run(sweep, client=client, chunk_frames=1, max_time=seconds)
        first, last = samples.middle_half()
        starts = sleepers.naps(client)[:, 0]
    return first, last, np.count_nonzero((first[0] <= starts) & (starts < last[0]))


def limit(threads: int, each: int) -> None:
    first, last, chunks = flat_out(threads, each, 20)
    elapsed, tasks, cpu, _ = last - first
    print(
        f"workers of {each:3} threads: {chunks / elapsed:.0f} chunks/s in {tasks / elapsed:.0f} tasks/s,"
        f" {cpu / chunks * 1e3:.3f} ms of the coordinator's CPU a chunk;"
        f" one core would feed {chunks / cpu * 5:,.0f} threads with chunks of 5 s"
    )


def memory() -> None:
    first, last, chunks = flat_out(64, 1, 240)
    print(f"{first[3]:.0f} to {last[3]:.0f} MB over {last[1] - first[1]:,.0f} tasks and {chunks:,} chunks")


def many_workers(count: int = 300) -> None:
    """The command, with a scheduler of its own. Its cluster file names a class that starts no worker."""
    frames = 10 * count
    with sleepers.scratch_folder(), socket.create_server((LOOPBACK, 0)) as reserved:
        port = reserved.getsockname()[1]
        reserved.close()
        Path("sweep.toml").write_text(
            f'seed = 1\n[channel]\ntype = "bsc"\np = 0.1\n[stop]\nframes = {frames}\n[[code]]\n'
            'type = "uncoded"\nmessage_bits = 1\n[[decoder]]\ntype = "sleeper:Sleeper"\nseconds = 2\n'
        )
        Path("cluster.toml").write_text(
            f'type = "distributed:LocalCluster"\ntls = false\ndashboard = "{LOOPBACK}:0"\n'
            f'[options]\nn_workers = 0\nhost = "{LOOPBACK}"\nscheduler_port = {port}\n'
        )
        command = [sys.executable, "-m", "eccsim", "run", "sweep.toml", "--cluster", "cluster.toml"]
        limited = ["sh", "-c", 'ulimit -Sn 1024 && exec "$@" > table 2> log', "sh", *command]
        began, files = time.time(), 0
        with subprocess.Popen(limited) as run, sleepers.workers_of(f"tcp://{LOOPBACK}:{port}", count, 1):
            while run.poll() is None:
                files = max(files, psutil.Process(run.pid).num_fds())
                time.sleep(0.2)
        log = Path("log").read_text()
        if run.returncode or f" {count} threads" not in log:
            raise RuntimeError(f"the run did not finish with {count} workers:\n{log}")
        counted = eccsim.open("results/sweep.zarr").frames.item()
    print(
        f"{count} workers under ulimit -Sn 1024: {counted:,} of {frames:,} frames in"
        f" {time.time() - began:.0f} s, with up to {files:,} open files"
    )


def cheap_points(count: int) -> None:
    """One frame each, on this machine's cores: 100 decoders over the axis."""

    def sweep(values: int) -> eccsim.Sweep:
        return eccsim.Sweep(
            seed=1,
            channel={"type": "awgn", "ebn0_db": np.linspace(0, 10, values).tolist()},
            stop={"frames": 1},
            code={"type": "hamming", "m": 3},
            decoder={"type": "min-sum", "iterations": list(range(1, 101))},
        )

    costs: dict[str, Any] = {}

    def timed(name: str, call: Callable[..., Any], clock: Callable[[], float] = time.process_time) -> Any:
        def timing(*arguments: Any, **options: Any) -> Any:
            before = np.array([time.perf_counter(), clock()])
            answer = call(*arguments, **options)
            costs[name] = costs.get(name, 0) + (np.array([time.perf_counter(), clock()]) - before)
            return answer

        return timing

    with tempfile.TemporaryDirectory() as folder:
        sleepers.run(sweep(1), store=f"{folder}/warm.zarr")
        grid, store = sweep(count // 100), f"{folder}/grid.zarr"
        timed("plan", make_plan)(grid)
        saving = ("update", "checkpoint", "__exit__")
        hooks = {name: timed("checkpoints", getattr(Writer, name), time.thread_time) for name in saving}
        with patch.multiple(Writer, **hooks):
            assert timed("whole run", sleepers.run)(grid, store=store).frames.sum() == count
        timed("resume", sleepers.run)(grid, store=store)
        timed("open", eccsim.open)(store)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    each = {name: [round(part / count * 1e3, 4) for part in cost] for name, cost in costs.items()}
    print(f"{count:7,} points, ms a point [clock, CPU]: {json.dumps(each)}; peak {peak:.0f} MB")


def alone(measure: Callable[..., None], *arguments: float) -> None:
    """In a new process, whose memory is then that of one coordinator."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, gc.set_threshold, (50_000,)) as pool:  # as in `eccsim run`
        pool.submit(measure, *arguments).result()


TOPICS = {
    "steady": [(busy, 10_000, 1), (busy, 10_000, 1000)],
    "whole": [(busy, 4096, 100, 215)],
    "limit": [(limit, 1024, WORKER_THREADS), (limit, 100, 1)],
    "workers": [(many_workers,)],
    "points": [(cheap_points, 10_000), (cheap_points, 100_000)],
    "memory": [(memory,)],
}

if __name__ == "__main__":
    if sys.argv[1:] and sys.argv[1].isdecimal():
        alone(busy, *map(int, sys.argv[1:]))
    else:
        for topic in sys.argv[1:] or TOPICS:
            for case in TOPICS[topic]:
                alone(*case)

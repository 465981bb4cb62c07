"""How many threads one coordinator keeps busy. A decoder that sleeps stands in for the cores.

This process is the coordinator and the scheduler, as with `--cluster`. The workers are real Dask workers in
other processes, on loopback. The decoder itself notes when it sleeps, so no figure is the engine's own claim.

Usage: python benchmarks/scaling.py [THREADS POINTS [SECONDS]] | limit
"""

import asyncio
import contextlib
import gc
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import dask.config
import numpy as np
import psutil
from distributed import Client, Security

import eccsim
from eccsim.engine.clusters.scheduler import LOOPBACK, own_cluster, quiet_logs
from eccsim.engine.clusters.worker import WORKER_CONFIG, KernelWorker, end_with_supervisor
from eccsim.engine.scheduling.sizing import longest_seconds

WORKER_THREADS = 32
PROCESS_THREADS = 256
FRAME_SECONDS = 0.002
FRAME_ERRORS = 100
SECONDS = 60
SLEEPER = """
import sys
import time

NAPS = vars(sys).setdefault("naps", [])


class Sleeper:
    input = "hard"

    def __init__(self, code, seconds):
        self.seconds = seconds

    def decode(self, received):
        NAPS.append((time.time(), self.seconds * len(received)))
        time.sleep(self.seconds * len(received))
        return received
"""


async def serve(scheduler: str, threads: int) -> None:
    """Several workers in one process, which a real cluster would have on as many hosts."""
    end_with_supervisor()
    sys.setswitchinterval(1)  # or hundreds of threads that wait for the GIL would poll for it
    calm = {"distributed.admin.tick.interval": "1s", "distributed.admin.system-monitor.interval": "10s"}
    with quiet_logs(), dask.config.set(WORKER_CONFIG | calm):
        sizes = [min(WORKER_THREADS, threads - first) for first in range(0, threads, WORKER_THREADS)]
        workers = [await KernelWorker(scheduler, nthreads=size, host=LOOPBACK) for size in sizes]
        await workers[0].finished()


@contextlib.contextmanager
def cluster(threads: int) -> Iterator[Client]:
    """With the kernels loaded, in a scratch folder that holds the decoder."""
    with contextlib.ExitStack() as stack:
        stack.enter_context(contextlib.chdir(stack.enter_context(tempfile.TemporaryDirectory())))
        Path("sleeper.py").write_text(SLEEPER)
        client = stack.enter_context(own_cluster(LOOPBACK, Security(), f"{LOOPBACK}:0", lambda news: None))
        for first in range(0, threads, PROCESS_THREADS):
            size = str(min(PROCESS_THREADS, threads - first))
            command = [sys.executable, __file__, "serve", client.scheduler.address, size]
            stack.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE))
        client.wait_for_workers(-(-threads // WORKER_THREADS), timeout=300)
        run(client, sweep([0.5], {"frames": threads}, seconds=2), chunk_frames=1)
        naps(client)
        yield client


def sweep(values: list[float], stop: dict[str, int], seconds: float = FRAME_SECONDS) -> eccsim.Sweep:
    return eccsim.Sweep(
        seed=1,
        channel={"type": "bsc", "p": values},
        stop=stop,
        code={"type": "uncoded", "message_bits": 1},
        decoder={"type": "sleeper:Sleeper", "seconds": seconds},
    )


def run(client: Client, sweep: eccsim.Sweep, **options: int):
    with open(os.devnull, "w") as nowhere, contextlib.redirect_stderr(nowhere):
        return eccsim.run(sweep, client=client, **options)


def naps(client: Client) -> np.ndarray:
    """The start and the length of each sleep since the last call."""

    def take() -> list[tuple[float, float]]:
        noted = vars(sys).get("naps", [])
        return [noted.pop() for _ in range(len(noted))]

    return np.array([nap for noted in client.run(take).values() for nap in noted])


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

    def steady(self) -> tuple[np.ndarray, np.ndarray]:
        """The samples a quarter and three quarters into the run."""
        self.stop.set()
        return np.array(self.rows[len(self.rows) // 4]), np.array(self.rows[3 * len(self.rows) // 4])


def measure(threads: int, points: int, seconds: float = SECONDS) -> None:
    """Each point runs to 100 errors, and together they are `seconds` of work for every thread."""
    p = FRAME_ERRORS * points * FRAME_SECONDS / (threads * seconds)
    values = (p * np.linspace(1, 0.9, points)).tolist()
    with cluster(threads) as client:
        samples = Samples(client)
        frames = int(run(client, sweep(values, {"frame_errors": FRAME_ERRORS})).frames.sum())
        first, last = samples.steady()
        time.sleep(longest_seconds(threads) + 1)  # Chunks past the stop sleep on, and that is waste too.
        starts, lengths = naps(client).T
    elapsed, tasks, cpu, _ = last - first
    slept = (np.clip(starts + lengths, first[0], last[0]) - np.clip(starts, first[0], last[0])).sum()
    print(
        f"{threads:5} threads {points:5} points {len(samples.rows):4} s"
        f"  busy {slept / elapsed / threads:.1%}"
        f"  thrown away {1 - frames * FRAME_SECONDS / lengths.sum():.1%}"
        f"  {tasks / elapsed:.0f} tasks/s  coordinator {cpu / elapsed:.0%} of a core,"
        f" {first[3]:.0f} to {last[3]:.0f} MB",
        flush=True,
    )


def limit(threads: int = 128, seconds: int = 40) -> None:
    """Tasks of one frame that take no time, so that nothing but their handling counts."""
    with cluster(threads) as client:
        samples = Samples(client)
        run(client, sweep([0.01], {"frames": 10**12}, seconds=0), chunk_frames=1, max_time=seconds)
        first, last = samples.steady()
    elapsed, tasks, cpu, _ = last - first
    print(
        f"at most {tasks / elapsed:.0f} tasks/s, {cpu / tasks * 1e3:.2f} ms of the coordinator's CPU each;"
        f" {first[3]:.0f} to {last[3]:.0f} MB over {tasks:.0f} tasks;"
        f" that rate feeds {tasks / elapsed * longest_seconds(10**6):.0f} threads"
    )


if __name__ == "__main__":
    gc.set_threshold(50_000)  # as in `eccsim run`
    match sys.argv[1:]:
        case ["serve", address, count]:
            asyncio.run(serve(address, int(count)))
        case ["limit"]:
            limit()
        case []:
            for case in ((256, 1), (256, 1000), (1024, 1), (1024, 1000)):
                measure(*case)
            limit()
        case numbers:
            measure(*map(int, numbers))

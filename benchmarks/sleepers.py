"""A cluster of real Dask workers on loopback, on which a decoder that sleeps stands in for the cores.

The decoder itself notes when it sleeps, so no figure is the engine's own claim.
"""

import asyncio
import contextlib
import gc
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import dask.config
import numpy as np
from distributed import Client, Security

import eccsim
from eccsim.engine.clusters.resources import raise_file_limit
from eccsim.engine.clusters.scheduler import LOOPBACK, own_cluster, quiet_logs
from eccsim.engine.clusters.worker import WORKER_CONFIG, KernelWorker, end_with_supervisor

PROCESS_THREADS = 1024
PROCESS_WORKERS = 100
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


def keep_to_one_core(turn: int) -> None:
    """A thread then runs until it sleeps, and does not queue behind a thousand others for the GIL."""
    sys.setswitchinterval(1)
    if sys.platform == "linux":
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, [cores[turn % len(cores)]])
        os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))


async def serve(scheduler: str, sizes: list[int]) -> None:
    """Several workers in one process, which a real cluster would have on as many hosts."""
    end_with_supervisor()
    raise_file_limit()
    gc.set_threshold(50_000)
    calm = {"distributed.admin.tick.interval": "1s", "distributed.admin.system-monitor.interval": "10s"}
    with quiet_logs(), dask.config.set(WORKER_CONFIG | calm):
        workers = [await KernelWorker(scheduler, nthreads=size, host=LOOPBACK) for size in sizes]
        await workers[0].finished()


@contextlib.contextmanager
def scratch_folder() -> Iterator[None]:
    """The working folder, with the decoder in it."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("sleeper.py").write_text(SLEEPER)
        yield


@contextlib.contextmanager
def workers_of(scheduler: str, threads: int, each: int) -> Iterator[int]:
    """Starts them, and gives their number."""
    sizes = [str(min(each, threads - first)) for first in range(0, threads, each)]
    together = min(PROCESS_THREADS // each, PROCESS_WORKERS)
    with contextlib.ExitStack() as stack:
        for turn, first in enumerate(range(0, len(sizes), together)):
            command = [sys.executable, "-P", __file__, str(turn), scheduler, *sizes[first : first + together]]
            stack.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE))
        yield len(sizes)


@contextlib.contextmanager
def cluster(threads: int, each: int) -> Iterator[Client]:
    """The scheduler is in this process, as with `--cluster`. The workers have joined, and run nothing yet."""
    raise_file_limit()
    with scratch_folder():
        run(sweep([0.5], {"frames": 1}, 0), workers=1)  # The kernels are compiled once, not by each process.
        with (
            own_cluster(LOOPBACK, Security(), f"{LOOPBACK}:0", lambda news: None) as client,
            workers_of(client.scheduler.address, threads, each) as count,
        ):
            client.wait_for_workers(count, timeout=600)
            yield client


def sweep(values: list[float], stop: dict[str, int], frame_seconds: float) -> eccsim.Sweep:
    return eccsim.Sweep(
        seed=1,
        channel={"type": "bsc", "p": values},
        stop=stop,
        code={"type": "uncoded", "message_bits": 1},
        decoder={"type": "sleeper:Sleeper", "seconds": frame_seconds},
    )


def run(sweep: eccsim.Sweep, **options: object):
    with open(os.devnull, "w") as nowhere, contextlib.redirect_stderr(nowhere):
        return eccsim.run(sweep, **options)


def naps(client: Client) -> np.ndarray:
    """The start and the length of each sleep since the last call."""

    def take() -> list[tuple[float, float]]:
        noted = vars(sys).get("naps", [])
        return [noted.pop() for _ in range(len(noted))]

    return np.array([nap for noted in client.run(take).values() for nap in noted])


if __name__ == "__main__":
    keep_to_one_core(int(sys.argv[1]))
    asyncio.run(serve(sys.argv[2], [int(size) for size in sys.argv[3:]]))

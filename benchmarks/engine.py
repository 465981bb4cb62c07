"""What the engine costs on one machine: throughput, memory and start-up.

Usage: python benchmarks/engine.py [efficiency] [memory] [start-up]
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from eccsim.sweep.loading import make_plan
from eccsim.worker.chunk import BATCH, run_chunk

MESSAGE_BITS = 1000
SWEEP = f"""
seed = 1
[channel]
type = "awgn"
ebn0_db = 3
[stop]
frames = {{frames}}
[[code]]
type = "convolutional"
generators = ["133", "171"]
message_bits = {MESSAGE_BITS}
[[decoder]]
type = "viterbi"
input = "soft"
"""


def write_sweep(folder: str, frames: int) -> Path:
    path = Path(folder) / f"frames-{frames}.toml"
    path.write_text(SWEEP.format(frames=frames))
    return path


def start(sweep: Path, *flags: str, **environment: str) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, "-m", "eccsim", "run", sweep.name, *flags],
        cwd=sweep.parent,
        env=os.environ | environment,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )


def command(sweep: Path, *flags: str, **environment: str) -> tuple[float, float]:
    """The seconds and the peak megabytes of `eccsim run`."""
    began = time.perf_counter()
    with start(sweep, *flags, **environment) as process:
        news = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(news)
    return time.perf_counter() - began, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def bare_seconds(sweep: Path, frames: int, threads: int) -> float:
    """The same frames on plain threads, one call of the kernels each."""
    plan, each = make_plan(sweep), frames // threads

    def share(thread: int) -> None:
        run_chunk(plan.experiment, plan.points[0], thread * each, each, None, plan.files)

    with ThreadPoolExecutor(threads) as pool:
        began = time.perf_counter()
        list(pool.map(share, range(threads)))
        return time.perf_counter() - began


def efficiency(seconds: float = 30, workers: int = 2) -> dict[str, float]:
    """Mb/s of bare threads, and of `eccsim run --workers N` without and with its fixed start-up and ending.

    The bare threads run before and after the command, since a machine's speed drifts.
    """
    with tempfile.TemporaryDirectory() as folder:
        tiny, unit = write_sweep(folder, 1), BATCH * workers
        bare_seconds(tiny, unit, workers)
        frames = unit * round(seconds / bare_seconds(tiny, 100 * unit, workers) * 100)
        fixed = min(command(tiny, "--store", f"{turn}.zarr")[0] for turn in range(2))
        before = bare_seconds(tiny, frames // 2, workers)
        whole, _ = command(write_sweep(folder, frames), "--workers", str(workers))
        bare = before + bare_seconds(tiny, frames // 2, workers)
    megabits = frames * MESSAGE_BITS / 1e6
    return {"bare": megabits / bare, "running": megabits / (whole - fixed), "whole": megabits / whole}


def print_efficiency() -> None:
    speeds = efficiency()
    print(f"K=7 soft Viterbi, two bare threads      {speeds['bare']:6.0f} Mb/s")
    for name, label in (("running", "less its fixed time"), ("whole", "the whole command")):
        print(f"run --workers 2, {label:22} {speeds[name]:6.0f} Mb/s  {speeds[name] / speeds['bare']:.0%}")


def print_memory() -> None:
    with tempfile.TemporaryDirectory() as folder:
        command(write_sweep(folder, 1))  # Compiling takes memory of its own.
        for power in (9, 10):
            seconds, megabytes = command(write_sweep(folder, 10**power // MESSAGE_BITS))
            print(f"1e{power} bits: {megabytes:.0f} MB at the peak, {seconds:.0f} s")


def seconds_to_stop(sweep: Path, cue: str, **environment: str) -> float:
    with start(sweep, **environment) as process:
        next(line for line in process.stderr if cue in line)
        began = time.perf_counter()
        process.send_signal(signal.SIGINT)
        process.communicate()
    return time.perf_counter() - began


def print_start_up() -> None:
    with tempfile.TemporaryDirectory() as folder:
        tiny, endless = write_sweep(folder, 1000), write_sweep(folder, 10**12)
        cache = {"NUMBA_CACHE_DIR": f"{folder}/cache"}
        times = {
            "Ctrl-C while compiling": seconds_to_stop(endless, "Compiling", **cache),
            "tiny sweep, compiling": command(tiny, **cache)[0],
            "tiny sweep, warm": min(command(tiny, "--store", f"{n}.zarr", **cache)[0] for n in range(3)),
            "finished sweep": command(tiny, **cache)[0],
            "--dry-run": command(tiny, "--dry-run", **cache)[0],
            "Ctrl-C while running": seconds_to_stop(endless, " left", **cache),
        }
    for name, seconds in times.items():
        print(f"{name:24} {seconds:5.1f} s")


if __name__ == "__main__":
    topics = {"efficiency": print_efficiency, "memory": print_memory, "start-up": print_start_up}
    for topic in sys.argv[1:] or topics:
        topics[topic]()

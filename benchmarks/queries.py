"""The CPU time that each query takes on a store of 10,000 points, start-up included.

The counts are made up, since only the store's size matters. Usage: python -m benchmarks.queries
"""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from eccsim import Sweep
from eccsim.plan.counts import Counts, Progress
from eccsim.store.writer import Writer
from eccsim.sweep.loading import make_plan

CALLS = ("table(store)", "lookup(store, ebn0_db=numpy.linspace(0, 9.5, 1000))")
TARGET_SECONDS = 3
REPEATS = 3
ERRORS = 100
COMMANDS = (
    "show",
    "show --format csv",
    "show --format json",
    "show --where traceback=32",
    "threshold --ber 1e-5",
    "lookup --at 3.17",
    "lookup --at 0.25:0.5:9.25 --format csv",
    "plot -o a.png --where traceback=11:12",
    "plot -o a.tex --where traceback=11:12 --finite-length --size 7x4",
    "plot -o a.png --threshold fer=1e-3 --against traceback",
    "plot -o a.png --surface traceback --surface message_bits --at 3",
    "plot -o a.png --surface traceback --where message_bits=200",
    "plot -o a.png",
)


def write_store(store: Path) -> int:
    """Five codes, 100 decoders and 20 axis values, each point with its 100 failed frames."""
    sweep = Sweep(
        seed=1,
        channel={"type": "awgn", "ebn0_db": "0:0.5:9.5"},
        code=[
            {"type": "convolutional", "generators": ["7", "5"], "message_bits": [200, 400, 600, 800, 1000]}
        ],
        decoder=[{"type": "viterbi", "input": ["hard", "soft"], "traceback": list(range(11, 61))}],
    )
    plan = make_plan(sweep)
    with Writer(store, plan) as writer:
        for point in plan.points:
            period = round(10 ** (0.6 * point.value))
            frames = ERRORS * period
            counts = Counts(frames, ERRORS, frames * point.code.k, 3 * ERRORS, 9 * ERRORS)
            failures = np.column_stack([np.arange(period - 1, frames, period), np.full(ERRORS, 3)])
            writer.update(point, Progress(counts, status="done"), failures)
    return len(plan.points)


def seconds(arguments: list[object], folder: str) -> float:
    """The least of a few runs of Python with these arguments, and with bytecode as an installation has it."""
    options = {"cwd": folder, "env": os.environ | {"PYTHONDONTWRITEBYTECODE": ""}, "capture_output": True}
    spent = [sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])]
    for _ in range(REPEATS):
        subprocess.run([sys.executable, *map(str, arguments)], check=True, **options)
        spent.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]))
    return float(np.diff(spent).min())


def main() -> int:
    queries = {f"eccsim {command}": ["-m", "eccsim", *command.split(), "large.zarr"] for command in COMMANDS}
    opening = "import eccsim, numpy; store = eccsim.open('large.zarr')"
    queries |= {f"eccsim.{call}": ["-c", f"{opening}; eccsim.{call}"] for call in CALLS}
    with tempfile.TemporaryDirectory() as folder:
        points = write_store(Path(folder) / "large.zarr")
        print(f"{points:,} points; the best of {REPEATS} runs; the target is {TARGET_SECONDS} s")
        floor = seconds(["-c", "import xarray, scipy.special"], folder)
        print(f"{floor:5.2f} s{'':22}importing xarray and SciPy")
        slowest = 0.0
        for name, arguments in queries.items():
            best = seconds(arguments, folder)
            print(f"{best:5.2f} s  {best / floor:4.1f} × the imports  {name}", flush=True)
            slowest = max(slowest, best)
    return int(slowest > TARGET_SECONDS)


if __name__ == "__main__":
    sys.exit(main())

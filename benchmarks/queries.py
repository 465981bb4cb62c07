"""How long `show` and `threshold` take on a store of 10,000 points, start-up included.

The counts are made up, since only the store's size matters. Usage: python benchmarks/queries.py
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from eccsim import Sweep
from eccsim.plan.counts import Counts, Progress
from eccsim.store.writer import Writer
from eccsim.sweep.loading import make_plan

TARGET_SECONDS = 3
REPEATS = 3
ERRORS = 100
COMMANDS = (
    "show",
    "show --format csv",
    "show --format json",
    "show --where traceback=32",
    "threshold --ber 1e-5",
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


def seconds(command: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, *command], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - started


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        store = Path(folder) / "large.zarr"
        print(f"{write_store(store):,} points; the best of {REPEATS} runs; the target is {TARGET_SECONDS} s")
        floor = min(seconds(["-c", "import xarray, scipy.special"]) for _ in range(REPEATS))
        print(f"{'importing xarray and SciPy':34}{floor:6.2f} s")
        slowest = 0.0
        for command in COMMANDS:
            best = min(seconds(["-m", "eccsim", *command.split(), str(store)]) for _ in range(REPEATS))
            print(f"{'eccsim ' + command:34}{best:6.2f} s  {best / floor:4.1f} × the imports")
            slowest = max(slowest, best)
    return int(slowest > TARGET_SECONDS)


if __name__ == "__main__":
    sys.exit(main())

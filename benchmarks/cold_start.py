"""How long each example in sweeps/ takes to count its first frame, with no compiled kernels."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SWEEPS = Path(__file__).parents[1] / "sweeps"
FIRST_COUNT = """
import sys, eccsim

def watch(so_far):
    if so_far["frames"].any():
        print("counted", flush=True)
        sys.exit()

if __name__ == "__main__":
    eccsim.run(sys.argv[1], store="store.zarr", on_progress=watch, progress=False)
"""


def seconds(sweep: Path) -> float:
    """From the start of Python to the first checkpoint that has counts."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "first_count.py").write_text(FIRST_COUNT)
        environment, began = os.environ | {"NUMBA_CACHE_DIR": folder}, time.perf_counter()
        command = [sys.executable, "first_count.py", sweep]
        with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE) as run:
            if not run.stdout.readline():
                raise RuntimeError(f"{sweep.name} counted nothing")
            return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a part of the examples' names")
    print("| example | first counts after |\n| --- | --- |")
    for sweep in sorted(SWEEPS.glob(f"*{parser.parse_args().only}*.toml".replace("**", "*"))):
        print(f"| {sweep.stem} | {seconds(sweep):.0f} s |", flush=True)


if __name__ == "__main__":
    main()

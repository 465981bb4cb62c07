"""The rows of `make bench` compiled for AVX2 alone, against this machine's own instructions."""

import multiprocessing
import os
from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from functools import cache, lru_cache, partial
from pathlib import Path

from benchmarks.peers import Timed
from benchmarks.speed import all_rows, compare
from benchmarks.works import arguments, ours
from tests.points import Simulation

AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2,+popcnt"}


@cache
def _works(matrices: Path) -> dict[str, Simulation]:
    rows = all_rows(Namespace(matrices=matrices, aff3ct=None, family=None, only=""))
    return {row.name: row.ours for row in rows if isinstance(row.ours, Simulation)}


@lru_cache(1)
def _timer(matrices: Path, name: str) -> Timed:
    return ours(_works(matrices)[name], seconds=0.15)


def _speed(matrices: Path, name: str) -> float:
    return float(_timer(matrices, name)())


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--only", default="", help="a part of the rows' names")
    options = parser.parse_args()
    names = [name for name in _works(options.matrices) if options.only in name]
    os.environ.update(AVX2)  # Numba reads it when imported, so only the new process is affected
    print("| work | with AVX2 alone |\n| --- | --- |")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for name in names:
            speed = partial(_speed, options.matrices, name)
            *_, ratio = compare(lambda speed=speed: pool.submit(speed).result(), speed, rounds=5)
            print(f"| {name} | {ratio:.2f}× |", flush=True)


if __name__ == "__main__":
    main()

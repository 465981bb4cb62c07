"""The kernels compiled for AVX2 alone, against this machine's own instructions."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path

from benchmarks.speed import compare
from benchmarks.works import arguments, ours, works

AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2,+popcnt"}


@cache
def _timers(matrices: Path) -> dict:
    return {name: ours(simulation) for name, simulation in works(matrices).items()}


def _speed(matrices: Path, name: str) -> float:
    return _timers(matrices)[name]()


def main() -> None:
    matrices = arguments(__doc__).parse_args().matrices
    own = _timers(matrices)
    os.environ.update(AVX2)  # Numba reads it when imported, so only the new process is affected
    print("| work | with AVX2 alone |\n| --- | --- |")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for name, timer in own.items():
            narrow = partial(pool.submit, _speed, matrices, name)
            *_, ratio = compare(lambda narrow=narrow: narrow().result(), timer, rounds=5)
            print(f"| {name} | {ratio:.2f}× |", flush=True)


if __name__ == "__main__":
    main()

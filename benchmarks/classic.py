"""The speed of the classic programs on one core, with source, noise and counting.

Usage: python -m benchmarks.classic. benchmarks.speed sets these figures beside komm and libfec.
"""

import statistics
import time
from collections import deque
from collections.abc import Callable, Iterator

from eccsim.classic.reed_muller import run_reed_muller
from eccsim.classic.viterbi import run_viterbi

FRAMES = 2_000_000
BITS = 2_000_000
ROUNDS = 5


def _rate(run: Callable[[int], Iterator[object]], amount: int) -> float:
    deque(run(1), 0)  # compiles
    began = time.perf_counter()
    deque(run(amount), 0)
    return amount / (time.perf_counter() - began)


def reed_muller_rate(decoder: str = "majority", ebn0_db: float = 8) -> float:
    """Frames a second."""
    return _rate(lambda frames: run_reed_muller(decoder, [FRAMES], [ebn0_db], -2000, frames), FRAMES)


def viterbi_rate(input: str = "soft", traceback: int = 32, output: str = "best") -> float:
    """Message bits a second, at 3 dB."""
    return _rate(lambda bits: run_viterbi(bits, [3], 1, input, traceback, output), BITS)


def main() -> None:
    for rate, unit, cases in (
        (reed_muller_rate, "M frames/s", [("majority", 5), ("majority", 8), ("majority", 10), ("ml", 8)]),
        (viterbi_rate, "Mb/s", [("soft", 32), ("hard", 32), ("soft", 32, "majority"), ("soft", 10_000)]),
    ):
        for case in cases:
            speed = statistics.median(rate(*case) for _ in range(ROUNDS))
            print(f"{rate.__name__}{case}: {speed / 1e6:.3g} {unit}", flush=True)


if __name__ == "__main__":
    main()

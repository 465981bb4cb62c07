"""The work that the speed benchmarks time: eccsim's whole chain on one thread."""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.peers import Speed, Timed
from eccsim.codes.matrix_files.load import load_matrix
from eccsim.decoders.ldpc.recommended import recommended
from eccsim.worker.chunk import chain_of
from tests.points import Simulation, make_code

RM = {"type": "reed-muller", "r": 1, "m": 5}
K7 = {"type": "convolutional", "generators": ["133", "171"]}
MIN_SUM = {"type": "min-sum", "scale": 0.825}
MACKAY = "MACKAY_504_1008.alist"
LONG_LDPC = {
    "AR4JA (8192, 4096)": ({"type": "ccsds-ldpc", "k": 4096}, 1.6, 20),
    "5G (25344, 8448)": ({"type": "nr-ldpc", "k": 8448, "rate": "1/3"}, 0.8, 20),
    "DVB-S2 (64800, 32400)": ({"type": "dvb-s2-ldpc", "n": 64800, "rate": "1/2"}, 1.2, 30),
}
"""Each with its Eb/N0 and the most iterations."""


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--matrices", type=Path, default=Path(), help=f"a folder with {MACKAY} and others")
    return parser


def ldpc(path: Path, n: int) -> dict[str, object]:
    """The public matrix if it is there, and else a constructed one of the same size."""
    if path.exists():
        return {"type": "ldpc", "matrix": load_matrix(path)}
    print(f"{path.name} is absent, so a constructed code of {n:,} bits stands in for it.")
    return {"type": "ldpc", "n": n, "column_weight": 3, "row_weight": 6}


def long_ldpc() -> Iterator[tuple[str, Simulation]]:
    for title, (code, ebn0_db, iterations) in LONG_LDPC.items():
        keys = {"type": "min-sum", **recommended(make_code(**code)).keys, "iterations": iterations}
        for precision in "float32", "int8":
            yield f"min-sum {precision}, {title}", Simulation(code, {**keys, "precision": precision}, ebn0_db)


def works(matrices: Path) -> dict[str, Simulation]:
    mackay = ldpc(matrices / MACKAY, 1008)
    return {
        "min-sum float32": Simulation(mackay, MIN_SUM, 2.5),
        "min-sum int8": Simulation(mackay, {**MIN_SUM, "precision": "int8"}, 2.5),
        "sum-product, flooding": Simulation(mackay, {"type": "sum-product", "schedule": "flooding"}, 2.5),
        **dict(long_ldpc()),
        "Viterbi K=7, soft": Simulation(K7, {"type": "viterbi"}, 3),
        "Viterbi K=7, hard": Simulation(K7, {"type": "viterbi", "input": "hard"}, 5),
        "RM(1,5), majority": Simulation(RM, {"type": "majority"}, 8),
        "RM(1,5), hard ML": Simulation(RM, {"type": "ml", "input": "hard"}, 8),
        "bit flipping": Simulation(
            ldpc(matrices / "H_1024_3_6.txt", 1024), {"type": "bit-flip"}, 0.02, "bsc"
        ),
    }


def ours(simulation: Simulation, unit: str = "bits", seconds: float = 0.4) -> Timed:
    """A call that runs new frames for about `seconds`, and gives bits or frames a second."""
    trial = simulation.counts(512)
    while trial.seconds < seconds / 10:
        trial = simulation.counts(4 * trial.frames)
    frames, done = 512 * max(round(trial.frames * seconds / trial.seconds / 512), 1), 0

    def run() -> float:
        nonlocal done
        chain_of(simulation.experiment, simulation.point, simulation.files)  # another may have evicted it
        began = time.thread_time()
        counts = simulation.counts(frames, first=done)
        done += frames
        return Speed(getattr(counts, unit) / (time.thread_time() - began), counts.frame_errors / frames)

    return run

"""What two approximations cost: a traceback on a tail-biting frame, and min-sum in int8.

Each table counts the errors of several decoders on the same frames.
Usage: python benchmarks/approximations.py FOLDER, where FOLDER has the matrices of docs/validation.md.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import eccsim
from eccsim.codes.trellis.convolutional import Convolutional
from eccsim.decoders.trellis.viterbi import Viterbi

TAIL_BITING = [(["13", "15"], 16), (["133", "171"], 16), (["133", "171"], 64)]
TRACEBACKS = [15, 32, 63]
FRAMES, EBN0_DB = 20_000, 2.0
INT8 = [
    ("MACKAY_504_1008.alist", 2.4, 500_000),
    ("MACKAY_504_1008.alist", 2.5, 500_000),
    ("WIMAX_288_576.alist", 2.5, 200_000),
    ("WIFI_540_648.alist", 4.25, 200_000),
    ("10GBPS-ETHERNET_1723_2048.alist", 4.0, 50_000),
    ("CCSDS_64_128.alist", 4.0, 200_000),
    ("CCSDS_64_128.alist", 5.0, 5_000_000),
]


def print_row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells) + " |",
        flush=True,
    )


def exhaustive(code: Convolutional, samples: np.ndarray) -> np.ndarray:
    messages = np.arange(1 << code.k)[:, None] >> np.arange(code.k) & 1
    words = 1 - 2 * code.encode(messages).T.astype(np.float32)
    return np.vstack([messages[(part @ words).argmax(axis=1)] for part in np.array_split(samples, 200)])


def tail_biting() -> None:
    print_row("generators", "k", "exhaustive ML", "whole frame", *(f"L = {length}" for length in TRACEBACKS))
    print_row(*["---"] * (4 + len(TRACEBACKS)))
    for generators, k in TAIL_BITING:
        code = Convolutional(
            Convolutional.Parameters(generators=generators, message_bits=k, termination="tail-biting")
        )
        chance = np.random.default_rng(1)
        messages = chance.integers(2, size=(FRAMES, k))
        noise = chance.normal(0, 10 ** (-EBN0_DB / 20), (FRAMES, code.n))
        samples = (1 - 2.0 * code.encode(messages) + noise).astype(np.float32)
        decoded = [exhaustive(code, samples) if k <= 16 else None] + [
            Viterbi(code, Viterbi.Parameters(traceback=length)).decode(samples) if (length or 0) < k else None
            for length in [None, *TRACEBACKS]
        ]
        errors = ["" if found is None else int((found != messages).any(axis=1).sum()) for found in decoded]
        print_row(", ".join(generators), k, *errors)


def int8(folder: Path) -> None:
    print_row("matrix", "Eb/N0 (dB)", "frames", "float32", "int8")
    print_row(*["---"] * 5)
    for name, ebn0_db, frames in INT8:
        sweep = eccsim.Sweep(
            seed=1,
            channel={"type": "awgn", "ebn0_db": ebn0_db},
            stop={"frames": frames},
            code=[{"type": "ldpc", "matrix": str(folder / name)}],
            decoder=[{"type": "min-sum", "name": kind, "precision": kind} for kind in ("float32", "int8")],
        )
        with tempfile.TemporaryDirectory() as scratch:
            errors = eccsim.run(sweep, store=Path(scratch) / "both.zarr", progress=False).frame_errors
            both = [errors.sel(decoder=kind).item() for kind in ("float32", "int8")]
        print_row(f"`{name}`", ebn0_db, frames, *both)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    tail_biting()
    print()
    int8(Path(sys.argv[1]))

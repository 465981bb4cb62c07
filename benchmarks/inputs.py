"""Time and memory of reading inputs, at a usual size and at ten times that; and how soon the limits refuse.

    python -m benchmarks.inputs

Time is CPU time, and memory is the peak that the reader allocates.
"""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse

from eccsim import InputError, limits
from eccsim.codes.matrix_files.load import load_matrix
from eccsim.reading.words import read_words
from eccsim.sweep.loading import make_plan

SWEEP = """
channel = {{ type = "awgn", ebn0_db = "{values}" }}
code = [{{ type = "golay" }}]
decoder = [{{ type = "bit-flip", iterations = "1:{decoders}" }}]
"""


def checks(columns, rows=None):
    """Three ones in each column."""
    third = (rows or columns // 2) // 3
    ones = np.random.default_rng(1).integers(third, size=(columns, 3)) + third * np.arange(3)
    return scipy.sparse.csc_array((np.ones(ones.size), ones.ravel(), 3 * np.arange(columns + 1)))


def alist(matrix):
    halves = [np.split(side.indices + 1, side.indptr[1:-1]) for side in (matrix.tocsc(), matrix.tocsr())]
    weights = [[len(listed) for listed in half] for half in halves]
    lines = [matrix.shape[::-1], map(max, weights), *weights, *halves[0], *halves[1]]
    return "\n".join(" ".join(map(str, line)) for line in lines)


SCALED = {
    "0/1 text, 510 × 1,024": (
        "H.txt",
        lambda path, s: np.savetxt(path, checks(1024 * s, 510).toarray(), "%d"),
    ),
    "alist, 16,200 columns": ("H.alist", lambda path, s: path.write_text(alist(checks(16_200 * s)))),
    "Matrix Market, 16,200 columns": ("H.mtx", lambda path, s: scipy.io.mmwrite(path, checks(16_200 * s))),
    "sparse .npz, 16,200 columns": ("H.npz", lambda path, s: scipy.sparse.save_npz(path, checks(16_200 * s))),
    "sparse .mat, 16,200 columns": (
        "H.mat",
        lambda path, s: scipy.io.savemat(path, {"H": checks(16_200 * s)}),
    ),
    "100 received words of 1,024 LLRs": (
        "words.txt",
        lambda path, s: np.savetxt(path, np.random.default_rng(1).normal(size=(100 * s, 1024)), "%.7e"),
    ),
    "sweep of 100 decoders × 100 values": (
        "sweep.toml",
        lambda path, s: path.write_text(SWEEP.format(values="0.1:0.1:10", decoders=100 * s)),
    ),
}
PAST_A_LIMIT = {
    "file size": ("H.txt", lambda: bytes(limits.FILE_BYTES + 1)),
    "columns of a 100 MB row": ("H.txt", lambda: b"0 " * 50_000_000),
    "lines of a matrix": ("H.txt", lambda: b"0 1\n" * 2 * limits.MATRIX_ROWS),
    "columns in an alist header": ("H.alist", lambda: b"1000000000 500000000\n3 6\n"),
    "values of a range": ("sweep.toml", lambda: SWEEP.format(values="0:1e-9:10", decoders=1).encode()),
    "points of a sweep": ("sweep.toml", lambda: SWEEP.format(values="0:1e-3:10", decoders=9000).encode()),
    "entries of a grid": ("sweep.toml", lambda: SWEEP.format(values="1", decoders=900_000).encode()),
}


def read(path):
    reader = {"words.txt": lambda path: read_words(path, 1024), "sweep.toml": make_plan}.get(
        path.name, load_matrix
    )
    try:
        reader(path)
    except InputError:
        return "refused"
    return "read"


def measured(path, expected):
    start = time.process_time()
    if (outcome := read(path)) != expected:
        raise SystemExit(f"{path.name} was {outcome}")
    seconds = time.process_time() - start
    tracemalloc.start()  # on a second reading, since tracing is slow
    read(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return seconds, peak / 1e6


def main(folder):
    print(f"{'input':36}{'seconds':>8}{'at 10×':>8}{'ratio':>7}{'MB':>8}{'at 10×':>8}{'ratio':>7}")
    for title, (name, write) in SCALED.items():
        results = []
        for scale in (1, 10):
            write(folder / name, scale)
            if scale == 1:
                read(folder / name)  # loads the libraries
            results.append(measured(folder / name, "read"))
        (seconds, memory), (more_seconds, more_memory) = results
        print(
            f"{title:36}{seconds:8.3f}{more_seconds:8.3f}{more_seconds / seconds:7.1f}"
            f"{memory:8.1f}{more_memory:8.1f}{more_memory / memory:7.1f}",
            flush=True,
        )
    print(f"\n{'refused for the':36}{'seconds':>8}{'MB':>8}")
    for title, (name, content) in PAST_A_LIMIT.items():
        (folder / name).write_bytes(content())
        seconds, memory = measured(folder / name, "refused")
        print(f"{title:36}{seconds:8.3f}{memory:8.1f}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))

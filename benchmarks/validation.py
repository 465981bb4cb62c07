"""Our LDPC curves over the published points, as a table and as docs/figures/validation.png.

Usage: python benchmarks/validation.py FOLDER, where FOLDER has the matrices that docs/validation.md names.
"""

import csv
import sys
import tempfile
from itertools import groupby
from pathlib import Path

from matplotlib.figure import Figure
from scipy.stats import fisher_exact

import eccsim
from eccsim.analysis.intervals import fer_interval

ROOT = Path(__file__).parents[1]
ERRORS = 200
CURVE = ("matrix", "decoder", "schedule", "iterations", "scale")
TITLES = {
    "WIMAX_288_576.alist": "WiMAX (576, 288)",
    "CCSDS_64_128.alist": "CCSDS (128, 64)",
    "10GBPS-ETHERNET_1723_2048.alist": "10GBASE-T (2048, 1723)",
}


def simulate(matrix: Path, decoder: dict[str, object], values: list[float]) -> list[tuple[int, int]]:
    """The frames and the frame errors at each value."""
    sweep = eccsim.Sweep(
        seed=1,
        channel={"type": "awgn", "ebn0_db": values},
        stop={"frame_errors": ERRORS},
        code=[{"type": "ldpc", "matrix": str(matrix)}],
        decoder=[decoder],
    )
    with tempfile.TemporaryDirectory() as folder:
        curve = eccsim.run(sweep, store=Path(folder) / "curve.zarr", progress=False).squeeze()
        return list(zip(curve.frames.values.tolist(), curve.frame_errors.values.tolist(), strict=True))


def main(folder: Path) -> None:
    with (ROOT / "tests/chain/expected/ldpc_published.csv").open() as file:
        rows = list(csv.DictReader(file))
    curves = [list(group) for _, group in groupby(rows, lambda row: [row[key] for key in CURVE])]
    figure = Figure(figsize=(9, 7), layout="constrained")
    print("| code | decoder | Eb/N0 (dB) | published FER | our FER | p |\n" + "| --- " * 6 + "|")
    for panel, curve in zip(figure.subplots(2, 2).flat, curves, strict=True):
        matrix, kind, schedule, iterations, scale = (curve[0][key] for key in CURVE)
        decoder = {"type": kind, "schedule": schedule, "iterations": int(iterations)}
        decoder |= {"scale": float(scale)} if scale else {}
        values = [float(row["ebn0_db"]) for row in curve]
        published = [(int(row["frames"]), int(row["frame_errors"])) for row in curve]
        ours = simulate(folder / matrix, decoder, values)
        for value, *both in zip(values, published, ours, strict=True):
            p = fisher_exact([[errors, frames - errors] for frames, errors in both]).pvalue
            rates = " | ".join(f"{errors / frames:.2e}" for frames, errors in both)
            print(f"| {TITLES[matrix]} | {kind} | {value:g} | {rates} | {p:.2f} |", flush=True)

        frames, errors = zip(*ours, strict=True)
        panel.semilogy(values, [e / f for f, e in ours], label="eccsim, with its 95% band")
        panel.fill_between(values, *fer_interval(frames, errors), alpha=0.25, linewidth=0)
        low, high = fer_interval(*zip(*published, strict=True))
        fer = [e / f for f, e in published]
        panel.errorbar(
            values, fer, [fer - low, high - fer], fmt="ko", ms=4, capsize=3, label="AFF3CT, published"
        )
        details = f"{schedule} {kind}, {iterations} iterations" + (f", scale {scale}" if scale else "")
        panel.set(title=f"{TITLES[matrix]}\n{details}", xlabel="Eb/N0 (dB)", ylabel="FER", xticks=values)
        panel.grid(alpha=0.3)
        panel.legend()
    figure.savefig(ROOT / "docs/figures/validation.png", dpi=100)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))

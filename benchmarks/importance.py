"""How long importance sampling takes for each point of RM(1,5), against what counting would need."""

import tempfile
import time
from pathlib import Path

import eccsim

DECODERS = {
    "majority": {"type": "majority"},
    "hard ml": {"type": "ml", "input": "hard"},
    "soft ml": {"type": "ml"},
}


def timed_point(decoder: dict[str, str], ebn0_db: float, store: Path) -> tuple[float, int, float]:
    sweep = eccsim.Sweep(
        estimator="importance",
        channel={"type": "awgn", "ebn0_db": ebn0_db},
        stop={"relative_error": 0.05},
        code=[{"type": "reed-muller", "r": 1, "m": 5}],
        decoder=[decoder],
    )
    began = time.perf_counter()
    point = eccsim.run(sweep, store=store, workers=2, progress=False)
    return time.perf_counter() - began, point.frames.item(), point.fer.item()


def main() -> None:
    print("| decoder | slowest point from 0 to 13 dB | FER at 13 dB | its frames | counting would need |")
    print("| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for name, decoder in DECODERS.items():
            timed_point(decoder, 13, Path(folder, f"{name} warm.zarr"))
            points = [timed_point(decoder, db, Path(folder, f"{name} {db}.zarr")) for db in range(14)]
            _, frames, fer = points[-1]
            counting = (1.96 / 0.05) ** 2 / fer
            print(f"| {name} | {max(points)[0]:.1f} s | {fer:.2e} | {frames:,} | {counting:.0e} |")


if __name__ == "__main__":
    main()

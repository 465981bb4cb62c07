"""How long `compare`, `floors` and `report` take on stores of 10,000 points, start-up included.

It runs real frames of a short LDPC code. If Chromium and Selenium are installed, it times the report's page
too. Usage: python -m benchmarks.questions
"""

import importlib.util
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.queries import REPEATS, TARGET_SECONDS, seconds
from tests.analysis.report.browser import chromium
from tests.analysis.stores import write_store

LDPC = {"type": "ldpc", "name": "ldpc", "n": 48, "column_weight": 3, "row_weight": 6}


def steps(first: float, step: float, count: int) -> list[float]:
    return np.round(first + step * np.arange(count), 3).tolist()


def write_grid(store: Path, code: dict, decoder: dict) -> None:
    dataset = write_store(
        store,
        channel={"type": "awgn", "ebn0_db": steps(0, 0.25, 20)},
        stop={"frame_errors": 100, "max_frames": 4096},
        code=[LDPC | code],
        decoder=[{"type": "min-sum", "name": "ms", **decoder}],
    )
    assert dataset["frames"].size == 10_000


def time_page(report: Path) -> None:
    with chromium(report.parent) as page:
        page.driver.execute_cdp_cmd("Performance.enable", {"timeDomain": "threadTicks"})

        def busy() -> float:
            metrics = page.driver.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
            return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

        actions = {
            "open the page": lambda: page.open(report),
            "move a slider": lambda: page.press("[name=decoder_scale]", "\ue014"),
            "show all 500 curves": lambda: page.click("#sliders [type=checkbox]:not(:checked)"),
            "show the heat map": lambda: page.tab("heat-maps"),
            "show the table": lambda: page.tab("table"),
            "save 10,000 rows": page.saved_table,
        }
        for number, (name, action) in enumerate(actions.items()):
            before = busy() if number else 0
            action()
            print(f"{'in the browser, ' + name:58}{busy() - before:6.2f} s")


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        grid, pair, report = (Path(name) / file for file in ("grid.zarr", "pair.zarr", "grid.html"))
        write_grid(grid, {}, {"scale": steps(0.52, 0.02, 25), "offset": steps(0, 0.05, 20)})
        write_grid(pair, {"seed": list(range(250))}, {"scale": [0.8, 1]})
        curve = ["floors", grid, "--decoder", "ms(offset=0,scale=0.8)"]
        commands = {
            "compare, 5,000 pairs": [
                "compare",
                pair,
                "--decoder",
                "ms(scale=0.8)",
                "--decoder",
                "ms(scale=1)",
            ],
            "report, 500 curves": ["report", grid, "-o", report],
            "floors, one point": [*curve, "--where", "ebn0_db=4"],
            "floors, one curve of 20 points": curve,
        }
        floor = seconds(["-c", "import xarray, scipy.special"], name)
        print(f"CPU time, the least of {REPEATS} runs\n{'importing xarray and SciPy':58}{floor:6.2f} s")
        times = []
        for title, command in commands.items():
            times.append(seconds(["-m", "eccsim", *command], name))
            print(f"{'eccsim ' + title:58}{times[-1]:6.2f} s  {times[-1] / floor:4.1f} × the imports")
        print(f"{'the report':58}{report.stat().st_size / 1e6:6.1f} MB")
        if shutil.which("chromedriver") and importlib.util.find_spec("selenium"):
            time_page(report)
    return int(max(times) > TARGET_SECONDS)


if __name__ == "__main__":
    sys.exit(main())

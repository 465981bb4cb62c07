"""eccsim's whole chain on one thread beside its peers, alternating, as medians. `make bench` runs this."""

import pkgutil
import statistics
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import benchmarks.rows
from benchmarks import engine
from benchmarks.peers import Timed
from benchmarks.rows import Row
from benchmarks.works import arguments, ours
from tests.points import Simulation

FAMILIES = [module.name for module in pkgutil.iter_modules(benchmarks.rows.__path__)]
UNITS = {"bits": "Mb/s", "frames": "M frames/s"}


def compare(one: Timed, other: Timed, rounds: int) -> tuple[float, float, float]:
    """Both medians, and the median ratio of neighbours in time."""
    pairs = [(one(), other()) for _ in range(rounds)]
    ones, others = zip(*pairs, strict=True)
    return statistics.median(ones), statistics.median(others), statistics.median(a / b for a, b in pairs)


def millions(speed: float) -> str:
    """To three digits, with no exponent."""
    return f"{float(f'{speed / 1e6:.3g}'):,g}"


def all_rows(options) -> Iterator[Row]:
    for family in options.family or FAMILIES:
        yield from (
            row
            for row in import_module(f"benchmarks.rows.{family}").rows(options)
            if options.only in row.name
        )


def measured(row: Row, rounds: int) -> list[str]:
    """The row's cells. A side that makes no errors to count has no FER."""
    fers: list[list[float]] = [[], []]

    def noting(timed: Timed, side: int) -> Timed:
        def run() -> float:
            speed = timed()
            fers[side] += [speed.fer] if hasattr(speed, "fer") else []
            return speed

        return run

    own = ours(row.ours, row.unit) if isinstance(row.ours, Simulation) else row.ours
    *speeds, ratio = compare(noting(own, 0), noting(row.peer, 1), rounds)
    own, other = (
        [f"{millions(speed)} {UNITS[row.unit]}", f"{statistics.mean(fer):.1e}" if fer else ""]
        for speed, fer in zip(speeds, fers, strict=True)
    )
    return [row.name, *own, row.peer_name, *other, f"{ratio:.3g}×"]


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--aff3ct", type=Path, help="the path of an AFF3CT binary")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--family", action="append", choices=FAMILIES, help="by default all")
    parser.add_argument("--only", default="", help="a part of the rows' names")
    parser.add_argument("--engine-seconds", type=float, default=60, help="0 leaves out the engine's row")
    options = parser.parse_args()

    absent = set()
    print("| work | eccsim | its FER | peer | its speed | its FER | ratio |\n" + "| --- " * 7 + "|")
    for row in all_rows(options):
        if row.peer is None:
            absent.add(row.peer_name)
        else:
            print("| " + " | ".join(measured(row, options.rounds)) + " |", flush=True)
    if options.engine_seconds and not options.family and not options.only:
        speeds = engine.efficiency(options.engine_seconds)
        own, bare = speeds["whole"], speeds["bare"]
        print(
            f"| `eccsim run --workers 2` | {own:.3g} Mb/s | "
            f"| two bare threads | {bare:.3g} Mb/s | | {own / bare:.2f}× |"
        )
    if absent:
        print(f"\nAbsent, and left out: {', '.join(sorted(absent))}.")


if __name__ == "__main__":
    main()

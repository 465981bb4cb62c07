"""What a window's search costs: sweeps/nr-mcs.toml against a sweep that is told the points it finds.

Usage: python -m benchmarks.window [SWEEP]
"""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import xarray as xr

import eccsim
from eccsim.engine.interrupts import Interrupts
from eccsim.engine.progress.display import Display
from eccsim.engine.session import Session
from eccsim.plan.plan import Plan
from eccsim.plan.stop import StopRule
from eccsim.plan.window import rules_for
from eccsim.sweep.loading import make_plan

EXAMPLE = Path(__file__).parents[1] / "sweeps" / "nr-mcs.toml"


def measured(plan: Plan, store: str) -> tuple[float, xr.Dataset]:
    """The CPU time of the coordinator, the store and the worker, which all live in this process."""
    began = time.process_time()
    with Interrupts(owns_process=False) as interrupts:
        Session(plan, store, Display(), interrupts).run(workers=1)
    return time.process_time() - began, eccsim.open(store)


def main(sweep: Path) -> None:
    plan = make_plan(sweep)
    if plan.window is None or plan.window.metric != "fer":
        sys.exit(f"{sweep} needs a [window] on the FER")
    with tempfile.TemporaryDirectory() as folder:
        one_a_curve = tuple({point.key[:2]: point for point in plan.points}.values())
        warm_up = replace(plan, window=None, points=one_a_curve, stop=StopRule(min_frames=1, max_frames=1))
        measured(warm_up, f"{folder}/warm-up")

        searching, found = measured(plan, f"{folder}/window")
        shown = found["status"] != "skipped"
        keys = set(shown.to_series().loc[lambda kept: kept].index)
        points = tuple(point for point in plan.points if point.key in keys)
        stop = rules_for(plan.window, plan.stop, points[0].code.bits_per_frame).full
        knowing, told = measured(replace(plan, window=None, points=points, stop=stop), f"{folder}/told")
    if told["frames"].sum() != found["frames"].where(shown, 0).sum():
        sys.exit("the two runs did not count the same frames")

    print(f"points: {len(plan.points):,} on the axes, {len(points):,} shown")
    for name, title in (("frames", "frames"), ("seconds", "workers' time")):
        print(
            f"skipped points' share of the {title}: {found[name].where(~shown).sum() / found[name].sum():.1%}"
        )
    print(f"CPU time: {searching:.1f} s with the window, {knowing:.1f} s when told the points")
    print(f"the search's share of the CPU time: {1 - knowing / searching:.1%}")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else EXAMPLE)

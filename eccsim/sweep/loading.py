"""A sweep, given as a file or as a `Sweep`, becomes its plan."""

import dataclasses
import os
from pathlib import Path

from eccsim.errors import InputError
from eccsim.plan.plan import Plan
from eccsim.reading.doubts import collected
from eccsim.reading.names import shown
from eccsim.reading.toml import read_toml
from eccsim.sweep.entries import PlannedCode
from eccsim.sweep.model import Sweep
from eccsim.sweep.planning import KEYS, plan_of


def make_plan(sweep: Sweep | str | os.PathLike[str]) -> Plan:
    """Files that the sweep names are read anew, so an edited matrix or decoder is always noticed."""
    return plan_with_codes(sweep)[0]


def plan_with_codes(sweep: Sweep | str | os.PathLike[str]) -> tuple[Plan, list[PlannedCode]]:
    with collected() as doubts:
        plan, codes = _planned(sweep)
    return dataclasses.replace(plan, warnings=(*doubts, *plan.warnings)), codes


def _planned(sweep: Sweep | str | os.PathLike[str]) -> tuple[Plan, list[PlannedCode]]:
    if isinstance(sweep, Sweep):
        return plan_of("Sweep", sweep._keys, sweep._folder)
    if isinstance(sweep, str | os.PathLike):
        return plan_of(str(sweep), read_toml(sweep, KEYS), Path(sweep).parent)
    raise InputError(f"{shown(sweep)} is no sweep; give a sweep file's path, or eccsim.Sweep(**keys)")

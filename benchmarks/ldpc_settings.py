"""The recommended settings of min-sum against the defaults, as the tables of docs/ldpc.md."""

import argparse
import math
from itertools import count

from eccsim.decoders.ldpc.recommended import recommended
from eccsim.plan.stop import Budget
from tests.codes.ldpc.test_standards import FIXED
from tests.points import Simulation, make_code

TARGET, CLEAN_FRAMES = 1e-2, 30_000
EXAMPLES = [
    {"type": "nr-ldpc", "k": 8448, "rate": "1/3"},
    {"type": "nr-ldpc", "k": 4224, "mcs": 20},
    {"type": "nr-ldpc", "k": 256, "rate": "1/5"},
    {"type": "wifi-ldpc", "n": 1944, "rate": "1/2"},
    {"type": "wifi-ldpc", "n": 648, "rate": "5/6"},
    {"type": "dvb-s2-ldpc", "n": 16200, "rate": "1/4"},
    {"type": "dvb-s2-ldpc", "n": 64800, "rate": "1/2"},
    {"type": "dvb-s2-ldpc", "n": 16200, "rate": "8/9"},
    {"type": "ccsds-ldpc", "k": 64},
    {"type": "ccsds-ldpc", "k": 4096},
]
NR = [{"type": "nr-ldpc", "k": k, "mcs_table": 2, "mcs": mcs} for k in (256, 3824) for mcs in range(0, 28, 3)]


def counts(code: dict, keys: dict, ebn0_db: float, frames: int, errors: int):
    point = Simulation(code, {"type": "min-sum", **keys}, round(ebn0_db, 3))
    return point.counts(frames, budget=Budget(frame_errors=errors))


def step_for(code: dict) -> float:
    """A longer code has a steeper curve."""
    return round(min(max(5 / math.sqrt(make_code(**code).k), 0.05), 0.2), 2)


def threshold(code: dict, keys: dict, errors: int) -> float:
    """The Eb/N0 at which the FER is TARGET, between the two points around it."""
    low, high = -2.0, 30.0
    while high - low > 0.04:
        middle = (low + high) / 2
        low, high = (middle, high) if counts(code, keys, middle, 16, 16).frame_errors > 4 else (low, middle)
    step, before = step_for(code), 0.25
    for value in count(low + step, step):
        found = counts(code, keys, value, round(errors / TARGET), errors)
        fer = max(found.frame_errors, 0.5) / found.frames
        if fer < TARGET:
            return value - step * math.log(TARGET / fer) / math.log(before / fer)
        before = fer
    raise AssertionError


def clean_from(code: dict, keys: dict, start: float) -> float:
    """The first Eb/N0 with no error in CLEAN_FRAMES, which puts the FER below 1e-4 with 95% confidence."""
    step = 2 * step_for(code)
    return next(
        x for x in count(start + step, step) if not counts(code, keys, x, CLEAN_FRAMES, 1).frame_errors
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true", help="only the floors, but of every code")
    parser.add_argument("--only", default="", help="a part of the codes' labels")
    options = parser.parse_args()
    others = [] if options.all else ["defaults", "defaults, int8", "recommended"]
    print("| " + " | ".join(["code", *others, "recommended, fixed point", "no error from"]) + " |")
    print("| --- " * (len(others) + 3) + "|")
    for code in FIXED + NR if options.all else EXAMPLES:
        label = f"{code['type']}({','.join(f'{key}={code[key]}' for key in code if key != 'type')})"
        if options.only not in label:
            continue
        best = recommended(make_code(**code))
        fixed = {**best.keys, "precision": best.fixed_point}
        settings = [fixed] if options.all else [{}, {"precision": "int8"}, best.keys, fixed]
        values = [threshold(code, keys, 5 if options.all else 50) for keys in settings]
        values.append(clean_from(code, fixed, values[-1]))
        print(f"| `{label}` | " + " | ".join(f"{value:.2f}" for value in values) + " |", flush=True)


if __name__ == "__main__":
    main()

"""How often the intervals hold the true rates, on the kernels' own output.

`python -m tests.analysis.coverage` prints the table of docs/intervals.md.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from eccsim import Sweep, limits
from eccsim.analysis.intervals import ber_interval, fer_interval
from eccsim.plan.stop import Budget
from eccsim.sweep.loading import make_plan
from eccsim.worker.chunk import run_chunk
from tests.analysis.datasets import bpsk

REPETITIONS = 1000
MOST_ERRORS = 100


@dataclass(frozen=True)
class Case:
    code: dict
    decoder: dict
    ebn0_db: float
    truth: tuple[float, float] | None
    """FER and BER. Without a formula, the rates of all 100,000 failed frames stand in."""


RM_FER = 1.07736e-2
"""The biorthogonal-signal integral at 3 dB. An error picks evenly among the 62 words at distance 16."""

CASES = {
    "uncoded BPSK": Case(
        {"type": "uncoded", "message_bits": 100}, {"type": "none"}, 6, (1 - (1 - bpsk(6)) ** 100, bpsk(6))
    ),
    "RM(1,5)": Case(
        {"type": "reed-muller", "r": 1, "m": 5},
        {"type": "ml", "input": "soft"},
        3,
        (RM_FER, RM_FER * 191 / 62 / 6),
    ),
    "Viterbi": Case(
        {"type": "convolutional", "generators": ["133", "171"], "message_bits": 200},
        {"type": "viterbi", "input": "soft"},
        2,
        None,
    ),
}


@cache
def failures(name):
    """The numbers and bit errors of one long stream's failed frames, and the bits of a frame."""
    case = CASES[name]
    channel = {"type": "awgn", "ebn0_db": case.ebn0_db}
    plan = make_plan(Sweep(seed=1, channel=channel, code=[case.code], decoder=[case.decoder]))
    (point,), first, found = plan.points, 0, []
    for _ in range(REPETITIONS * MOST_ERRORS // limits.RECORDED_FAILURES):
        span = run_chunk(plan.experiment, point, first, 10**9, Budget(limits.RECORDED_FAILURES), plan.files)
        found.append(span.failures)
        first = span.end
    return *np.concatenate(found).T, point.code.bits_per_frame


def coverage(name, errors):
    """Of the FER and of the BER, over runs that each start where the last stopped on its error count."""
    numbers, bursts, width = failures(name)
    fer, ber = CASES[name].truth or (
        numbers.size / (numbers[-1] + 1),
        bursts.sum() / (numbers[-1] + 1) / width,
    )
    frames = np.diff(numbers[errors - 1 :: errors][:REPETITIONS], prepend=-1)
    runs = bursts[: REPETITIONS * errors].reshape(REPETITIONS, errors)
    intervals = (
        (fer, fer_interval(frames, errors)),
        (ber, ber_interval(frames, errors, frames * width, runs.sum(axis=1), (runs**2).sum(axis=1))),
    )
    return [np.mean((low <= truth) & (truth <= high)) for truth, (low, high) in intervals]


if __name__ == "__main__":
    for name in CASES:
        cells = (
            " / ".join(f"{share:.1%}" for share in coverage(name, errors)) for errors in (1, 2, 5, 30, 100)
        )
        print(f"| {name} | {failures(name)[1].mean():.1f} | {' | '.join(cells)} |")

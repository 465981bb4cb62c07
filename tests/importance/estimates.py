"""Weighted estimates without the engine, and exact rates to hold them against."""

import math

from scipy import stats

from eccsim.analysis.weighted import weighted_rates
from eccsim.plan.counts import Counts
from eccsim.plan.stop import StopRule
from tests.points import Simulation

RM = {"type": "reed-muller", "r": 1, "m": 5}
K7 = {"type": "convolutional", "generators": ["133", "171"]}
HARD_ML = {"type": "ml", "input": "hard"}
SIGMAS = 4.0


def estimate(code, decoder, value, channel="awgn", relative_error=0.05, max_frames=10**7, **experiment):
    simulation = Simulation(code, decoder, value, channel, estimator="importance", **experiment)
    rule, counts = StopRule(relative_error=relative_error, max_frames=max_frames), Counts()
    while rule.status(counts, 1) in ("pending", "partial"):
        counts += simulation.counts(
            min(rule.next_test(counts.frames), max_frames) - counts.frames, counts.frames
        )
    return weighted_rates(counts.frames, counts.bits, counts.sums)


def deviation(rates, metric):
    """The standard deviation that the lower end of the interval stands for."""
    return (getattr(rates, metric) - getattr(rates, f"{metric}_low")) / 1.96


def assert_agrees(rates, exact, metric="fer"):
    assert abs(getattr(rates, metric) - exact) <= SIGMAS * deviation(rates, metric), (rates, exact)


def assert_agrees_with_counts(rates, counts):
    for metric, errors, squares, trials in (
        ("fer", counts.frame_errors, counts.frame_errors, counts.frames),
        ("ber", counts.bit_errors, counts.bit_errors_squared, counts.bits),
    ):
        spread = math.hypot(deviation(rates, metric), math.sqrt(squares) / trials)
        assert abs(getattr(rates, metric) - errors / trials) <= SIGMAS * spread, (metric, rates, counts)


def union_bound(spectrum, rate, ebn0_db):
    """For soft decisions: the FER, and the bit errors a frame."""
    pairwise = stats.norm.sf([math.sqrt(2 * d * rate * 10 ** (ebn0_db / 10)) for d in spectrum[0]])
    return pairwise @ spectrum[1], pairwise @ spectrum[2]

"""From counts to estimates."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from eccsim.analysis.intervals import ber_interval, fer_interval
from eccsim.analysis.weighted import Weighted, weighted_rates
from eccsim.plan.counts import NOT_COUNTED, Counts
from eccsim.plan.plan import Experiment

KINDS = {"undetected_errors": "uer", "ml_errors": "ml_fer"}
"""The kinds of frame error that not every point counts, each with the name of its rate."""


def rates(experiment: Experiment, points: Sequence[Counts]) -> dict[str, Any]:
    """The store's estimates by name, one value a point. Every point has frames."""
    if experiment.estimator == "importance":
        weighted = [weighted_rates(c.frames, c.bits, c.sums) for c in points]
        return {name: [getattr(point, name) for point in weighted] for name in Weighted._fields}
    table = [(c.frames, c.frame_errors, c.bits, c.bit_errors, c.bit_errors_squared) for c in points]
    frames, frame_errors, bits, bit_errors, squared = np.array(table, np.float64).reshape(-1, 5).T
    ber_low, ber_high = ber_interval(frames, frame_errors, bits, bit_errors, squared)
    fer_low, fer_high = fer_interval(frames, frame_errors)
    return {
        "ber": bit_errors / bits,
        "ber_low": ber_low,
        "ber_high": ber_high,
        "fer": frame_errors / frames,
        "fer_low": fer_low,
        "fer_high": fer_high,
    }


def rates_of_kind(experiment: Experiment, points: Sequence[Counts], kind: str) -> dict[str, Any]:
    """NaN where the kind was not counted, and for frames from a biased channel, whose share is no rate."""
    table = [(c.frames, getattr(c, kind)) for c in points]
    frames, errors = np.array(table, np.float64).reshape(-1, 2).T
    known = (errors != NOT_COUNTED) & (experiment.estimator != "importance")
    estimates = np.full((3, len(points)), np.nan)
    estimates[:, known] = errors[known] / frames[known], *fer_interval(frames[known], errors[known])
    return dict(zip((KINDS[kind] + end for end in ("", "_low", "_high")), estimates, strict=True))

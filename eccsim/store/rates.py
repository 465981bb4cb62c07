"""From counts to estimates."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from eccsim.analysis.intervals import ber_interval, fer_interval
from eccsim.analysis.weighted import Weighted, weighted_rates
from eccsim.plan.counts import Counts
from eccsim.plan.plan import Experiment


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

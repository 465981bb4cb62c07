"""Estimates and 95% intervals from an importance sampler's sums.

The interval is Fay and Feuer's gamma interval for a weighted sum of rare events. Its upper end allows
for failures not yet seen, each as heavy as the heaviest frame that could still fail.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from scipy import special

from eccsim.analysis.intervals import TAIL

FEWEST_SAMPLES = 10
RULED_OUT = 20
"""An error count is ruled out if one failing pattern of it would have failed this many frames."""
SMALLEST_RATE = 1e-280
"""Samplers leave out what is far rarer still, so a lower estimate may lack a part."""


class Weighted(NamedTuple):
    ber: float
    ber_low: float
    ber_high: float
    fer: float
    fer_low: float
    fer_high: float
    effective_samples: float
    """As many equal weights would give the same relative variance."""
    flag: str
    """Why the estimate should not be quoted, or nothing."""


def weighted_rates(frames: int, bits: int, sums: Mapping[str, Fraction]) -> Weighted:
    failed, heaviest = sums["frames"], _heaviest(frames, sums)
    if failed / frames < SMALLEST_RATE:
        high = min(-math.log(TAIL) * float((failed + heaviest) / frames), 1.0)
        high = max(high, SMALLEST_RATE) if heaviest else high
        return Weighted(0.0, 0.0, high, 0.0, 0.0, high, 0.0, "")
    samples, unseen = float(failed**2 / sums["frames_squared"]), float(heaviest / failed)
    fer = _gamma(float(failed / frames), samples, unseen)
    # A burst's size is known only from the failures so far, so the unseen one is given a margin.
    bursts = float(sums["bits"] ** 2 / sums["bits_squared"])
    margin = (special.stdtrit(bursts, TAIL) / special.ndtri(TAIL)) ** 2 * max(samples / bursts, 1)
    whole_frame = heaviest * bits / frames / sums["bits"] if "endless_bursts" in sums else 0
    unseen_bits = max(unseen * margin, float(whole_frame))
    ber, ber_low, ber_high = _gamma(float(sums["bits"] / bits), bursts, unseen_bits)
    if samples < FEWEST_SAMPLES:
        flag = "a few weights dominate"
    else:
        flag = "heavier failures may be unseen" if unseen > 1 / FEWEST_SAMPLES else ""
    return Weighted(ber, ber_low, min(ber_high, fer[2]), *fer, samples, flag)


def _heaviest(frames: int, sums: Mapping[str, Fraction]) -> Fraction:
    """The largest weight of a frame that could fail, leaving out the error counts that are ruled out."""
    needed = RULED_OUT + 4 * sums.get("early_failures", 0)
    cleared = [name for name, hits in sums.items() if name.startswith("evidence") and hits >= needed]
    return min(sums[name.replace("evidence", "heaviest")] for name in ["evidence", *cleared]) / frames


def _gamma(estimate: float, samples: float, unseen: float) -> tuple[float, float, float]:
    """`unseen` is one more failure's weight, as a share of the total so far."""
    low = special.gammaincinv(samples, TAIL) / samples
    mean = 1 + unseen
    shape = 1 / (1 / samples / mean / mean + (unseen / mean) ** 2)  # the square of either could overflow
    high = special.gammaincinv(shape, 1 - TAIL) / shape * mean
    return min(estimate, 1.0), min(estimate * float(low), 1.0), min(estimate * float(high), 1.0)

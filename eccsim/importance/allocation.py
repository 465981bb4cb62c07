"""How often to try each number of channel errors, and what the interval may then rule out.

Only +, −, ×, ÷ and √ are used, in a fixed order, so every machine finds the same distribution.
"""

import math
from fractions import Fraction

import numpy as np

from eccsim.channels.channel import exact_arithmetic
from eccsim.importance.error_counts import ErrorCounts
from eccsim.importance.hits import Hits
from eccsim.importance.sampler import DEFENSIVE_SHARE, Floats

_NEGLIGIBLE = 1e-290
_RAREST_DRAW = 1e-10
"""No count is drawn less often, so that 53-bit uniforms draw each as often as its weight assumes."""
_RUNGS = 16
_PATIENCE = 1e-8
"""A count is worth ruling out if that takes evidence of at most this much a frame."""


def allocate(hits: Hits, shares: dict[int, float]) -> ErrorCounts:
    """`shares` is the pilot's result."""
    n, p, radius = hits.n, hits.p, hits.radius
    fewest, true = binomial(n, p)
    errors = fewest + np.arange(true.size)
    seen = {count: share for count, share in shares.items() if share}
    first_failing = min(seen, default=max(shares, default=radius) + 1)

    # Counts below the first that failed are suspects: a failure there is rare, but it weighs much.
    suspects = range(max(radius + 1, fewest), min(first_failing, errors[-1] + 1))
    ladder = np.zeros(true.size)
    for depth, count in enumerate(reversed(suspects[-_RUNGS:])):
        ladder[count - fewest] = 1 / (1 << depth)
    rungs = _evidence(n, suspects, _normalised(ladder) / 4, fewest)
    settled = max([count for count, rate in rungs.items() if rate >= _PATIENCE], default=radius)

    parts = [
        (0.4, true * np.sqrt(_failing(errors, first_failing, seen)) * (errors > radius)),  # least variance
        (0.25, true * (errors > settled)),  # least largest weight
        (0.25, ladder),
    ]
    mixed = _normalised(sum((share * _normalised(part) for share, part in parts), np.zeros(true.size)))
    biased = _normalised(DEFENSIVE_SHARE * true + (1 - DEFENSIVE_SHARE) * mixed + _RAREST_DRAW)

    def heaviest(cleared: int) -> float:
        """It is 0 only if no frame can fail, and not because all that could are negligible."""
        return float((true / biased)[errors > cleared].max(initial=_NEGLIGIBLE if p else 0))

    constants = {"heaviest": heaviest(radius)}
    for count, rate in _evidence(n, suspects, biased, fewest).items():
        constants |= {f"evidence_{count}": rate, f"heaviest_{count}": heaviest(count)}
    return ErrorCounts(hits, fewest, true, biased, first_failing, constants)


def binomial(n: int, p: float) -> tuple[int, Floats]:
    """The fewest errors that are not negligible, and the probabilities from there on."""
    if not 0 < p < 1:
        return round(n * p), np.ones(1)
    exact, mode, odds = exact_arithmetic(), min(int((n + 1) * p), n), p / (1 - p)
    peak = float(exact.binomial(n, mode) * exact.mpf(p) ** mode * (1 - exact.mpf(p)) ** (n - mode))
    reach = 300 + 40 * math.isqrt(min(mode, n - mode) + 1)
    up, down = np.arange(mode, min(n, mode + reach)), np.arange(mode, max(mode - reach, 0), -1)
    above, below = np.cumprod((n - up) / (up + 1) * odds), np.cumprod(down / (n - down + 1) / odds)
    below, above = below[below > _NEGLIGIBLE], above[above > _NEGLIGIBLE]
    return mode - below.size, peak * np.concatenate([below[::-1], [1], above])


def _normalised(masses: Floats) -> Floats:
    return masses / (math.fsum(masses) or 1)


def _failing(errors: np.ndarray, first_failing: int, seen: dict[int, float]) -> Floats:
    """A guess at the share that fails: the pilot's, made to rise, and falling as w⁸ below it."""
    counts, shares = list(seen) or [first_failing], np.maximum.accumulate(list(seen.values()) or [1.0])
    ratio = np.minimum((errors + 1) / (first_failing + 1), 1)
    for _ in range(3):
        ratio = ratio * ratio
    return shares[np.minimum(np.searchsorted(counts, errors), len(counts) - 1)] * ratio


def _evidence(n: int, suspects: range, drawn: Floats, fewest: int) -> dict[int, float]:
    """For each w, how often a frame among the suspects would contain a given pattern of up to w errors.

    If one such pattern made the decoder fail, those frames would fail too, or at least many of them.
    """
    found: dict[int, float] = {}
    least = 1.0
    for count in suspects[:_RUNGS]:
        containing = (Fraction(drawn[more - fewest]) * math.comb(more, count) for more in suspects[-_RUNGS:])
        least = min(least, float(sum(containing) / math.comb(n, count)))
        if least < 1e-15:
            break
        found[count] = least
    return found

"""95% intervals of error rates. Frames are the independent trials: the bits of a frame fail together."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]

TAIL = 0.025
"""The probability left on each side of an interval."""

BISECTIONS = 56


def fer_interval(frames: ArrayLike, frame_errors: ArrayLike) -> tuple[Floats, Floats]:
    """The Clopper-Pearson interval; NaN where no frame ran.

    >>> [f"{bound:.3e}" for bound in fer_interval(1000, 1)]
    ['2.532e-05', '5.559e-03']
    """
    trials, errors = _floats(frames, frame_errors)
    return _bounds(errors, trials - errors, unseen=1.0)


def ber_interval(
    frames: ArrayLike,
    frame_errors: ArrayLike,
    bits: ArrayLike,
    bit_errors: ArrayLike,
    bit_errors_squared: ArrayLike,
) -> tuple[Floats, Floats]:
    """The Clopper-Pearson interval of as many independent bits as would vary as much as these frames do.

    That number runs from the frames, if a frame's bits all fail together, to the bits, if they fail
    independently. For rare errors this is the gamma interval with the mean and variance of the per-frame
    sums. With no error, nothing is known of the bursts, and the bound is the FER's.
    """
    frames, frame_errors, bits, bit_errors, squares = _floats(
        frames, frame_errors, bits, bit_errors, bit_errors_squared
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        ber = bit_errors / bits
        variance = np.maximum(squares - bit_errors**2 / frames, 0) * frames / (frames - 1)
        # A few frames may agree by chance, so their variance counts as at least half the binomial one.
        variance = np.maximum(variance, bits * ber * (1 - ber) / 2)
        independent = bits**2 * ber * (1 - ber) / variance / _student_factor(frames - 1)
    trials = np.fmax(independent, frames)
    # The upper bound allows for one more burst, whose size is known only from the failed frames so far.
    low, high = _bounds(trials * ber, trials * (1 - ber), unseen=_student_factor(np.maximum(frame_errors, 1)))
    _, fer_high = fer_interval(frames, frame_errors)
    return low, np.minimum(high, fer_high)


def _floats(*counts: ArrayLike) -> tuple[Floats, ...]:
    return tuple(np.broadcast_arrays(*(np.asarray(count, np.float64) for count in counts)))


def _student_factor(freedom: Floats) -> Floats:
    """How much larger a variance must be taken to be, when it is estimated with these degrees of freedom."""
    return (special.stdtrit(freedom, TAIL) / special.ndtri(TAIL)) ** 2


def _bounds(wrong: Floats, right: Floats, unseen: Floats | float) -> tuple[Floats, Floats]:
    ran = wrong + right > 0
    low = np.where(wrong > 0, _beta_quantile(wrong, right + 1, TAIL), 0.0)
    high = np.where(right > 0, _beta_quantile(wrong + unseen, right, 1 - TAIL), 1.0)
    return np.where(ran, low, np.nan), np.where(ran, high, np.nan)


def _beta_quantile(a: Floats, b: Floats, probability: float) -> Floats:
    """SciPy's inverse is far off for some counts (a = 1000 with a large b), so each answer is checked."""
    a, b = np.asarray(a), np.asarray(b)
    quantile = np.array(special.betaincinv(a, b, probability))
    wrong = (a > 0) & (b > 0) & ~(np.abs(special.betainc(a, b, quantile) - probability) < 1e-7)
    if wrong.any():
        quantile[wrong] = _bisect_beta(a[wrong], b[wrong], probability)
    return quantile


def _bisect_beta(a: Floats, b: Floats, probability: float) -> Floats:
    below, above = np.full(a.shape, np.log(np.finfo(float).tiny)), np.zeros(a.shape)
    for _ in range(BISECTIONS):
        middle = (below + above) / 2
        short = special.betainc(a, b, np.exp(middle)) < probability
        below, above = np.where(short, middle, below), np.where(short, above, middle)
    return np.exp(above)

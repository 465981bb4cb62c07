"""What simulated curves are compared with, as functions of a store's axis.

A channel is given as its object or, if it has no parameters, by its name. What does not hold for a link
is refused with an InputError that gives the reason.
"""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eccsim.analysis.channels.awgn import AWGN
from eccsim.analysis.channels.channel import Channel, Signal
from eccsim.analysis.channels.registry import channel_from
from eccsim.analysis.modulation.constellation import BPSK, Modulation, modulation_from
from eccsim.analysis.points import Curve
from eccsim.errors import InputError

Floats = NDArray[np.float64]

HARD_DECODERS = ("majority", "bit-flip", "none")
"""These have no parameter `input`."""
ERASURE_DECODERS = ("algebraic",)
"""These take hard decisions, and erasures where the channel marks them."""
BOUNDED_DISTANCE_DECODERS = ("algebraic",)
PLAIN = Signal()


def modulation_of(curve: Curve) -> Modulation:
    name, points = (curve.constant(f"code_{key}", "") for key in ("modulation", "points"))
    if not points and name not in ("", "bpsk"):
        raise InputError("the dataset lacks the coordinate code_points; select from eccsim.open(store)")
    return modulation_from(str(name), str(points))


def signals_of(curve: Curve, channel: Channel) -> list[Signal]:
    """One, or both a soft and a hard one for a user's decoder whose input the store does not record."""
    soft = Signal(modulation_of(curve), False, float(curve.constant("code_n", np.nan)))
    kind, given = str(curve.constant("decoder_type", "")), curve.constant("decoder_input")
    if not channel.has_soft_output:
        return [soft]
    if ":" in kind and given not in ("hard", "soft"):
        return [soft, replace(soft, hard=True)]
    hard = (
        given == "hard" or kind in HARD_DECODERS or (kind in ERASURE_DECODERS and not channel.marks_erasures)
    )
    return [replace(soft, hard=hard)]


def symbol_offset(axis: str, code_rate: float, modulation: Modulation) -> float:
    """What turns an axis value into the channel's own measure: Es/N0 = R·m·Eb/N0."""
    return float(10 * np.log10(code_rate * modulation.bits)) if axis == "ebn0_db" else 0


def uncoded_rate(
    channel: Channel | str, x: ArrayLike, bits: int | None = None, modulation: Modulation = BPSK
) -> Floats:
    """The bit error rate, or the probability of an error among `bits` bits. `x` is Es/N0 in dB, or p."""
    return _found(channel).uncoded_rate(np.asarray(x, float), modulation, bits)


def uncoded_curve(curve: Curve, bits: int | None, x: Floats) -> Floats:
    """`uncoded_rate` over the curve's axis, for its channel and its modulation."""
    modulation = modulation_of(curve)
    return uncoded_rate(curve.channel, x + symbol_offset(curve.axis, 1, modulation), bits, modulation)


@lru_cache(maxsize=4096)
def uncoded_snr_db(
    rate: float, bits: int | None = None, channel: Channel = AWGN, modulation: Modulation = BPSK
) -> float:
    """The Eb/N0 at which `uncoded_rate` is `rate`; NaN if guessing does as well."""
    return channel.uncoded_esn0_db(rate, modulation, bits) - symbol_offset("ebn0_db", 1, modulation)


def coding_gain(curve: Curve, channel: Channel, x: float, metric: str, target: float) -> float:
    """The Eb/N0 that the same modulation needs on the same channel with no code, less that at `x`."""
    k, rate = (curve.constant(name, np.nan) for name in ("code_k", "code_rate"))
    esn0_db = channel.esn0_db(x)
    if np.isnan(esn0_db) or (metric == "fer" and np.isnan(k)):
        return np.nan
    modulation = modulation_of(curve)
    needed = x if curve.axis == "ebn0_db" else esn0_db - symbol_offset("ebn0_db", rate, modulation)
    return uncoded_snr_db(target, int(k) if metric == "fer" else None, channel, modulation) - needed


def pairwise_error(
    channel: Channel | str, x: ArrayLike, distance: ArrayLike, signal: Signal = PLAIN
) -> Floats:
    """The probability of preferring a given word at this distance. `x` is Es/N0 in dB, or p."""
    return _found(channel).pairwise_error(np.asarray(x, float), np.asarray(distance, float), signal)


def union_bound(
    curve: Curve, channel: Channel | str, metric: str, x: Floats, signal: Signal | None = None
) -> Floats | None:
    """For maximum-likelihood decoding of what the curve's decoder is given. None without a spectrum."""
    if curve.constant("decoder_type") in BOUNDED_DISTANCE_DECODERS:
        raise InputError(
            "the bound is for maximum likelihood, which corrects words that a bounded-distance decoder does"
            ' not; add a decoder such as "ml" or "osd" to the sweep'
        )
    signal = signal or signals_of(curve, _found(channel))[-1]
    x = x + symbol_offset(curve.axis, curve.constant("code_rate", np.nan), signal.modulation)
    if not curve.constant("code_spectrum"):
        pairwise_error(channel, x[:1], 1, signal)  # where no spectrum would help, that is the reason
        return None
    spectrum = json.loads(curve.constant("code_spectrum"))
    distances, words = (np.array(spectrum[name], float) for name in ("distances", "words"))
    if metric == "fer":
        weights = words
    elif curve.attrs.get("count") == "codeword":
        weights = words * distances / curve.constant("code_n")
    else:
        weights = np.array(spectrum["message_bits"], float) / curve.constant("code_k")
    return pairwise_error(channel, x[:, None], distances, signal) @ weights


@lru_cache(maxsize=4096)
def capacity_limit(channel: Channel | str, axis: str, code_rate: float, signal: Signal = PLAIN) -> float:
    """The axis value at which the capacity equals the rate; NaN for a rate of 1."""
    from scipy.optimize import brentq

    found = _found(channel)

    def excess(x: float) -> float:
        return float(found.information(np.asarray(x), signal).capacity / signal.modulation.bits - code_rate)

    if not (excess(found.useful[0]) * excess(found.useful[1]) < 0 < code_rate < 1):
        return np.nan
    return brentq(excess, *found.useful) - symbol_offset(axis, code_rate, signal.modulation)


def outage(curve: Curve, x: Floats, signal: Signal) -> Floats:
    """The share of frames whose gain leaves a capacity below the rate."""
    rate = _size(curve, "rate")
    if rate >= 1:
        raise InputError("its rate is 1, which no gain makes reliable")
    return curve.channel.outage(x + symbol_offset(curve.axis, rate, signal.modulation), signal, rate)


def normal_approximation(curve: Curve, x: Floats, signal: Signal) -> Floats:
    """About the lowest frame error rate of any code with the curve's n and k, on its link."""
    n, k, rate = (_size(curve, name) for name in ("n", "k", "rate"))
    if k >= n:
        raise InputError("its rate is 1, where the approximation does not hold")
    return curve.channel.normal_approximation(
        x + symbol_offset(curve.axis, rate, signal.modulation), signal, k
    )


def reaching(
    bound: Callable[[Curve, Floats, Signal], Floats], curve: Curve, fer: float, signal: Signal
) -> float:
    """The axis value at which `outage` or `normal_approximation` is `fer`; NaN if it never is."""
    from scipy.optimize import brentq

    def excess(x: float) -> float:
        return float(bound(curve, np.asarray(x), signal) - fer)

    ends = curve.channel.useful
    return brentq(excess, *ends, xtol=1e-9) if excess(ends[0]) * excess(ends[1]) < 0 else np.nan


def _size(curve: Curve, name: str) -> float:
    if f"code_{name}" not in curve.columns:
        raise InputError(f"the dataset lacks the coordinate code_{name}; select from eccsim.open(store)")
    return float(curve.constant(f"code_{name}"))


def _found(channel: Channel | str) -> Channel:
    return channel_from(channel, {}) if isinstance(channel, str) else channel

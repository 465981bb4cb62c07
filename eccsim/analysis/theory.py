"""What simulated curves are compared with: uncoded signalling, the union bound and the capacity limit."""

import json

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from eccsim.analysis.points import Curve

Floats = NDArray[np.float64]


def uncoded_rate(channel: str, x: ArrayLike, bits: int = 1) -> Floats:
    """The probability of an error among `bits` uncoded bits. An erased bit is guessed."""
    x = np.asarray(x, float)
    ber = (
        special.ndtr(-np.sqrt(2 * 10 ** (x / 10))) if channel == "awgn" else x / 2 if channel == "bec" else x
    )
    return -special.expm1(special.xlog1py(bits, -ber))


def uncoded_snr_db(rate: float, bits: int = 1) -> float:
    """The Eb/N0 at which `bits` bits of uncoded BPSK hold an error this often; NaN if guessing does."""
    ber = -special.expm1(special.log1p(-rate) / bits)
    return float(10 * np.log10(special.ndtri(ber) ** 2 / 2)) if 0 < ber < 0.5 else np.nan


def ebn0_db(channel: str, axis: str, x: float, code_rate: float) -> float:
    """An axis value as Eb/N0. The BSC is taken as BPSK with hard decisions; the BEC has no Eb/N0."""
    if axis == "ebn0_db":
        return x
    esn0_db = {"awgn": x, "bsc": uncoded_snr_db(x) if channel == "bsc" else np.nan, "bec": np.nan}[channel]
    return float(esn0_db - 10 * np.log10(code_rate))


def union_bound(curve: Curve, channel: str, metric: str, x: Floats) -> Floats | None:
    """For maximum-likelihood decoding of what the curve's decoder is given. None without a spectrum."""
    if not curve.constant("code_spectrum"):
        return None
    spectrum = json.loads(curve.constant("code_spectrum"))
    distances, words = (np.array(spectrum[name], float) for name in ("distances", "words"))
    if metric == "fer":
        weights = words
    elif curve.attrs.get("count") == "codeword":
        weights = words * distances / curve.constant("code_n")
    else:
        weights = np.array(spectrum["message_bits"], float) / curve.constant("code_k")
    if channel == "awgn":
        x = x + (10 * np.log10(curve.constant("code_rate")) if curve.axis == "ebn0_db" else 0)
        if takes_hard_decisions(curve):
            channel, x = "bsc", uncoded_rate("awgn", x)
    return pairwise_error(channel, x[:, None], distances) @ weights


def takes_hard_decisions(curve: Curve) -> bool:
    return curve.constant("decoder_input") == "hard" or curve.constant("decoder_type") in (
        "majority",
        "bit-flip",
    )


def pairwise_error(channel: str, x: Floats, distance: Floats) -> Floats:
    """The probability of preferring a given word at this distance, half of all ties included.

    `x` is Es/N0 in dB, or p.
    """
    if channel == "awgn":
        return special.ndtr(-np.sqrt(2 * distance * 10 ** (x / 10)))
    if channel == "bec":
        return x**distance / 2
    # With ties halved, an even distance does no better than the odd one below it.
    majority = np.ceil(distance / 2)
    return special.betainc(majority, majority, x)


def capacity(channel: str, x: float) -> float:
    """Bits a use of the channel with binary input. `x` is Es/N0 in dB, or p."""
    if channel == "bec":
        return 1 - x
    if channel == "bsc":
        return float(1 - (special.entr(x) + special.entr(1 - x)) / np.log(2))
    # A sent 0 gives an LLR that is normal with mean 4·Es/N0 and twice that variance.
    nodes, weights = special.roots_hermitenorm(200)
    mean = 4 * 10 ** (x / 10)
    loss = np.logaddexp(0, -(mean + np.sqrt(2 * mean) * nodes)) @ weights / weights.sum()
    return float(1 - loss / np.log(2))


def capacity_limit(channel: str, axis: str, code_rate: float) -> float:
    """The axis value at which the channel's capacity equals the rate; NaN for a rate of 1."""
    from scipy.optimize import brentq

    if not 0 < code_rate < 1:
        return np.nan
    bracket = {"awgn": (-90, 20), "bsc": (0, 0.5), "bec": (0, 1)}[channel]
    limit = brentq(lambda x: capacity(channel, x) - code_rate, *bracket)
    return float(limit - 10 * np.log10(code_rate) if axis == "ebn0_db" else limit)

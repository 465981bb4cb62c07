"""Whether two decoders of a code were given the same messages and the same noise."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from eccsim.analysis.comparison.pairs import Pairs
from eccsim.analysis.points import Curve
from eccsim.analysis.theory import signals_of
from eccsim.errors import InputError
from eccsim.reading.doubts import warn
from eccsim.reading.names import quoted

HIDING_DECODERS = ("sc", "scl", "turbo")
TELLING_KEYS = ("type", "precision", "rule", "input")
BY_CHANCE = 20
"""A χ² of one degree of freedom passes this about once in 100,000 times."""


def check_same_frames(first: Curve, second: Curve) -> None:
    """Refuses the pairs that are known to have had frames of their own, or whose messages may differ."""
    pair = f"{quoted(first.decoder)} and {quoted(second.decoder)}"
    if first.weighted:
        raise InputError(
            f"{pair} did not see the same frames, since importance sampling biases the channel for each"
            ' decoder; run the sweep with estimator = "monte-carlo", or read the intervals of `eccsim show`'
        )
    if _noise_follows_input(first) and _inputs(first).isdisjoint(_inputs(second)):
        raise InputError(
            f"{pair} did not see the same frames of {quoted(first.code)}: one takes hard decisions and one"
            " LLRs, and for BPSK on the awgn channel these are drawn apart; read the intervals of"
            ' `eccsim show`, or run the code with modulation = "qpsk", which has the same error rates and'
            " gives both the same samples"
        )
    if _may_send_zeros(first) and _gets_random_messages(first) != _gets_random_messages(second):
        raise InputError(
            f'{pair} may not have seen the same frames of {quoted(first.code)}: with source = "zeros", a'
            " decoder that can end with an LLR of 0 is sent random messages all the same; run the sweep with"
            ' source = "random"'
        )


def doubt_same_frames(curves: Sequence[tuple[Curve, Curve]], pairs: Pairs) -> None:
    """A store does not say what a user's decoder takes. Failures that coincide show that noise was shared."""
    unsure = [one for pair in curves for one in pair if _noise_follows_input(one) and len(_inputs(one)) > 1]
    if unsure and not _coincide(pairs):
        warn(
            f"if {quoted(unsure[0].decoder)} takes hard decisions and the other decoder LLRs, or the other"
            " way round, they had noise of their own; p_value holds even so, but the frames are no pairs"
        )


def _noise_follows_input(curve: Curve) -> bool:
    """Everywhere else, hard decisions are made from the very samples or hits that give the LLRs."""
    return curve.attrs.get("channel") == "awgn" and _is_bpsk(curve)


def _is_bpsk(curve: Curve) -> bool:
    return bool(curve.constant("code_modulation", "bpsk") == "bpsk")


def _inputs(curve: Curve) -> set[bool]:
    return {signal.hard for signal in signals_of(curve, curve.channel)}


def _may_send_zeros(curve: Curve) -> bool:
    return curve.attrs.get("source") == "zeros" and _is_bpsk(curve) and not curve.channel.marks_erasures


def _gets_random_messages(curve: Curve) -> bool:
    return can_hide_bits({key: curve.constant(f"decoder_{key}", "") for key in TELLING_KEYS})


def can_hide_bits(decoder: Mapping[str, Any]) -> bool:
    """What the decoder's own attribute of this name says, from its type and parameters alone."""
    kind, precision, rule, given = (str(decoder.get(key, "")) for key in TELLING_KEYS)
    rounds = ":" not in kind and precision.startswith("int") and given != "hard"
    return rounds or kind in HIDING_DECODERS or (kind, rule) == ("bcjr", "exact")


def _coincide(pairs: Pairs) -> bool:
    """The Mantel–Haenszel test: do both decoders fail together more often than independent noise explains?"""
    frames, only_first, only_second, both = np.array(pairs, float)[:, pairs.frames > 1]
    first, second = (only_first + both) / frames, (only_second + both) / frames
    excess = np.sum(both - frames * first * second)
    variance = np.sum(frames**2 / (frames - 1) * first * (1 - first) * second * (1 - second))
    return bool(excess > 1 and excess**2 > BY_CHANCE * variance)

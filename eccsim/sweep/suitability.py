"""What is wrong, or doubtful, about running a code and a decoder on the experiment's channel."""

from collections.abc import Iterable

from eccsim.channels.channel import SymbolChannel
from eccsim.channels.registry import CHANNELS
from eccsim.channels.user import UserChannel
from eccsim.decoders.decoder import Receiver
from eccsim.decoders.registry import DECODERS
from eccsim.importance.choice import why_unfit, why_untrusted
from eccsim.link.link import Link
from eccsim.link.passage import HARD_ON_REPEATS
from eccsim.plan.definition import Definition, Files
from eccsim.plan.plan import Experiment
from eccsim.plugins.classes import user_class
from eccsim.reading.names import quoted
from eccsim.simd.planes import FLOAT_LANES
from eccsim.sweep.entries import PlannedCode, PlannedDecoder
from eccsim.worker.build import build_decoder, channel_class, fitted

Pair = tuple[PlannedCode, PlannedDecoder]


def channel_misfit(experiment: Experiment, link: Link) -> str | None:
    channel = channel_class(experiment)
    if not link.constellation.is_bpsk and not issubclass(channel, SymbolChannel):
        others = [quoted(name) for name, kind in CHANNELS.items() if issubclass(kind, SymbolChannel)]
        return (
            f"the {experiment.channel} channel carries bits and not symbols, so it takes no modulation;"
            f" remove it, or use the channel {' or '.join(others)}"
        )
    if channel is UserChannel and (len(link.orders) > 1 or link.idle_bits):
        return "a channel of your own takes a frame of one code block, and this code's has several"
    return None


def refusal(experiment: Experiment, link: Link, decoder: Definition, files: Files) -> str | None:
    """Why the experiment cannot run this pair, or None."""
    channel, weighted = channel_class(experiment), experiment.estimator == "importance"
    if reason := channel_misfit(experiment, link):
        return reason
    if weighted and (reason := why_unfit(channel, link)):
        return reason
    if not link.repeats and not (weighted and "mean-shift" in channel.samplers.values()):
        return None
    if decoder.builtin:
        link, receiver = build_decoder(decoder, link, files)
    elif (input := getattr(user_class(decoder, files), "input", None)) in ("hard", "soft"):
        receiver = Receiver(link.code, input, FLOAT_LANES)
    else:
        return None  # A class that sets its `input` only when built is refused on the worker.
    if link.repeats and receiver.input == "hard":
        return HARD_ON_REPEATS
    return why_untrusted(channel, link, receiver) if weighted else None


def doubts(pairs: list[Pair], experiment: Experiment) -> list[str]:
    """Warnings, each with its place."""
    own: dict[str, list[str]] = {}
    for code, decoder in pairs:
        if decoder.entry.builtin:
            algorithm = DECODERS[decoder.entry.definition.type]
            for warning in algorithm.warnings(code.built.code, decoder.parameters):
                own.setdefault(warning, []).append(decoder.place)
    warnings = [f"{_first_of(places)}: {warning}" for warning, places in own.items()]
    if biased := [decoder.place for code, decoder in pairs if _may_favour_zeros(code, decoder, experiment)]:
        warnings.append(
            f'{_first_of(biased)} can treat the all-zero word unlike the others, so with source = "zeros" its'
            ' rates may not be the true ones; use source = "random"'
        )
    return warnings


def corrections(pairs: list[Pair]) -> dict[tuple[str, str], str]:
    """For `Plan.corrected`."""
    return {
        (code.entry.label, decoder.entry.label): reason
        for code, decoder in pairs
        if decoder.entry.builtin
        and (reason := DECODERS[decoder.entry.definition.type].correction(code.built.code))
    }


def _first_of(places: Iterable[str]) -> str:
    first, *others = dict.fromkeys(places)
    return f"{first} (and {len(others)} more)" if others else first


def _may_favour_zeros(code: PlannedCode, decoder: PlannedDecoder, experiment: Experiment) -> bool:
    """True unless the run sends random messages anyway, or the decoder is known to be fair."""
    channel = channel_class(experiment)
    if experiment.source != "zeros" or channel.erases or not code.built.is_symmetric:
        return False
    if not decoder.entry.builtin:
        return True
    algorithm = DECODERS[decoder.entry.definition.type]
    view = fitted(algorithm, decoder.parameters, code.built)[0]
    if algorithm.treats_words_alike(view.code, decoder.parameters, channel.makes_ties):
        return False
    return not algorithm(view.code, decoder.parameters).can_hide_bits

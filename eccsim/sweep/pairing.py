"""Which decoder runs on which code."""

from eccsim.decoders.registry import DECODERS
from eccsim.errors import InputError
from eccsim.plan.definition import Files
from eccsim.plan.plan import Experiment
from eccsim.reading.names import match, quoted, suggestion
from eccsim.sweep.entries import PlannedCode, PlannedDecoder
from eccsim.sweep.suitability import Pair, doubts, refusal
from eccsim.worker.build import fitted


def pair(
    codes: list[PlannedCode], decoders: list[PlannedDecoder], experiment: Experiment, files: Files
) -> tuple[list[Pair], list[str]]:
    """The pairs in the order of the file, and a warning for each that is left out against expectation."""
    by_name: dict[str, list[PlannedCode]] = {}
    for code in codes:
        for name in dict.fromkeys([code.stem, code.entry.label]):
            by_name.setdefault(name, []).append(code)
    partners: dict[str, dict[str, PlannedDecoder]] = {code.entry.label: {} for code in codes}
    labelled: dict[str, PlannedDecoder] = {}
    warnings: list[str] = []
    for decoder in decoders:
        label = decoder.entry.label
        fitting = _fitting(decoder, codes, warnings) if decoder.codes is None else _listed(decoder, by_name)
        for code in fitting:
            # One decoder may have two entries, to give it other channel values on other codes.
            if (
                labelled.setdefault(label, decoder).entry != decoder.entry
                or label in partners[code.entry.label]
            ):
                raise InputError(f"two decoders have the label {quoted(label)}; give each its own name")
            if reason := refusal(experiment, code.built, decoder.entry.definition, files):
                raise InputError(f"{decoder.place} on {code.place}: {reason}")
            partners[code.entry.label][label] = decoder
    for code in codes:
        if not partners[code.entry.label]:
            raise InputError(f"{code.place} has no decoder{_why_none(code, decoders)}")
    pairs = [(code, decoder) for code in codes for decoder in partners[code.entry.label].values()]
    return pairs, warnings + doubts(pairs, experiment)


def _misfit(decoder: PlannedDecoder, code: PlannedCode) -> str | None:
    if not decoder.entry.builtin:
        return None
    return fitted(DECODERS[decoder.entry.definition.type], decoder.parameters, code.built)[1]


def _fitting(decoder: PlannedDecoder, codes: list[PlannedCode], warnings: list[str]) -> list[PlannedCode]:
    reasons = [(code, _misfit(decoder, code)) for code in codes]
    fitting = [code for code, reason in reasons if reason is None]
    if not fitting:
        listed = "; ".join(f"{code.place}: {reason}" for code, reason in reasons[:3])
        raise InputError(f"{decoder.place} fits no code ({listed}); change or remove it")
    types = {code.entry.definition.type for code in fitting}
    surprises = [(code, reason) for code, reason in reasons if reason and code.entry.definition.type in types]
    if surprises:
        code, reason = surprises[0]
        more = f" and {len(surprises) - 1} more" if len(surprises) > 1 else ""
        warnings.append(f"{decoder.place} is not run on {code.place}{more}: {reason}")
    return fitting


def _listed(decoder: PlannedDecoder, by_name: dict[str, list[PlannedCode]]) -> list[PlannedCode]:
    listed: dict[str, PlannedCode] = {}
    for name in decoder.codes or ():
        for code in _named(name, by_name, decoder.place):
            if reason := _misfit(decoder, code):
                raise InputError(
                    f"{decoder.place} does not fit {code.place}, which it lists in codes: {reason}"
                )
            listed[code.entry.label] = code
    return list(listed.values())


def _named(name: str, by_name: dict[str, list[PlannedCode]], place: str) -> list[PlannedCode]:
    """By name or label; a code without a name also goes by its type."""
    if name in by_name:
        return by_name[name]
    of_type = [
        code
        for stem, codes in by_name.items()
        for code in codes
        if stem.startswith(code.entry.definition.type + "(") and match(name, [code.entry.definition.type])
    ]
    if not of_type:
        raise InputError(f"{place}: codes: no code is named {quoted(name)}; {suggestion(name, by_name)}")
    return of_type


def _why_none(code: PlannedCode, decoders: list[PlannedDecoder]) -> str:
    reasons = [
        f"{decoder.place}: {_misfit(decoder, code) or 'its codes do not list it'}" for decoder in decoders[:3]
    ]
    fitting = [
        name for name, kind in DECODERS.items() if fitted(kind, kind.Parameters(), code.built)[1] is None
    ]
    return f" ({'; '.join(reasons)}); add a [[decoder]] of type {' or '.join(map(quoted, fitting))}"

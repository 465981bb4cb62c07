"""`eccsim describe`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eccsim.reading.visible import visible

if TYPE_CHECKING:
    from eccsim.plan.plan import DecoderEntry

MOST_LISTED = 8


def describe(sweep: Annotated[Path, typer.Argument(metavar="SWEEP", help="A sweep file.")]) -> None:
    """Check a sweep file, and print the properties of its codes."""
    from eccsim.decoders.registry import DECODERS
    from eccsim.sweep.loading import plan_with_codes
    from eccsim.worker.build import decoder_parameters

    plan, codes = plan_with_codes(sweep)
    decoders: dict[str, dict[str, DecoderEntry]] = {code.entry.label: {} for code in codes}
    for point in plan.points:
        decoders[point.code.label][point.decoder.label] = point.decoder
    for number, code in enumerate(codes):
        entry, partners = code.entry, decoders[code.entry.label]
        properties = {"type": entry.definition.type, "n": entry.n, "k": entry.k, "rate": f"{entry.rate:.6g}"}
        properties |= code.built.properties() | {"decoders": _summary(list(partners))}
        width = max(map(len, properties))
        print(("\n" if number else "") + visible(entry.label))
        for name, value in properties.items():
            print(visible(f"  {name:<{width}}  {value}"), flush=True)
        advised: dict[str, list[str]] = {}
        for label, decoder in partners.items():
            if decoder.builtin:
                parameters = decoder_parameters(decoder.definition, plan.files)
                if advice := DECODERS[decoder.definition.type].advice(code.built.code, parameters):
                    advised.setdefault(advice, []).append(label)
        for advice, labels in advised.items():
            print(visible(f"  {'note':<{width}}  {_summary(labels)}: {advice}"))
    for warning in plan.warnings:
        print(f"warning: {visible(warning)}", file=sys.stderr)


def _summary(labels: list[str]) -> str:
    """All of a few labels. Of many, how many each grid has."""
    if len(labels) <= MOST_LISTED:
        return ", ".join(labels)
    grids: dict[str, list[str]] = {}
    for label in labels:
        grids.setdefault(label.partition("(")[0], []).append(label)
    parts = [own[0] if len(own) == 1 else f"{len(own):,} of {stem}" for stem, own in grids.items()]
    more = f", and others: {len(labels):,} in all" if len(parts) > MOST_LISTED else ""
    return ", ".join(parts[:MOST_LISTED]) + more

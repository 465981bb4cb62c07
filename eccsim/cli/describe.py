"""`eccsim describe`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from eccsim.reading.visible import visible


def describe(sweep: Annotated[Path, typer.Argument(metavar="SWEEP", help="A sweep file.")]) -> None:
    """Check a sweep file, and print the properties of its codes."""
    from eccsim.sweep.loading import plan_with_codes

    plan, codes = plan_with_codes(sweep)
    decoders: dict[str, dict[str, None]] = {code.entry.label: {} for code in codes}
    for point in plan.points:
        decoders[point.code.label][point.decoder.label] = None
    for number, code in enumerate(codes):
        entry = code.entry
        properties = {"type": entry.definition.type, "n": entry.n, "k": entry.k, "rate": f"{entry.rate:.6g}"}
        properties |= code.built.properties() | {"decoders": ", ".join(decoders[entry.label])}
        width = max(map(len, properties))
        print(("\n" if number else "") + visible(entry.label))
        for name, value in properties.items():
            print(visible(f"  {name:<{width}}  {value}"), flush=True)
    for warning in plan.warnings:
        print(f"warning: {visible(warning)}", file=sys.stderr)

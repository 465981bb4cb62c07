"""`eccsim list`."""

import shutil
import textwrap
from collections.abc import Mapping
from typing import Any

from eccsim.examples import examples, title

TERM_WIDTH = 22


def list_all() -> None:
    """List the codes, decoders, channels and example files, with their parameters."""
    from eccsim.codes.registry import CODES
    from eccsim.decoders.registry import DECODERS
    from eccsim.sweep.settings import AXES, CHANNEL_AXES, CHANNELS

    print("Codes")
    _print_registry(CODES)
    print("\nDecoders")
    _print_registry(DECODERS)
    _print_item(2, "module:Class", "Your own decoder, from a Python file beside the sweep file.")
    print("\nChannels")
    for name, meaning in CHANNELS.items():
        _print_item(2, name, meaning)
        for axis in CHANNEL_AXES[name]:
            _print_item(6, axis, AXES[axis])
    for heading, folder in (("Example sweeps", "sweeps"), ("Cluster files", "cluster")):
        print(f"\n{heading} (copy one with `eccsim init --example NAME`)")
        for name, path in examples(folder).items():
            _print_item(2, name, title(path))


def _print_registry(registry: Mapping[str, Any]) -> None:
    from eccsim.reading.validation import choices_of
    from eccsim.sweep.labels import spelt
    from eccsim.sweep.schema import summary

    for name, kind in registry.items():
        _print_item(2, name, summary(kind))
        for key, field in kind.Parameters.model_fields.items():
            notes = [" | ".join(choices)] if (choices := choices_of(kind.Parameters, key)) else []
            if field.is_required():
                notes.append("required")
            elif field.default not in (None, ()):
                notes.append(f"default {spelt(field.default)}")
            _print_item(6, key, (field.description or "") + (f" [{'; '.join(notes)}]" if notes else ""))


def _print_item(indent: int, term: str, meaning: str) -> None:
    start = f"{' ' * indent + term:<{TERM_WIDTH - 1}} "
    width = max(shutil.get_terminal_size((110, 0)).columns, 60)
    lines = textwrap.wrap(
        meaning, width, initial_indent=start, subsequent_indent=" " * TERM_WIDTH, break_on_hyphens=False
    )
    print("\n".join(lines) or start)

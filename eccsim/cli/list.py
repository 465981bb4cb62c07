"""`eccsim list`."""

import shutil
import textwrap
from collections.abc import Mapping
from typing import Any

from eccsim.examples import examples, title

TERM_WIDTH = 22


def list_all() -> None:
    """List the codes, decoders, channels and example files, with their parameters."""
    from eccsim.channels.registry import CHANNELS
    from eccsim.codes.registry import CODES
    from eccsim.decoders.registry import DECODERS
    from eccsim.link.keys import LinkKeys, ReceiverKeys
    from eccsim.sweep.schema import summary

    print("Codes")
    _print_registry(CODES)
    _print_item(2, "module:Class", "Your own code, from a Python file beside the sweep file.")
    _print_item(2, "any code", "These keys describe the link around a code.")
    _print_parameters(LinkKeys)
    print("\nDecoders")
    _print_registry(DECODERS)
    _print_item(2, "module:Class", "Your own decoder, from a Python file beside the sweep file.")
    _print_item(2, "any decoder", "This key describes the receiver before a decoder.")
    _print_parameters(ReceiverKeys)
    print("\nChannels")
    for name, channel in CHANNELS.items():
        _print_item(2, name, summary(channel))
        for axis in channel.axes:
            _print_item(6, axis.name, axis.meaning)
        _print_parameters(channel.Parameters)
    _print_item(2, "module:Class", "Your own channel, with an axis of its own.")
    for heading, folder in (("Example sweeps", "sweeps"), ("Cluster files", "cluster")):
        print(f"\n{heading} (copy one with `eccsim init --example NAME`)")
        for name, path in examples(folder).items():
            _print_item(2, name, title(path))


def _print_registry(registry: Mapping[str, Any]) -> None:
    from eccsim.sweep.schema import summary

    for name, kind in registry.items():
        _print_item(2, name, summary(kind))
        _print_parameters(kind.Parameters)


def _print_parameters(model: Any) -> None:
    from eccsim.reading.validation import choices_of
    from eccsim.sweep.labels import spelt

    for key, field in model.model_fields.items():
        notes = [" | ".join(choices)] if (choices := choices_of(model, key)) else []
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

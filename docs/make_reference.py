"""Writes docs/reference.md from the registries. `make generated` runs this."""

import json
import re
from pathlib import Path

from eccsim.channels.registry import CHANNELS
from eccsim.codes.registry import CODES
from eccsim.decoders.registry import DECODERS
from eccsim.link.keys import LinkKeys, ReceiverKeys
from eccsim.reading.validation import choices_of
from eccsim.sweep.schema import summary

DOCS = Path(__file__).parent
HEAD = """# Reference: codes, decoders and channels

Every `type` with its keys, as `eccsim list` prints them. A list in place of a value is a
[grid](sweep-files.md#grids). This page is generated from the source by `make generated`.
"""
GUIDES = ["codes.md", "ldpc.md", "trellis.md", "polar.md", "algebraic.md"]
BOUNDS = {"gt": "above", "ge": "from", "lt": "below", "le": "up to"}


def guide_of(name: str) -> str | None:
    """The page that has the type as a heading, or else the one that names it most often."""
    texts = {page: (DOCS / page).read_text(encoding="utf-8") for page in GUIDES}
    for page, text in texts.items():
        if re.search(rf"^##+ `{name}`$", text, re.MULTILINE):
            return f"{page}#{name}"
    mentions = {page: len(re.findall(rf'[`"]{name}[`"]', text)) for page, text in texts.items()}
    page = max(mentions, key=mentions.get)
    return page if mentions[page] else None


def reference() -> str:
    parts = [HEAD]
    for title, registry, shared in (
        ("Code", CODES, LinkKeys),
        ("Decoder", DECODERS, ReceiverKeys),
        ("Channel", CHANNELS, None),
    ):
        parts.append(f"## {title}s\n")
        if shared:
            parts += [f"### Any {title.lower()}\n\n[The link](link.md) explains these.\n", table(shared)]
        for name, kind in registry.items():
            guide = (
                f" See [the guide]({page})." if registry is not CHANNELS and (page := guide_of(name)) else ""
            )
            axes = [f"| `{axis.name}` | an axis | {axis.meaning} |" for axis in getattr(kind, "axes", ())]
            parts += [f"### `{name}`\n\n{summary(kind)}{guide}\n", table(kind.Parameters, axes)]
    return "\n".join(filter(None, parts))


def table(model, first=()) -> str:
    rows = [*first, *(row(model, key, field) for key, field in model.model_fields.items())]
    return "\n".join(["| key | default | meaning |", "| --- | --- | --- |", *rows, ""]) if rows else ""


def row(model, key, field) -> str:
    if field.is_required():
        default = "required"
    else:
        default = "none" if field.default is None else "`{}`".format(json.dumps(field.default).strip('"'))
    bounds = [
        f"{word} {getattr(rule, name):,.10g}"
        for rule in field.metadata
        for name, word in BOUNDS.items()
        if abs(getattr(rule, name, 1 << 62)) < 1 << 62
    ]
    notes = field.description, ", ".join(f"`{choice}`" for choice in choices_of(model, key)), " ".join(bounds)
    return f"| `{key}` | {default} | " + "; ".join(filter(None, notes)).replace("|", "\\|") + " |"


if __name__ == "__main__":
    (DOCS / "reference.md").write_text(reference(), encoding="utf-8")

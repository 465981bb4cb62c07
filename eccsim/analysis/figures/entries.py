"""What a legend says. What all curves share stands once, as its title."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from eccsim.analysis.facets import STEM, facets_of, spelt, varying
from eccsim.analysis.figures.curves import CURVE, FLAGGED, MARK, NO_ERROR, UNFINISHED, UPPER_BOUND, scaled
from eccsim.analysis.figures.overlays import THEORY
from eccsim.analysis.figures.styles import Trace
from eccsim.analysis.figures.texts import plain
from eccsim.analysis.points import UNFINISHED as FEWER_ERRORS

REFERENCE = "eccsim-reference"
"""The start of the id of a line from a file."""
MOST_CURVES = 48
MOST_LISTED = 8
"""More curves than this, if they form a grid, get a key to their styles in place of an entry each."""
ARROW = [(x, y + 0.5) for x, y in UPPER_BOUND["marker"]]  # type: ignore[attr-defined]
MARKS: dict[str, tuple[str, dict[str, Any]]] = {
    "bound": ("no error: 95% upper bound", UPPER_BOUND | {"marker": ARROW, "markersize": 9}),
    "errorless": ("no error seen", NO_ERROR | {"marker": "v", "markersize": 6}),
    "unfinished": (FEWER_ERRORS, UNFINISHED | {"marker": "o", "markeredgewidth": 0.9}),
    "flagged": ("flagged as unreliable", FLAGGED | {"markersize": 10}),
}
GREY: dict[str, Any] = dict.fromkeys(("color", "markerfacecolor", "markeredgecolor"), "0.2")

Handles = dict[str, Artist]


@dataclass(frozen=True)
class Entries:
    curves: Handles
    others: Handles = field(default_factory=dict)
    """Theory, references and the meanings of marks."""
    title: str | None = None

    def listed(self, most: int = MOST_CURVES) -> Handles:
        if len(self.curves) <= most:
            return self.curves | self.others
        more: Handles = {f"and {len(self.curves) - most:,} more": Line2D([], [], linestyle="none")}
        return dict(list(self.curves.items())[:most]) | more | self.others


def entries_of(axes: Sequence[Axes], traces: Sequence[Trace]) -> Entries:
    """Curves of an earlier call are known only by their lines, so then every curve has its full label."""
    lines = [line for ax in axes for line in ax.lines]
    simulated = [line for line in lines if _gid(line).startswith(CURVE)]
    if len(simulated) > len(traces) * len(axes) or len(traces) == 1:
        return Entries({str(line.get_label()): line for line in simulated}, _others(lines))
    (codes, shared_code), (decoders, shared_decoder) = (
        _shortened([getattr(trace.curve, entry) for trace in traces]) for entry in ("code", "decoder")
    )
    if not any(codes + decoders):
        decoders, shared_decoder = [trace.curve.decoder for trace in traces], ""
    named: Handles = {
        plain(trace.labelled(", ".join(filter(None, names)))): Line2D([], [], **trace.line, **trace.marker)
        for trace, *names in zip(traces, codes, decoders, strict=True)
    }
    key = _key(traces, codes, decoders) if len(traces) > MOST_LISTED else {}
    title = plain(", ".join(filter(None, (shared_code, shared_decoder))))
    return Entries(key if 0 < len(key) < len(named) else named, _others(lines), title or None)


def _shortened(labels: Sequence[str]) -> tuple[list[str], str]:
    """What is each label's own, and what all share."""
    if len(set(labels)) <= 1:
        return [""] * len(labels), "".join(labels[:1])
    rows = [facets_of(label) for label in labels]
    keys = varying(rows)
    shared = [key for key in rows[0] if key not in keys]
    short = [spelt(row, keys) or row[STEM] for row in rows]
    return (
        (short, spelt(rows[0], shared)) if shared and len(set(short)) == len(set(labels)) else ([*labels], "")
    )


def _key(traces: Sequence[Trace], codes: Sequence[str], decoders: Sequence[str]) -> Handles:
    """An entry for each value of each thing that picks a style. Empty if a style would mean two things."""
    groups: list[dict[str, dict[str, Any]]] = [{}, {}, {}]
    for trace, code, decoder in zip(traces, codes, decoders, strict=True):
        grey_marker = trace.marker | GREY | {"linestyle": "none", "markerfacecoloralt": "white"}
        if trace.meanings:
            by_colour, by_dashes, entry = trace.meanings
            parts = [
                (by_colour, trace.marker | trace.line | {"linestyle": "-", "fillstyle": "full"}),
                (by_dashes, trace.line | {"color": GREY["color"]}),
            ]
            if other := code if entry == "code" else decoder:
                parts.append((other, grey_marker | {"marker": "o"}))
        else:
            parts = [(code, trace.line), (decoder, grey_marker)]
        for group, (name, style) in zip(groups, parts, strict=False):
            if trace.remarks or not name or group.setdefault(name, style) != style:
                return {}
    if any(len({str(style) for style in group.values()}) < len(group) for group in groups):
        return {}
    key: Handles = {plain(name): Line2D([], [], **style) for group in groups for name, style in group.items()}
    return key if len(key) == sum(map(len, groups)) else {}


def _others(lines: Sequence[Line2D]) -> Handles:
    """Only a user's label may start with "_". Lines of theory that share a label share an entry."""
    found: dict[str, Line2D] = {}
    for line in lines:
        label, gid = str(line.get_label()), _gid(line)
        if gid.startswith(THEORY) and label in found and found[label].get_color() != line.get_color():
            found[label] = Line2D([], [])
            found[label].update_from(line)
            found[label].set_color("0.3")
        elif gid.startswith(REFERENCE) or not (gid.startswith(CURVE) or label.startswith("_")):
            found[label] = line
    for kind, (meaning, style) in MARKS.items():
        if any(_gid(line).startswith(f"{MARK}-{kind}") and _in_view(line) for line in lines):
            found[meaning] = Line2D([], [], color="0.3", **scaled(style))
    return dict(found)


def _in_view(line: Line2D) -> bool:
    places = line.get_transform().transform(line.get_xydata())
    return line.axes is not None and line.axes.bbox.padded(1).count_contains(places) > 0


def _gid(line: Line2D) -> str:
    return line.get_gid() or ""

"""The legend stands beside the panels, and the figure grows to hold it, so it never hides a curve."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from eccsim.analysis.figures.curves import CURVE, FLAGGED, UNFINISHED
from eccsim.analysis.figures.overlays import REFERENCE, UNION_BOUND
from eccsim.analysis.figures.styles import Trace

MOST_CURVES = 48
COLUMN_LINES = 26
STYLE: dict[str, Any] = {"fontsize": 8.5, "handlelength": 3.2, "alignment": "left", "title_fontsize": 9}

Entries = dict[str, Artist]


def line_entries(axes: Sequence[Axes]) -> Entries:
    """Simulated curves first, then the other labelled lines. Only a user's label may start with "_"."""
    lines = [(str(line.get_label()), line.get_gid() or "", line) for ax in axes for line in ax.lines]
    curves: Entries = {label: line for label, gid, line in lines if gid.startswith(CURVE)}
    if len(curves) > MOST_CURVES:
        more = f"and {len(curves) - MOST_CURVES:,} more curves"
        curves = dict(list(curves.items())[:MOST_CURVES]) | {more: Line2D([], [], linestyle="none")}
    return curves | {
        label: line
        for label, gid, line in lines
        if gid.startswith(REFERENCE) or not (gid.startswith(CURVE) or label.startswith("_"))
    }


def mark_entries(traces: Sequence[Trace], metrics: Sequence[str], union_bound: bool) -> Entries:
    """The meaning of those marks that the figure has."""
    curves = [trace.curve for trace in traces]
    marks: dict[str, tuple[bool, dict[str, Any]]] = {
        "union bound": (union_bound, UNION_BOUND),
        "no error: 95% upper bound": (
            any((curve.rates(metric)[0] == 0).any() for curve in curves for metric in metrics),
            {"marker": r"$\downarrow$", "markersize": 9, "markeredgewidth": 0, "linestyle": "none"},
        ),
        "short of its stop rule": (any(c.unfinished.any() for c in curves), UNFINISHED | {"marker": "o"}),
        "flagged as unreliable": (any(c.flagged.any() for c in curves), FLAGGED | {"markersize": 10}),
    }
    return {label: Line2D([], [], color="0.3", **style) for label, (used, style) in marks.items() if used}


def legend_beside(figure: Figure, entries: Entries, title: str | None = None) -> None:
    if not entries:
        return
    columns = min(math.ceil(sum(label.count("\n") + 1 for label in entries) / COLUMN_LINES), 3)
    style = STYLE | {"loc": "outside right upper", "ncols": columns, "frameon": False, "title": title}
    legend = _labelled(figure, entries, style)
    box = legend.get_window_extent()
    width, height = figure.get_size_inches()
    growth = max(1, (box.height / figure.dpi + 0.3) / height)
    figure.set_size_inches(width * growth + box.width / figure.dpi + 0.1, height * growth)


def legend_below(figure: Figure, entries: Entries) -> None:
    if entries:
        _labelled(
            figure,
            entries,
            STYLE
            | {
                "loc": "outside lower center",
                "ncols": 3,
                "handlelength": 2,
                "handleheight": 1.5,
                "columnspacing": 1,
            },
        )


def legend_within(ax: Axes, entries: Entries, title: str | None = None) -> None:
    """For a user's own axes, whose figure is theirs to lay out."""
    if entries:
        _labelled(ax, entries, STYLE | {"loc": "best", "title": title})


def _labelled(owner: Figure | Axes, entries: Entries, style: dict[str, Any]) -> Legend:
    """The texts are set afterwards, because Matplotlib drops an entry whose label starts with "_"."""
    legend = owner.legend(list(entries.values()), ["entry"] * len(entries), **style)
    for text, label in zip(legend.get_texts(), entries, strict=True):
        text.set_text(label)
    return legend

"""Error rates against the channel, with their intervals."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from eccsim.analysis.figures.canvas import plain
from eccsim.analysis.figures.styles import Trace

CURVE = "eccsim-curve"
"""The start of the id of every simulated curve's line."""

UPPER_BOUND = {
    "marker": [(0, 0), (0, -1), (-0.22, -0.62), (0, -1), (0.22, -0.62), (0, -1)],
    "markersize": 24,
    "markeredgewidth": 1,
    "linestyle": "none",
}
"""An arrow that hangs from its point."""
UNFINISHED = {"markerfacecolor": "white", "fillstyle": "full", "linestyle": "none"}
FLAGGED = {
    "marker": "o",
    "markersize": 13,
    "markerfacecolor": "none",
    "markeredgecolor": "black",
    "linestyle": "none",
}
LONGEST_BAR = 50
"""A lower bound that lies more than this many times below its estimate runs off the figure."""


def draw_curve(ax: Axes, trace: Trace, metric: str, label: str) -> None:
    """A point with no error has no estimate on a log axis: it is drawn at its upper bound, off the line."""
    curve = trace.curve
    x, (rate, low, high) = curve.x, curve.rates(metric)
    seen = rate > 0
    y = np.where(seen, rate, high)
    gid = f"{CURVE}-{len(ax.lines)}"
    ax.plot(x[seen], rate[seen], label=plain(label), gid=gid, zorder=3, **trace.line, **trace.marker)
    ax.vlines(x[seen], low[seen], high[seen], colors=trace.colour, linewidth=1, zorder=2.5)
    for marked, style in (
        (~seen, UPPER_BOUND | {"color": trace.colour}),
        (~seen, trace.marker | {"linestyle": "none"}),
        (curve.unfinished, trace.marker | UNFINISHED),
        (curve.flagged, FLAGGED),
    ):
        if marked.any():
            ax.plot(x[marked], y[marked], zorder=3, **style)


def rate_range(traces: Sequence[Trace], metric: str) -> list[float]:
    """The rates that must lie within the figure."""
    ends: list[float] = []
    for trace in traces:
        rate, low, high = trace.curve.rates(metric)
        ends += [*np.fmax(low, rate / LONGEST_BAR), *rate, *high]
    return [end for end in ends if end > 0]


def scale_rates(ax: Axes, shown: Sequence[float]) -> None:
    """At least a decade, with room below for an upper bound's arrow and never much above 1."""
    low, high = np.log10([min(shown), max(shown)]) if shown else (-6, 0)
    low = min(low, high - 1)
    span = high - low
    ax.set_ylim(10 ** (low - 0.07 * span), 10 ** (high + 0.03 * span))
    ax.yaxis.set_minor_formatter(NullFormatter())
    ax.grid(which="major", color="0.85", linewidth=0.6)
    ax.grid(span < 9, which="minor", axis="y", **({"color": "0.94", "linewidth": 0.5} if span < 9 else {}))
    ax.set_axisbelow(True)


def scale_probabilities(ax: Axes, values: Sequence[float]) -> None:
    """A log scale, if the probabilities span more than a decade and none is 0."""
    if values and min(values) > 0 and max(values) > 10.5 * min(values):
        ax.set_xscale("log")
        ax.xaxis.set_minor_formatter(NullFormatter())
        if max(values) < 200 * min(values) and min(values) >= 1e-4:
            ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))

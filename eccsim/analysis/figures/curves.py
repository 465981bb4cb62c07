"""Error rates against the channel, with their intervals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.markers import CARETDOWN
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from numpy.typing import NDArray

from eccsim.analysis.axis import Axis
from eccsim.analysis.figures.bars import draw_bars
from eccsim.analysis.figures.look import Limits, marker_scale
from eccsim.analysis.figures.styles import Trace
from eccsim.analysis.figures.texts import plain
from eccsim.analysis.points import Curve
from eccsim.errors import InputError

CURVE = "eccsim-curve"
"""The start of the id of every simulated curve's line."""
MARK = "eccsim-mark"
"""The start of the id of a line of marks. Their kind follows it."""

UPPER_BOUND = {
    "marker": [(0, 0), (0, -1), (-0.22, -0.62), (0, -1), (0.22, -0.62), (0, -1)],
    "markersize": 24,
    "markeredgewidth": 1,
    "linestyle": "none",
}
"""An arrow that hangs from its point."""
NO_ERROR = {"marker": CARETDOWN, "markersize": 7, "markeredgewidth": 0, "linestyle": "none"}
UNFINISHED = {"markerfacecolor": "white", "fillstyle": "full", "linestyle": "none"}
FLAGGED = {
    "marker": "o",
    "markersize": 13,
    "markeredgewidth": 1,
    "markerfacecolor": "none",
    "markeredgecolor": "black",
    "linestyle": "none",
}
LONGEST_BAR = 50
"""A lower bound that lies more than this many times below its estimate runs off the figure."""


def scaled(mark: dict[str, Any]) -> dict[str, Any]:
    return mark | {
        key: mark[key] * marker_scale() for key in ("markersize", "markeredgewidth") if key in mark
    }


def loosely_bounded(curve: Curve, axis: Axis, metric: str) -> NDArray[np.bool_]:
    """The points with no error whose upper bound is above that of a point on a worse channel.

    Such a bound tells only how few frames were run, and drawn in its place it would look like a floor.
    """
    way = curve.direction(axis, metric)
    rate, _, high = (values[::way] for values in curve.rates(metric))
    return ((rate == 0) & (high > np.fmin.accumulate(np.where(rate > 0, high, np.inf))))[::way]


def draw_curve(ax: Axes, trace: Trace, axis: Axis, metric: str, label: str) -> list[tuple[float, float]]:
    """A point with no error has no estimate on a log axis: it is drawn at its upper bound, off the line.

    Returns the places that must lie within the figure.
    """
    curve = trace.curve
    x, (rate, low, high) = curve.x, curve.rates(metric)
    seen, loose = rate > 0, loosely_bounded(curve, axis, metric)
    bounded = (rate == 0) & ~loose
    placed, y = seen | bounded, np.where(seen, rate, high)
    draw_line(ax, trace, label, x[seen], rate[seen], low[seen], high[seen])
    for kind, marked, style in (
        ("bound", bounded, scaled(UPPER_BOUND) | {"color": trace.colour}),
        ("point", bounded, trace.marker | {"linestyle": "none"}),
        ("unfinished", curve.unfinished & placed, trace.marker | UNFINISHED),
        ("flagged", curve.flagged & placed, scaled(FLAGGED)),
    ):
        draw_marks(ax, kind, x[marked], y[marked], style)
    on_the_edge = {"color": trace.colour, "transform": ax.get_xaxis_transform()}
    draw_marks(ax, "errorless", x[loose], np.zeros(loose.sum()), scaled(NO_ERROR) | on_the_edge)
    ends = (np.fmax(low, rate / LONGEST_BAR), rate, high)
    return [place for end in ends for place in zip(x[placed], end[placed], strict=True) if place[1] > 0]


def draw_line(
    ax: Axes, trace: Trace, label: str, x: np.ndarray, y: np.ndarray, low: np.ndarray, high: np.ndarray
) -> None:
    gid = f"{CURVE}-{len(ax.get_children())}"
    ax.plot(x, y, label=plain(label), gid=gid, zorder=3, **trace.line, **trace.marker)
    draw_bars(ax, x, low, high, colors=trace.colour, linewidth=0.77 * trace.line["linewidth"], zorder=2.6)


def draw_marks(ax: Axes, kind: str, x: np.ndarray, y: np.ndarray, style: dict[str, Any]) -> None:
    if x.size:
        ax.plot(x, y, zorder=3, gid=f"{MARK}-{kind}-{len(ax.get_children())}", **style)


def scale_rates(ax: Axes, shown: Sequence[float], limits: Limits) -> None:
    """At least a decade, with room below for an upper bound's arrow and never much above 1."""
    if any(limit is not None and limit <= 0 for limit in limits):
        raise InputError("ylim must be above 0, since rates are on a log scale; write it as in 1e-6:1")
    low, high = np.log10([min(shown), max(shown)]) if shown else (-6, 0)
    low = min(low, high - 1)
    span = high - low
    ax.set_ylim(limits[0] or 10 ** (low - 0.07 * span), limits[1] or 10 ** (high + 0.03 * span))
    ax.yaxis.set_minor_formatter(NullFormatter())
    draw_grid(ax)
    if np.ptp(np.log10(ax.get_ylim())) < 10:
        ax.grid(which="minor", axis="y", color="0.94", linewidth=0.5 * marker_scale())
    else:
        ax.grid(False, which="minor", axis="y")


def draw_grid(ax: Axes) -> None:
    ax.grid(which="major", color="0.85", linewidth=0.6 * marker_scale())
    ax.set_axisbelow(True)


def scale_widely(ax: Axes, values: Sequence[float], limits: Limits, which: str = "x") -> None:
    """A log scale, if the values span more than a decade and all that is shown is positive."""
    values = [*values, *(limit for limit in limits if limit is not None)]
    if values and min(values) > 0 and max(values) > 10.5 * min(values):
        ax.set(**{f"{which}scale": "log"})
        axis = getattr(ax, f"{which}axis")
        axis.set_minor_formatter(NullFormatter())
        if max(values) < 200 * min(values) and min(values) >= 1e-4:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))

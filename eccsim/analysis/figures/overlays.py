"""What is laid over simulated curves: theory, and other people's results."""

import itertools
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from eccsim.analysis import theory
from eccsim.analysis.figures.canvas import plain
from eccsim.analysis.figures.styles import Trace
from eccsim.analysis.reference import Reference

UNCODED_NAMES = {"awgn": "uncoded BPSK", "bsc": "uncoded, $p$", "bec": "uncoded, $p/2$"}
UNION_BOUND: dict[str, Any] = {"linewidth": 3, "alpha": 0.3}
CAPACITY: dict[str, Any] = {"linewidth": 1.1, "linestyle": (0, (8, 2, 1, 2, 1, 2))}
THEIRS: dict[str, Any] = {"color": "black", "linewidth": 0.6, "markersize": 7, "zorder": 4}
REFERENCE_MARKERS = ("x", "+", "1", "2", "3", "4")
REFERENCE = "eccsim-reference"


def across(ax: Axes) -> np.ndarray:
    """Axis values from edge to edge, evenly spaced as drawn."""
    space = np.geomspace if ax.get_xscale() == "log" else np.linspace
    return space(*ax.get_xlim(), 300)


def draw_uncoded(ax: Axes, traces: Sequence[Trace], channel: str, metric: str, x: np.ndarray) -> list[float]:
    """An uncoded FER needs a frame length, so it is drawn only if all codes have the same k.

    Returns the line's highest rate, which keeps some of it in view.
    """
    lengths = {trace.curve.constant("code_k") for trace in traces}
    if metric == "ber":
        bits, label = 1, UNCODED_NAMES[channel]
    elif len(lengths) == 1 and None not in lengths:
        bits = int(lengths.pop())
        label = f"uncoded, frames of {bits:,} bit{'s' * (bits > 1)}"
    else:
        return []
    for line in [line for line in ax.lines if line.get_label() == label]:
        line.remove()
    rate = theory.uncoded_rate(channel, x, bits)
    dashes = "-" if metric == "ber" else (0, (6, 2))
    ax.plot(x, rate, color="0.35", linewidth=0.9, linestyle=dashes, label=label, scalex=False)
    return [rate.max()] if rate.max() > 0 else []


def draw_union_bounds(ax: Axes, traces: Sequence[Trace], channel: str, metric: str, x: np.ndarray) -> bool:
    """One for each code and kind of input, in the colour of its first curve. False if there is none."""
    drawn = set()
    for trace in traces:
        curve = trace.curve
        kind = curve.code, curve.attrs.get("count"), channel == "awgn" and theory.takes_hard_decisions(curve)
        bound = None if kind in drawn else theory.union_bound(curve, channel, metric, x)
        if bound is not None:
            drawn.add(kind)
            ax.plot(x, np.where(bound <= 1, bound, np.nan), color=trace.colour, scalex=False, **UNION_BOUND)
    return bool(drawn)


def warn_of_missing_spectra(traces: Sequence[Trace]) -> None:
    codes = dict.fromkeys(trace.curve.code for trace in traces if not trace.curve.constant("code_spectrum"))
    if codes:
        warnings.warn(
            f"no union bound for {', '.join(codes)}: the distance spectrum is not known", stacklevel=4
        )


def draw_capacity_limits(ax: Axes, traces: Sequence[Trace], channel: str) -> list[float]:
    """One vertical line a rate, in its code's colour, or grey if it belongs to several colours."""
    colours: dict[float, set[str]] = {}
    for trace in traces:
        colours.setdefault(trace.curve.constant("code_rate", np.nan), set()).add(trace.colour)
    limits = []
    for rate, (colour, *others) in colours.items():
        limit = theory.capacity_limit(channel, traces[0].curve.axis, rate)
        if np.isfinite(limit):
            limits.append(limit)
            label = f"capacity at rate {rate:.3g}"
            ax.axvline(limit, color="0.3" if others else colour, label=label, **CAPACITY)
    return limits


def draw_references(ax: Axes, references: Sequence[Reference], metric: str) -> list[float]:
    """Returns the rates drawn."""
    shown: list[float] = []
    for reference, marker in zip(references, itertools.cycle(REFERENCE_MARKERS)):
        rate = reference.rates.get(metric, np.zeros(reference.x.shape))
        seen = rate > 0
        if seen.any():
            gid = f"{REFERENCE}-{len(ax.lines)}"
            ax.plot(
                reference.x[seen], rate[seen], label=plain(reference.label), gid=gid, marker=marker, **THEIRS
            )
            shown += list(rate[seen])
    return shown

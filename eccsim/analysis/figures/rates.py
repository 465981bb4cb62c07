"""The figure of error-rate curves: one panel a metric."""

import itertools
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from eccsim.analysis.axis import Axis
from eccsim.analysis.channels.own import OwnChannel
from eccsim.analysis.figures import overlays
from eccsim.analysis.figures.curves import CURVE, draw_curve, scale_rates, scale_widely, scaled
from eccsim.analysis.figures.entries import REFERENCE, entries_of
from eccsim.analysis.figures.legend import place_legend
from eccsim.analysis.figures.look import Look, marker_scale
from eccsim.analysis.figures.overlays import THEORY, Overlay
from eccsim.analysis.figures.panels import Panels, panels_for
from eccsim.analysis.figures.styles import Trace, traces_of
from eccsim.analysis.figures.texts import METRIC_TITLES, axis_title, first_few, plain
from eccsim.analysis.points import Curve
from eccsim.analysis.reference import Reference
from eccsim.errors import InputError

THEIRS: dict[str, Any] = {"color": "black", "markersize": 7, "markeredgewidth": 1, "zorder": 4}
REFERENCE_MARKERS = ("x", "+", "1", "2", "3", "4")
ML_BOUND: dict[str, Any] = {
    "marker": "_",
    "markersize": 7,
    "markeredgewidth": 1.2,
    "linestyle": (0, (1, 2.5)),
}
OPTIONAL_COUNTS = {
    "uer": ("undetected errors", "a CRC or a decoder that finds codewords"),
    "ml_fer": ("errors that maximum likelihood would make too", '"osd", "chase" or "scl" on BPSK or QPSK'),
}
"""By rate: what is counted, and what a sweep needs for that."""

Places = list[tuple[float, float]]


@dataclass(frozen=True)
class Background:
    """What the curves are drawn against."""

    uncoded: bool | None = None
    """None: where the channel has it."""
    union_bound: bool = False
    capacity: bool = False
    finite_length: bool = False
    ml_bound: bool = False
    references: Sequence[Reference] = ()


def rates_figure(
    stores: Mapping[str, list[Curve]],
    axis: Axis,
    metrics: Sequence[str],
    background: Background,
    axes: Sequence[Axes] | None,
    look: Look,
) -> Panels:
    """Curves that an earlier call drew on a user's axes keep their styles, and stay in view."""
    panels = panels_for(len(metrics), len(metrics), axes, look)
    earlier = sum((line.get_gid() or "").startswith(CURVE) for line in panels.axes[0].lines)
    traces = traces_of(stores, styles_taken=earlier)
    theory = _theory(traces, metrics, background)
    if background.ml_bound:
        if any(isinstance(trace.curve.channel, OwnChannel) for trace in traces):
            raise InputError(
                "no ML bound: the channel is your own, and eccsim has no theory to tell whether its LLRs are"
                " a word's whole likelihood; leave out the bound"
            )
        check_counted([trace.curve for trace in traces], "ml_fer")
        if traces and not any((trace.curve.rates("ml_fer")[0] > 0).any() for trace in traces):
            warnings.warn(
                "no ML bound: none of these errors is known to be one that maximum likelihood would make too;"
                " use a stronger decoder, or count more errors",
                stacklevel=3,
            )
    codes = {trace.curve.code for trace in traces}
    one_code = panels.own and len(codes) == 1 and len(traces) > 1 and all(t.curve.decoder for t in traces)

    for ax, metric in zip(panels.axes, metrics, strict=True):
        earlier_rates = _rates_in_view(ax)
        ax.set_yscale("log")
        ax.set_autoscaley_on(False)
        places: Places = []
        for trace in traces:
            label = trace.labelled(trace.curve.decoder if one_code else trace.curve.label)
            places += draw_curve(ax, trace, axis, metric, label)
            if background.ml_bound and metric == "fer":
                places += _draw_ml_bound(ax, trace)
        places += _draw_references(ax, background.references, metric)
        own = [overlay for overlay in theory if overlay.metric in (None, metric)]
        x = _scale_axis(ax, axis, traces, background.references, own, look)
        shown = [rate for at, rate in places if x.min() <= at <= x.max()]
        scale_rates(ax, earlier_rates + shown + _draw_theory(ax, own, x), look.ylim)
        if not traces:
            ax.text(0.5, 0.5, "no frames counted", ha="center", transform=ax.transAxes)
        ax.set_xlabel(axis_title(axis))
        ax.set_ylabel(METRIC_TITLES[metric] + _counted_over(traces))

    panels.finish()
    if panels.own:
        place_legend(panels, entries_of(panels.axes, traces), "right" if len(metrics) == 1 else "below")
    for ax in () if panels.own else panels.axes:
        place_legend(panels, entries_of([ax], traces), "right", ax)
    return panels


def check_counted(curves: Sequence[Curve], metric: str) -> None:
    """Refuses a rate that no curve has, and warns of the curves that lack it."""
    what, needs = OPTIONAL_COUNTS[metric]
    lacking = [curve.label for curve in curves if np.isnan(curve.rates(metric)[0]).all()]
    if lacking and len(lacking) == len(curves):
        raise InputError(
            f"{what} were not counted for these points: a store of version 0.1 and importance sampling have"
            f" none; run the sweep into a new store, by plain counting, with {needs}"
        )
    if lacking:
        warnings.warn(f"{what} were not counted for {first_few(lacking)}", stacklevel=4)


def _theory(traces: Sequence[Trace], metrics: Sequence[str], background: Background) -> list[Overlay]:
    found = []
    if background.capacity:
        found += overlays.capacities(traces, metrics)
    if background.uncoded is None or background.uncoded:
        found += overlays.uncoded_curves(traces, metrics, asked=bool(background.uncoded))
    if background.union_bound:
        found += overlays.union_bounds(traces, metrics)
    if background.finite_length:
        found += overlays.finite_lengths(traces)
    return found


def _draw_theory(ax: Axes, theory: Sequence[Overlay], x: np.ndarray) -> list[float]:
    """Returns each uncoded curve's highest rate, which keeps some of it in view."""
    shown = []
    for overlay in theory:
        uncoded = overlay.label.startswith("uncoded")
        for line in [line for line in ax.lines if uncoded and line.get_label() == overlay.label]:
            line.remove()
        rates = overlay.draw(ax, x)
        if uncoded and rates.max() > 0:
            shown.append(rates.max())
    return shown


def _draw_ml_bound(ax: Axes, trace: Trace) -> Places:
    rate, low, high = trace.curve.rates("ml_fer")
    x, rate, low, high = (values[rate > 0] for values in (trace.curve.x, rate, low, high))
    if x.size:
        style = scaled(ML_BOUND | {"color": trace.colour, "linewidth": trace.line["linewidth"]})
        ax.plot(x, rate, label="ML lower bound", gid=f"{THEORY}-{len(ax.lines)}", **style)
        ax.vlines(x, low, high, colors=trace.colour, linewidth=0.4 * trace.line["linewidth"])
    return list(zip(x, rate, strict=True))


def _draw_references(ax: Axes, references: Sequence[Reference], metric: str) -> Places:
    places: Places = []
    for reference, marker in zip(references, itertools.cycle(REFERENCE_MARKERS)):
        rate = reference.rates.get(metric, np.zeros(reference.x.shape))
        x, rate = reference.x[rate > 0], rate[rate > 0]
        if x.size:
            style = scaled(THEIRS | {"marker": marker, "linewidth": 0.6 * marker_scale()})
            ax.plot(x, rate, label=plain(reference.label), gid=f"{REFERENCE}-{len(ax.lines)}", **style)
            places += zip(x, rate, strict=True)
    return places


def _rates_in_view(ax: Axes) -> list[float]:
    bottom, top = ax.get_ylim()
    return [bottom, min(top, 1)] if ax.lines and bottom > 0 else []


def _scale_axis(
    ax: Axes,
    axis: Axis,
    traces: Sequence[Trace],
    references: Sequence[Reference],
    theory: Sequence[Overlay],
    look: Look,
) -> np.ndarray:
    """Returns the values at which to draw theory: from edge to edge, evenly spaced as drawn."""
    values = [value for trace in traces for value in trace.curve.x]
    values += [value for reference in references for value in reference.x]
    values += [overlay.x for overlay in theory if np.isfinite(overlay.x)]
    if axis.logarithmic:
        scale_widely(ax, values, look.xlim)
    ax.update_datalim([(value, 1) for value in values], updatey=False)
    ax.autoscale_view(scaley=False)
    if look.xlim != (None, None):
        ax.set_xlim(*look.xlim)
    space = np.geomspace if ax.get_xscale() == "log" else np.linspace
    return space(*ax.get_xlim(), 300).clip(*axis.limits)


def _counted_over(traces: Sequence[Trace]) -> str:
    return " (over the codeword)" if {t.curve.attrs.get("count") for t in traces} == {"codeword"} else ""

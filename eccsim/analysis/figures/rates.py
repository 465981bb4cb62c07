"""The figure of error-rate curves: one panel a metric."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eccsim.analysis.figures import overlays
from eccsim.analysis.figures.canvas import METRIC_TITLES, axis_title, new_figure, plain
from eccsim.analysis.figures.curves import CURVE, draw_curve, rate_range, scale_probabilities, scale_rates
from eccsim.analysis.figures.legend import legend_beside, legend_within, line_entries, mark_entries
from eccsim.analysis.figures.styles import Trace, traces_of
from eccsim.analysis.points import Curve
from eccsim.analysis.reference import Reference

PANEL_WIDTH, PANEL_HEIGHT = 5.4, 4.6


@dataclass(frozen=True)
class Background:
    """What the curves are drawn against."""

    channel: str
    axis: str
    uncoded: bool
    union_bound: bool
    capacity: bool
    references: Sequence[Reference]


def rates_figure(stores: Mapping[str, list[Curve]], metrics: Sequence[str], background: Background) -> Figure:
    figure = new_figure(PANEL_WIDTH * len(metrics), PANEL_HEIGHT)
    axes = list(figure.subplots(1, len(metrics), squeeze=False)[0])
    traces = traces_of(stores)
    codes = {trace.curve.code for trace in traces}
    one_code = len(codes) == 1 and len(traces) > 1 and all(trace.curve.decoder for trace in traces)
    bounded = _draw_panels(axes, traces, metrics, background, with_code=not one_code)
    entries = line_entries(axes) | mark_entries(traces, metrics, bounded)
    legend_beside(figure, entries, plain(codes.pop()) if one_code else None)
    return figure


def rates_on_axes(
    axes: Sequence[Axes], stores: Mapping[str, list[Curve]], metrics: Sequence[str], background: Background
) -> None:
    """Curves that an earlier call drew there keep their styles, and stay in view."""
    earlier = sum((line.get_gid() or "").startswith(CURVE) for line in axes[0].lines)
    traces = traces_of(stores, styles_taken=earlier)
    bounded = _draw_panels(axes, traces, metrics, background, with_code=True)
    for ax, metric in zip(axes, metrics, strict=True):
        legend_within(ax, line_entries([ax]) | mark_entries(traces, [metric], bounded))


def _draw_panels(
    axes: Sequence[Axes],
    traces: Sequence[Trace],
    metrics: Sequence[str],
    background: Background,
    with_code: bool,
) -> bool:
    """Returns whether a union bound was drawn."""
    bounded = False
    if background.union_bound:
        overlays.warn_of_missing_spectra(traces)
    for ax, metric in zip(axes, metrics, strict=True):
        shown = _rates_in_view(ax)
        ax.set_yscale("log")
        ax.set_autoscaley_on(False)
        for trace in traces:
            draw_curve(ax, trace, metric, trace.label(with_code))
        shown += rate_range(traces, metric) + overlays.draw_references(ax, background.references, metric)
        x = _scale_axis(ax, traces, background)
        if background.uncoded and traces:
            shown += overlays.draw_uncoded(ax, traces, background.channel, metric, x)
        if background.union_bound:
            bounded |= overlays.draw_union_bounds(ax, traces, background.channel, metric, x)
        if not traces:
            ax.text(0.5, 0.5, "no frames counted", ha="center", transform=ax.transAxes)
        scale_rates(ax, shown)
        ax.set_xlabel(axis_title(background.axis, background.channel))
        ax.set_ylabel(METRIC_TITLES[metric] + _counted_over(traces))
    return bounded


def _rates_in_view(ax: Axes) -> list[float]:
    bottom, top = ax.get_ylim()
    return [bottom, min(top, 1)] if ax.lines and bottom > 0 else []


def _scale_axis(ax: Axes, traces: Sequence[Trace], background: Background) -> np.ndarray:
    """Returns the values at which to draw theory."""
    values = [value for trace in traces for value in trace.curve.x]
    values += [value for reference in background.references for value in reference.x]
    if background.capacity:
        values += overlays.draw_capacity_limits(ax, traces, background.channel)
    if background.axis != "p":
        return overlays.across(ax)
    scale_probabilities(ax, values)
    return overlays.across(ax).clip(0, 1)


def _counted_over(traces: Sequence[Trace]) -> str:
    return " (over the codeword)" if {t.curve.attrs.get("count") for t in traces} == {"codeword"} else ""

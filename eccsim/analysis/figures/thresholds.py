"""The axis value at which curves reach a target, against a parameter."""

import warnings
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from eccsim.analysis import theory
from eccsim.analysis.axis import Axis
from eccsim.analysis.channels.channel import Signal
from eccsim.analysis.families import families_along
from eccsim.analysis.figures import overlays
from eccsim.analysis.figures.curves import (
    FLAGGED,
    UNFINISHED,
    draw_grid,
    draw_line,
    draw_marks,
    scale_widely,
    scaled,
)
from eccsim.analysis.figures.entries import entries_of
from eccsim.analysis.figures.legend import place_legend
from eccsim.analysis.figures.look import Look
from eccsim.analysis.figures.panels import Panels, panels_for
from eccsim.analysis.figures.rates import Background
from eccsim.analysis.figures.styles import Trace, traces_of
from eccsim.analysis.figures.texts import axis_title, first_few, plain
from eccsim.analysis.points import UNFINISHED as FEWER_ERRORS
from eccsim.analysis.points import Curve, curves_of
from eccsim.analysis.selection import full_name, parameter_names
from eccsim.analysis.threshold import crossing
from eccsim.errors import InputError

Target = tuple[str, float]

TITLES = {"code_k": "Message bits $k$", "code_n": "Code length $n$", "code_rate": "Code rate $R$"}


@dataclass(frozen=True)
class Line:
    """The thresholds of one family of curves, for one target."""

    named: Curve
    """Its first member, under the family's labels."""
    target: Target
    members: Sequence[Curve]
    thresholds: np.ndarray
    """For each member, the value and its two bounds."""
    notes: Sequence[str]


def thresholds_figure(
    stores: Mapping[str, xr.Dataset],
    axis: Axis,
    targets: Sequence[Target],
    against: str,
    background: Background,
    axes: Sequence[Axes] | None,
    look: Look,
) -> Panels:
    """One line for each target and each family of curves that differ only in the parameter."""
    name = full_name(against, [known for dataset in stores.values() for known in parameter_names(dataset)])
    missing: list[str] = []
    lines = {store: list(_lines(dataset, axis, targets, name, missing)) for store, dataset in stores.items()}
    if not any(lines.values()):
        reason = missing[0] if missing else f"no curve with frames has a value of {name}"
        raise InputError(
            f"no curve has a threshold to draw ({reason}); widen the sweep, or choose another target"
        )
    if missing:
        warnings.warn(f"no threshold for {first_few(missing)}", stacklevel=3)

    traces = traces_of({store: [line.named for line in own] for store, own in lines.items()})
    drawn = [line for own in lines.values() for line in own]
    limits = _limits(traces, drawn, name, background)
    values = [member.constant(name) for line in drawn for member in line.members]
    names = list(dict.fromkeys(value for value in values if isinstance(value, str)))

    def places(given: Any) -> np.ndarray:
        return np.array([names.index(value) if names else value for value in given], float)

    panels = panels_for(1, 1, axes, look)
    (ax,) = panels.axes
    for trace, line in zip(traces, drawn, strict=True):
        _draw(ax, trace, line, places(member.constant(name) for member in line.members))
    for limit in limits:
        steps, levels = zip(*limit.points, strict=True)
        style: dict[str, Any] = limit.appearance() | ({"marker": "_"} if names or len(steps) == 1 else {})
        ax.plot(places(steps), levels, label=limit.label, gid=f"{overlays.THEORY}-{len(ax.lines)}", **style)

    if names:
        ax.set_xticks(range(len(names)), [plain(text, 12) for text in names])
    else:
        scale_widely(ax, values, look.xlim)
        if ax.get_xscale() == "linear" and all(float(value).is_integer() for value in values):
            ax.locator_params(axis="x", integer=True)
    if axis.logarithmic:
        scale_widely(ax, [value for line in ax.lines for value in np.ravel(line.get_ydata())], look.ylim, "y")
    ax.autoscale_view()
    ax.set(xlim=look.xlim, ylim=look.ylim, xlabel=TITLES.get(name) or plain(against))
    reached = _spelt(*targets[0]) if len(targets) == 1 else "the target"
    ax.set_ylabel(f"{axis_title(axis)} at {reached}")
    draw_grid(ax)
    panels.finish()
    place_legend(panels, entries_of([ax], traces), "right")
    return panels


def _lines(
    dataset: xr.Dataset, axis: Axis, targets: Sequence[Target], name: str, missing: list[str]
) -> Iterator[Line]:
    """What has no threshold is added to `missing`, with the reason."""
    for family in families_along(curves_of(dataset), name):
        for metric, target in targets:
            found = [(member, *crossing(member, axis, metric, target)) for member in family.members]
            missing += [f"{member.label}: {note}" for member, (value, *_), note in found if np.isnan(value)]
            if found := [row for row in found if not np.isnan(row[1][0])]:
                members, numbers, notes = zip(*found, strict=True)
                decoder = family.decoder + f", {metric}={target:g}" * (len(targets) > 1)
                named = replace(members[0], code=family.code, decoder=decoder)
                yield Line(named, (metric, target), members, np.array(numbers), notes)


def _draw(ax: Axes, trace: Trace, line: Line, x: np.ndarray) -> None:
    """A side of the interval that runs past the simulated points has no bar."""
    value, low, high = line.thresholds.T
    low, high = np.fmin(low, value), np.fmax(high, value)
    draw_line(ax, trace, trace.labelled(trace.curve.label), x, value, low, high)
    ax.update_datalim([*zip(x, low, strict=True), *zip(x, high, strict=True)])
    for kind, words, style in (
        ("unfinished", FEWER_ERRORS, trace.marker | UNFINISHED),
        ("flagged", "flagged", scaled(FLAGGED)),
    ):
        marked = np.array([words in note for note in line.notes])
        draw_marks(ax, kind, x[marked], value[marked], style)


def _limits(
    traces: Sequence[Trace], lines: Sequence[Line], name: str, background: Background
) -> list[overlays.Overlay]:
    """For each line, the best threshold that codes of its members' sizes could have."""
    by_curve = {id(line.named): line for line in lines}

    def make(what: str, curve: Curve, signal: Signal) -> Iterator[tuple[Hashable, overlays.Overlay]]:
        line = by_curve[id(curve)]
        points = tuple(
            (member.constant(name), _limit(what, member, own, *line.target))
            for member in line.members
            for own in theory.signals_of(member, member.channel)
            if own.hard == signal.hard
        )
        style = overlays.CAPACITY if what == "capacity" else overlays.FINITE_LENGTH
        yield points, overlays.of_kind(what, curve, signal, style, points=points)

    asked = {"capacity": background.capacity, "normal approximation": background.finite_length}
    return [
        limit
        for what in asked
        if asked[what]
        for limit in overlays.collected(what, traces, partial(make, what))
    ]


def _limit(what: str, curve: Curve, signal: Signal, metric: str, target: float) -> float:
    if what == "capacity" and not curve.channel.has_outages(signal):
        return theory.capacity_limit(curve.channel, curve.axis, curve.constant("code_rate", np.nan), signal)
    if metric != "fer":
        raise InputError("this limit is one on the frame error rate; give a target such as fer=0.01")
    bound = theory.outage if what == "capacity" else theory.normal_approximation
    return theory.reaching(bound, curve, target, signal)


def _spelt(metric: str, target: float) -> str:
    digits, exponent = f"{target:.6e}".split("e")
    factor = "" if float(digits) == 1 else rf"{float(digits):g} \times "
    return f"{metric.upper()} ${factor}10^{{{int(exponent)}}}$"

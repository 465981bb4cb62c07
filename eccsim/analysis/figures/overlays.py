"""Which lines of theory belong to a figure's curves. Each is made only for the links that it holds for."""

import warnings
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes

from eccsim.analysis import theory
from eccsim.analysis.channels.channel import Signal
from eccsim.analysis.figures.styles import Trace
from eccsim.analysis.figures.texts import first_few
from eccsim.analysis.modulation.constellation import BPSK
from eccsim.analysis.points import Curve
from eccsim.errors import InputError

THEORY = "eccsim-theory"
"""The start of the id of every such line."""
UNCODED: dict[str, Any] = {"linewidth": 0.7, "color": "0.35"}
UNCODED_DASHES = ("-", (0, (6, 2)), (0, (2, 2)), (0, (6, 2, 2, 2)), (0, (12, 3)), (0, (1, 3)))
UNION_BOUND: dict[str, Any] = {"linewidth": 2.3, "alpha": 0.3, "linestyle": "-"}
CAPACITY: dict[str, Any] = {"linewidth": 0.85, "linestyle": (0, (8, 2, 1, 2, 1, 2))}
FINITE_LENGTH: dict[str, Any] = {"linewidth": 0.85, "linestyle": (0, (4, 2, 1, 2))}
"""Widths are over that of a simulated curve."""
HARD_DASHES = {"union bound": (0, (3, 1)), "capacity": (0, (3, 3)), "normal approximation": (0, (2, 3))}
MOST_NAMED = 4
"""More capacities than this share one entry of the legend."""


@dataclass
class Overlay:
    label: str
    style: dict[str, Any]
    metric: str | None = None
    """The panel that it belongs to. None for a vertical line, which all have."""
    rate: Callable[[np.ndarray], Any] | None = None
    x: float = np.nan
    """Where a vertical line stands, or an axis value that a curve needs in view."""
    points: tuple[tuple[Any, float], ...] = ()
    """In a figure of thresholds, its level at each value of the parameter."""
    colours: set[str] = field(default_factory=set)
    """Of the curves that it is for."""

    def draw(self, ax: Axes, x: np.ndarray) -> np.ndarray:
        """Returns the rates that were drawn."""
        options = {"label": self.label, "gid": f"{THEORY}-{len(ax.lines)}", **self.appearance()}
        if self.rate is None:
            ax.axvline(self.x, **options)
            return np.array([])
        rate = self.rate(x)
        ax.plot(x, np.where(rate <= 1, rate, np.nan), scalex=False, **options)
        return rate

    def appearance(self) -> dict[str, Any]:
        """It has its curves' colour, or is grey if they have several."""
        width = self.style["linewidth"] * matplotlib.rcParams["lines.linewidth"]
        colour = next(iter(self.colours)) if len(self.colours) == 1 else "0.3"
        return {"color": colour, **self.style, "linewidth": width}


Maker = Callable[[Curve, Signal], Iterator[tuple[Hashable, Overlay]]]
"""Gives a curve's lines, each with a key that is equal where curves share it."""


def uncoded_curves(traces: Sequence[Trace], metrics: Sequence[str], asked: bool) -> list[Overlay]:
    """One for each modulation. An uncoded FER needs a length, so its codes must share their k."""
    links: dict[Hashable, list[Curve]] = {}
    for trace in traces:
        links.setdefault((trace.curve.channel, trace.curve.constant("code_points", "")), []).append(
            trace.curve
        )
    overlays: list[Overlay] = []
    for curve, *others in links.values():
        try:
            modulation = theory.modulation_of(curve)
            name = curve.channel.uncoded_name(modulation)
        except InputError as reason:
            if asked:
                raise InputError(f"no uncoded curve: {reason}") from None
            continue
        if any(overlay.label.startswith(name) for overlay in overlays if "constellation" in name):
            name += f" {len(overlays) + 1}"
        lengths: dict[str, int | None] = {"ber": None}
        if "code_k" in curve.columns and all(
            o.constant("code_k") == curve.constant("code_k") for o in others
        ):
            lengths["fer"] = int(curve.constant("code_k"))
        for metric, bits in lengths.items():
            stem = "uncoded" if modulation is BPSK and not curve.channel.remark else name
            label = f"{stem}, frames of {bits:,} bit{'s' * (bits > 1)}" if bits else name
            style = UNCODED | {"linestyle": UNCODED_DASHES[len(overlays) % len(UNCODED_DASHES)]}
            if metric in metrics:
                overlays.append(Overlay(label, style, metric, partial(theory.uncoded_curve, curve, bits)))
    return overlays


def union_bounds(traces: Sequence[Trace], metrics: Sequence[str]) -> list[Overlay]:
    unknown: dict[str, None] = {}

    def make(curve: Curve, signal: Signal) -> Iterator[tuple[Hashable, Overlay]]:
        if set(metrics) == {"uer"}:
            raise InputError("it bounds all errors, not the undetected ones; choose the metric ber or fer")
        for metric in (metric for metric in metrics if metric != "uer"):
            bound = partial(theory.union_bound, curve, curve.channel, metric, signal=signal)
            if bound(curve.x[:1]) is None:
                unknown[curve.code] = None
            else:
                sizes = (curve.constant(f"code_{name}") for name in ("spectrum", "rate", "k"))
                key = metric, curve.code, curve.attrs.get("count"), *sizes
                yield key, of_kind("union bound", curve, signal, UNION_BOUND, metric=metric, rate=bound)

    overlays = collected("union bound", traces, make)
    if unknown:
        warnings.warn(
            f"no union bound for {first_few(unknown)}: the distance spectrum is not known", stacklevel=4
        )
    return overlays


def capacities(traces: Sequence[Trace], metrics: Sequence[str]) -> list[Overlay]:
    """A vertical line for each rate; but the outage probability where a frame meets only one gain."""

    def make(curve: Curve, signal: Signal) -> Iterator[tuple[Hashable, Overlay]]:
        rate, modulation = curve.constant("code_rate", np.nan), signal.modulation
        link = [modulation.name] * (modulation is not BPSK) + [curve.channel.remark] * several_channels
        detail = ", ".join([f" at rate {rate:.3g}", *link])
        if not curve.channel.has_outages(signal):
            limit = theory.capacity_limit(curve.channel, curve.axis, rate, Signal(modulation, signal.hard))
            if np.isfinite(limit):
                yield (rate, False), of_kind("capacity", curve, signal, CAPACITY, detail, x=limit)
        elif "fer" not in metrics:
            raise InputError(
                "with one gain a frame the limit is an outage probability; choose the metric fer"
            )
        else:
            outage = partial(theory.outage, curve, signal=signal)
            outage(curve.x[:1])
            overlay = of_kind("capacity", curve, signal, CAPACITY, detail, metric="fer", rate=outage)
            overlay.label = overlay.label.replace("capacity", "outage", 1)
            yield (rate, True), overlay

    several_channels = len({trace.curve.channel for trace in traces}) > 1
    overlays = collected("capacity", traces, make)
    for overlay in overlays if len(overlays) > MOST_NAMED else ():
        overlay.label = overlay.label.split()[0] + ", hard decisions" * overlay.label.endswith(
            "hard decisions"
        )
    return overlays


def finite_lengths(traces: Sequence[Trace]) -> list[Overlay]:
    def make(curve: Curve, signal: Signal) -> Iterator[tuple[Hashable, Overlay]]:
        rate = partial(theory.normal_approximation, curve, signal=signal)
        key = tuple(curve.constant(f"code_{name}") for name in ("n", "k", "rate"))
        overlay = of_kind("normal approximation", curve, signal, FINITE_LENGTH, metric="fer", rate=rate)
        highest = float(np.clip(curve.rates("fer")[0].max(), 1e-9, 0.1))
        if (key, signal, curve.channel) not in placed:
            overlay.x = theory.reaching(theory.normal_approximation, curve, highest, signal)
            placed.add((key, signal, curve.channel))
        yield key, overlay

    placed: set[Hashable] = set()
    return collected("normal approximation", traces, make)


def collected(what: str, traces: Sequence[Trace], make: Maker) -> list[Overlay]:
    """What holds for no curve is refused. What holds for only some gets a warning."""
    overlays: dict[Hashable, Overlay] = {}
    refused: dict[str, dict[str, None]] = {}
    for trace in traces:
        curve = trace.curve
        try:
            for signal in theory.signals_of(curve, curve.channel):
                for key, overlay in make(curve, signal):
                    whole = key, curve.channel, signal.modulation, overlay.label
                    overlays.setdefault(whole, overlay).colours.add(trace.colour)
        except InputError as reason:
            refused.setdefault(str(reason), {})[curve.label] = None
    messages = [f"no {what} for {first_few(codes)}: {reason}" for reason, codes in refused.items()]
    if messages and not overlays:
        raise InputError(messages[0])
    for message in messages:
        warnings.warn(message, stacklevel=5)
    return list(overlays.values())


def of_kind(
    name: str, curve: Curve, signal: Signal, style: dict[str, Any], detail: str = "", **fields: Any
) -> Overlay:
    """Its label and its dashes tell the kind of decision, unless that is plainly soft."""
    if signal.hard:
        return Overlay(f"{name}{detail}, hard decisions", style | {"linestyle": HARD_DASHES[name]}, **fields)
    unsure = len(theory.signals_of(curve, curve.channel)) > 1
    return Overlay(name + detail + ", soft decisions" * unsure, style, **fields)

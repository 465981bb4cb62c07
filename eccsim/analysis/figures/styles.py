"""How curves are told apart. What colour tells, a dash or a marker tells too, so that grey print keeps it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.colors import to_hex

from eccsim.analysis.facets import Facets, facets_of, factors, levels, numbered, spelt, varying
from eccsim.analysis.figures.look import COLOURS, marker_scale
from eccsim.analysis.points import Curve

DASHES = ("-", (0, (5, 1.5)), (0, (5, 1.3, 1.2, 1.3)), (0, (2.5, 1.2)), (0, (9, 2)))
"""Five, against seven colours, so that 35 codes differ. Dots are kept for importance sampling."""
WEIGHTED_DASHES = (0, (1, 1.5))
MARKERS = ("o", "s", "^", "D", "P", "X", "<", "*", ">", "p")
FILLS = ("full", "left", "bottom", "right", "top")
FULL_GRID = 0.6
"""Two parameters form a grid if this share of their combinations has a curve."""


@dataclass(frozen=True)
class Trace:
    """A curve with its place in a figure."""

    curve: Curve
    remarks: tuple[str, ...]
    """What its label needs beyond the code and the decoder."""
    colour: str
    line: dict[str, Any]
    marker: dict[str, Any]
    meanings: "Meanings | None" = None
    """Only in a grid whose styles tell all about a curve."""

    def labelled(self, name: str) -> str:
        return f"{name} ({', '.join(self.remarks)})" if self.remarks else name


class Meanings(NamedTuple):
    """What a curve's styles stand for."""

    colour: str
    """And the marker's shape."""
    dashes: str
    fill: str
    """Of the marker: "code" or "decoder", whichever the grid is not of."""


class Grid(NamedTuple):
    rows: list[Facets]
    """Of each curve's code, or of its decoder."""
    other: str
    """Which of the two they are not of."""
    by_colour: list[str]
    by_dashes: list[str]


def traces_of(stores: Mapping[str, Sequence[Curve]], styles_taken: int = 0) -> list[Trace]:
    """Colour and dashes go by code, and the marker by decoder; if there is one of either, by the other.

    In a grid of two parameters, one picks the colour and the marker, and the other the dashes. A plain and
    a weighted estimate of one curve share a style.
    """
    curves = [curve for own in stores.values() for curve in own]
    origins = _origins(stores)
    counts_differ = len({curve.attrs.get("count", "message") for curve in curves}) > 1
    remarks = [
        tuple(
            [origin] * bool(origin)
            + [f"{curve.attrs.get('count', 'message')} bits"] * counts_differ
            + ["importance sampling"] * curve.weighted
        )
        for curve, origin in zip(curves, origins, strict=True)
    ]
    if grid := _grid(curves):
        return _grid_traces(curves, origins, remarks, grid, styles_taken)

    codes = numbered(curve.code for curve in curves)
    decoders = numbered((curve.decoder, origin) for curve, origin in zip(curves, origins, strict=True))
    hues, shapes = codes if any(codes) else decoders, decoders if any(decoders) else codes
    stems = {facets_of(curve.code if any(codes) else curve.decoder)[""] for curve in curves}
    palette = _palette(max(hues, default=0) + 1 if len(stems) == 1 and not styles_taken else 0)
    traces = []
    for curve, own, hue, shape in zip(curves, remarks, hues, shapes, strict=True):
        dashes = WEIGHTED_DASHES if curve.weighted else DASHES[(styles_taken + hue) % len(DASHES)]
        colour = palette[(styles_taken + hue) % len(palette)]
        traces.append(
            Trace(curve, own, colour, _line(colour, dashes), _marker(curve, colour, styles_taken + shape))
        )
    return traces


def _origins(stores: Mapping[str, Sequence[Curve]]) -> list[str]:
    """What tells each curve from those of other stores: its channel's parameters, or the store's name."""
    named = [(store, curve, curve.channel.remark) for store, curves in stores.items() for curve in curves]
    channels_differ = len({remark for *_, remark in named}) > 1
    homes: dict[tuple[str, str, bool], set[str]] = {}
    for store, curve, remark in named:
        homes.setdefault((curve.label, remark, curve.weighted), set()).add(store)
    return [
        ", ".join(
            [remark] * channels_differ + [store] * (len(homes[curve.label, remark, curve.weighted]) > 1)
        )
        for store, curve, remark in named
    ]


def _grid(curves: Sequence[Curve]) -> Grid | None:
    for entry, other in (("decoder", "code"), ("code", "decoder")):
        rows = [facets_of(getattr(curve, entry)) for curve in curves]
        if len(found := factors(rows)) > 1:
            first, second = found[:2]
            sizes = [max(levels(rows, keys)) + 1 for keys in (first, second, first + second)]
            if sizes[2] >= FULL_GRID * sizes[0] * sizes[1]:
                return Grid(rows, other, first, second)
    return None


def _grid_traces(
    curves: Sequence[Curve],
    origins: Sequence[str],
    remarks: Sequence[tuple[str, ...]],
    grid: Grid,
    taken: int,
) -> list[Trace]:
    """Curves that agree in both parameters, or whose dashes come round again, get further markers."""
    hues, dashes = levels(grid.rows, grid.by_colour), levels(grid.rows, grid.by_dashes)
    rest = [key for key in varying(grid.rows) if key not in grid.by_colour + grid.by_dashes]
    others = [getattr(curve, grid.other) for curve in curves]
    rounds = [dash // len(DASHES) for dash in dashes]
    turns = numbered(zip(others, origins, rounds, levels(grid.rows, rest), strict=True))
    keyed = turns == numbered(others) and max(turns) < len(FILLS) and not any(remarks)
    palette, shapes = _palette(max(hues) + 1), len(MARKERS) * (max(hues) // len(MARKERS) + 1)
    traces = []
    for curve, own, row, hue, dash, turn in zip(curves, remarks, grid.rows, hues, dashes, turns, strict=True):
        colour = palette[(taken + hue) % len(palette)]
        line = _line(colour, DASHES[dash % len(DASHES)])
        marker = _marker(curve, colour, taken + hue + turn * shapes)
        meanings = Meanings(
            spelt(row, sorted(grid.by_colour)), spelt(row, sorted(grid.by_dashes)), grid.other
        )
        traces.append(Trace(curve, own, colour, line, marker, meanings if keyed else None))
    return traces


def _palette(ordered: int) -> list[str]:
    """The style's colours; but a scale of colours for more values of one parameter than we have colours."""
    if ordered > len(COLOURS):
        scale = matplotlib.colormaps[matplotlib.rcParams["image.cmap"]]
        return [to_hex(colour) for colour in scale(np.linspace(0, 0.85, ordered))]
    return [
        to_hex(colour) for colour in matplotlib.rcParams["axes.prop_cycle"].by_key().get("color", COLOURS)
    ]


def _line(colour: str, dashes: Any) -> dict[str, Any]:
    return {"color": colour, "linestyle": dashes, "linewidth": matplotlib.rcParams["lines.linewidth"]}


def _marker(curve: Curve, colour: str, shape: int) -> dict[str, Any]:
    marker = MARKERS[shape % len(MARKERS)]
    return {
        "marker": marker,
        "markersize": matplotlib.rcParams["lines.markersize"] * (1.45 if marker == "*" else 1),
        "fillstyle": FILLS[shape // len(MARKERS) % len(FILLS)],
        "markerfacecolor": colour,
        "markerfacecoloralt": "white",
        "markeredgecolor": "black" if curve.weighted else colour,
        "markeredgewidth": 0.9 * marker_scale(),
    }

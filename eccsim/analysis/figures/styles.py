"""How curves are told apart: colour and dashes by code, marker by decoder. Each survives grey print."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from eccsim.analysis.points import Curve

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5d3a9b")
"""Okabe and Ito's colours for colour-blind readers, with a purple in place of the faint yellow."""
DASHES = ("-", (0, (5, 1.5)), (0, (5, 1.3, 1.2, 1.3)), (0, (2.5, 1.2)), (0, (9, 2)))
"""Five, against seven colours, so that 35 codes differ. Dots are kept for importance sampling."""
WEIGHTED_DASHES = (0, (1, 1.5))
MARKERS = ("o", "s", "^", "D", "P", "X", "<", "*", ">", "p")
FILLS = ("full", "left", "bottom", "right", "top")


@dataclass(frozen=True)
class Trace:
    """A curve with its place in a figure."""

    curve: Curve
    remarks: tuple[str, ...]
    """What its label needs beyond the code and the decoder."""
    colour: str
    line: dict[str, Any]
    marker: dict[str, Any]

    def label(self, with_code: bool) -> str:
        name = self.curve.label if with_code else self.curve.decoder
        return f"{name} ({', '.join(self.remarks)})" if self.remarks else name


def traces_of(stores: Mapping[str, Sequence[Curve]], styles_taken: int = 0) -> list[Trace]:
    """Where there is only one code, or only one decoder, its means of distinction go to the other.

    A plain and a weighted estimate of one curve share a style. Curves that would then look the same are
    told apart by their stores' names.
    """
    named = [(store, curve) for store, curves in stores.items() for curve in curves]
    homes: dict[tuple[str, str, bool], set[str]] = {}
    for store, curve in named:
        homes.setdefault((curve.code, curve.decoder, curve.weighted), set()).add(store)
    origins = [store if len(homes[c.code, c.decoder, c.weighted]) > 1 else "" for store, c in named]
    codes = _numbered(curve.code for _, curve in named)
    decoders = _numbered((curve.decoder, origin) for (_, curve), origin in zip(named, origins, strict=True))
    counts_differ = len({curve.attrs.get("count", "message") for _, curve in named}) > 1

    traces = []
    for (_, curve), origin, code, decoder in zip(named, origins, codes, decoders, strict=True):
        remarks = [origin] if origin else []
        if counts_differ:
            remarks.append(f"{curve.attrs.get('count', 'message')} bits")
        if curve.weighted:
            remarks.append("importance sampling")
        hue = styles_taken + (code if any(codes) else decoder)
        shape = styles_taken + (decoder if any(decoders) else code)
        traces.append(_styled(curve, tuple(remarks), hue, shape))
    return traces


def _styled(curve: Curve, remarks: tuple[str, ...], hue: int, shape: int) -> Trace:
    colour = COLOURS[hue % len(COLOURS)]
    line = {"color": colour, "linestyle": WEIGHTED_DASHES if curve.weighted else DASHES[hue % len(DASHES)]}
    marker = {
        "marker": MARKERS[shape % len(MARKERS)],
        "markersize": 8 if MARKERS[shape % len(MARKERS)] == "*" else 5.5,
        "fillstyle": FILLS[shape // len(MARKERS) % len(FILLS)],
        "markerfacecolor": colour,
        "markerfacecoloralt": "0.15",
        "markeredgecolor": "black" if curve.weighted else colour,
        "markeredgewidth": 0.9,
    }
    return Trace(curve, remarks, colour, {**line, "linewidth": 1.3}, marker)


def _numbered(keys: Iterable[Hashable]) -> list[int]:
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]

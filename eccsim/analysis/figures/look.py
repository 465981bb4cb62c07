"""How a figure is to look, apart from what it shows: its size, limits, title, legend and style."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.rcsetup import cycler

from eccsim.analysis.figures.texts import mathematics
from eccsim.errors import InputError
from eccsim.reading import numerals
from eccsim.reading.names import match, quoted, shown, suggestion

Limits = tuple[float | None, float | None]
Style = str | os.PathLike[str]

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5d3a9b")
"""Okabe and Ito's colours for colour-blind readers, with a purple in place of the faint yellow."""
MARKER_SIZE = 5.5
SCREEN: dict[str, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.titlesize": "medium",
    "legend.fontsize": "small",
    "lines.linewidth": 1.3,
    "lines.markersize": MARKER_SIZE,
}
PAPER = SCREEN | {
    "font.family": ["STIXGeneral", "DejaVu Serif"],  # both come with Matplotlib, and the first is like Times
    "mathtext.fontset": "stix",
    "font.size": 8.5,
    "figure.titlesize": "medium",
    "lines.linewidth": 0.9,
    "lines.markersize": 3.6,
    **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width"), 0.5),
    **dict.fromkeys(("xtick.minor.width", "ytick.minor.width"), 0.4),
    **dict.fromkeys(("xtick.direction", "ytick.direction"), "in"),
}
STYLES: dict[str, dict[str, Any]] = {
    "screen": SCREEN,
    "paper": PAPER,
    "grey": PAPER
    | {"axes.prop_cycle": cycler(color=("#000000", "#595959", "#8c8c8c")), "image.cmap": "gray"},
    "slides": SCREEN
    | {"font.size": 16, "lines.linewidth": 2.2, "lines.markersize": 9, "axes.linewidth": 1.2},
}
CORNERS = (
    *(f"{row} {column}" for row in ("upper", "lower") for column in ("left", "center", "right")),
    *("center left", "center", "center right"),
)
PLACES = ("auto", "inside", "right", "below", "none", *CORNERS)
OTHER_PLACES = {"best": "inside", "outside": "right", "bottom": "below", "off": "none"}
INCHES = {"in": 1, "cm": 1 / 2.54, "mm": 1 / 25.4, "pt": 1 / 72.27}
SMALLEST, LARGEST = 1, 50


@dataclass(frozen=True)
class Look:
    size: tuple[float, float] | None = None
    """In inches."""
    xlim: Limits = (None, None)
    ylim: Limits = (None, None)
    title: str | None = None
    legend: str = "auto"
    styles: tuple[str, ...] = ()
    math: bool = False

    @property
    def for_print(self) -> bool:
        """Whether it has the width of a journal's column or page, unless it is given a size."""
        return bool({"paper", "grey"} & set(self.styles))

    @contextmanager
    def applied(self) -> Iterator[None]:
        """With no style named, what the user has set in `rcParams` comes first."""
        usual = PAPER if self.size and not self.styles and self.size[1] < 6 else SCREEN
        present: Any = matplotlib.rcParams
        defaults: Any = matplotlib.rcParamsDefault
        unset = {key: value for key, value in usual.items() if present[key] == defaults[key]}
        token = mathematics.set(self.math)
        try:
            with matplotlib.style.context([unset, *(STYLES.get(style, style) for style in self.styles)]):
                yield
        finally:
            mathematics.reset(token)


def marker_scale() -> float:
    """Marks that are no markers of a curve grow with those that are."""
    return matplotlib.rcParams["lines.markersize"] / MARKER_SIZE


def size_of(given: str | Sequence[float] | None) -> tuple[float, float] | None:
    """Inches, from "3.5x2.6", "8.8x6.6cm" or a pair."""
    if given is None:
        return None
    sides: Any = given
    if isinstance(given, str):
        sides = [
            re.fullmatch(r"\s*(.*?)\s*(in|cm|mm|pt)?\s*", side) for side in re.split("[x×*]", given.lower())
        ]
        unit = (sides[-1] and sides[-1][2]) or "in"
        sides = [side and _number(side[1]) * INCHES[side[2] or unit] for side in sides]
    width, height = _pair(sides)
    if not (width and height and SMALLEST <= min(width, height) <= max(width, height) <= LARGEST):
        raise InputError(
            f"size is {shown(given)}; it must be a width and a height of {SMALLEST} to {LARGEST} inches each,"
            " such as 3.5x2.6 or 8.8x6.6cm"
        )
    return width, height


def limits_of(name: str, given: str | Sequence[float | None] | None) -> Limits:
    """From "1:6" or a pair. An end that is left out is chosen to fit the curves."""
    if given is None:
        return None, None
    ends: Any = given
    if isinstance(given, str):
        ends = [_number(end) if end.strip() else None for end in numerals.plain(given).split(":")]
    low, high = _pair(ends)
    if low == high or not np.isfinite([low or 0, high or 0]).all():
        raise InputError(f"{name} is {shown(given)}; it must be two different numbers, such as 1e-6:1 or 0:6")
    return low, high


def place_of(given: str | bool | None) -> str:
    if given is None or isinstance(given, bool):
        return "none" if given is False else "auto"
    place = match(str(given).lower().replace("centre", "center"), [*PLACES, *OTHER_PLACES])
    if place is None:
        raise InputError(f"the legend has no place called {shown(given)}; {suggestion(str(given), PLACES)}")
    return OTHER_PLACES.get(place, place)


def styles_of(given: Style | Sequence[Style] | None) -> tuple[str, ...]:
    """Ours, Matplotlib's, or the files of its style sheets. A later one overrides an earlier one."""
    names = [given] if isinstance(given, str | os.PathLike) else given or []
    styles = tuple("grey" if name == "gray" else os.fspath(name) for name in names)
    known = [*STYLES, "default", *(name for name in matplotlib.style.available if not name.startswith("_"))]
    for style in styles:
        if style not in known and not (
            style.endswith(".mplstyle") and os.path.isfile(style) and "://" not in style
        ):
            raise InputError(
                f"there is no style or .mplstyle file called {quoted(style)}; {suggestion(style, known)}"
            )
    return styles


def _number(text: str) -> float:
    number = numerals.to_number(numerals.plain(text).strip().replace(",", "."))
    return np.nan if number is None else number


def _pair(values: Any) -> Limits:
    """NaNs, if it is not two numbers."""
    try:
        first, second = (None if value is None else float(value) for value in values)
    except (TypeError, ValueError):
        return np.nan, np.nan
    return (np.nan, np.nan) if first != first or second != second else (first, second)

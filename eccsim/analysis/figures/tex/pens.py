"""Matplotlib's colours, dashes and markers as TikZ styles, each defined once."""

from typing import Any

import numpy as np
from matplotlib.colors import to_hex, to_rgba
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Transform

PATH_COMMANDS = {
    Path.MOVETO: "moveto",
    Path.LINETO: "lineto",
    Path.CURVE3: "quadraticcurveto",
    Path.CURVE4: "curveto",
}
PATTERNS = {"/": "north east lines", ".": "dots", "x": "crosshatch"}


class Pens:
    def __init__(self) -> None:
        self._marks: dict[str, str] = {}
        self._styles: dict[str, str] = {}
        self._colours: dict[str, None] = {}

    def definitions(self) -> list[str]:
        return [
            *(rf"\definecolor{{eccsim{code}}}{{HTML}}{{{code}}}" for code in self._colours),
            *(rf"\pgfdeclareplotmark{{{name}}}{{{body}}}" for body, name in self._marks.items()),
            *(rf"\tikzset{{{name}/.style={{{body}}}}}" for body, name in self._styles.items()),
        ]

    def colour(self, colour: Any) -> str:
        code = to_hex(colour)[1:].upper()
        self._colours[code] = None
        return f"eccsim{code}"

    def stroke(self, colour: Any, width: float) -> str:
        return f"color={self.colour(colour)}, line width={width:.3g}bp"

    def fill(self, colour: Any) -> str:
        opacity = to_rgba(colour)[3]
        return f"fill={self.colour(colour)}" + f", fill opacity={opacity:.3g}" * bool(opacity < 1)

    def hatch(self, hatch: str, colour: Any) -> str:
        return f"pattern={PATTERNS.get(hatch[0], 'crosshatch')}, pattern color={self.colour(colour)}"

    def style(self, line: Line2D) -> str:
        """The name of a style, which a curve shares with its entry in the legend."""
        options = [self.stroke(line.get_color(), line.get_linewidth())]
        # Matplotlib has no public way to read a line's dashes.
        _, dashes = line._dash_pattern  # type: ignore[attr-defined]
        if line.get_linestyle() == "None":
            options.append("only marks")
        elif dashes:
            pattern = (f"{'off' if n % 2 else 'on'} {length:.3g}bp" for n, length in enumerate(dashes))
            options.append(f"dash pattern={' '.join(pattern)}")
        if line.get_alpha() is not None:
            options.append(f"opacity={line.get_alpha():.3g}")
        marker = MarkerStyle(line.get_marker(), line.get_fillstyle())
        if marker:
            options.append(f"mark={self._mark(line, marker)}, mark size={line.get_markersize():.3g}bp")
        return self._styles.setdefault(", ".join(options), f"eccsim style {len(self._styles) + 1}")

    def _mark(self, line: Line2D, marker: MarkerStyle) -> str:
        edge, width = self.colour(line.get_markeredgecolor()), line.get_markeredgewidth()
        body = rf"\pgfsetdash{{}}{{0pt}}\pgfsetroundjoin\pgfsetlinewidth{{{width:.3g}bp}}"
        body += rf"\pgfsetstrokecolor{{{edge}}}"
        halves = [(marker.get_path(), marker.get_transform(), line.get_markerfacecolor())]
        if (other := marker.get_alt_path()) is not None:
            halves.append((other, marker.get_alt_transform(), line.get_markerfacecoloralt()))
        for path, transform, face in halves:
            actions = ["stroke"] * bool(width)
            if to_rgba(face)[3] and Path.CLOSEPOLY in np.asarray(path.codes):
                body += rf"\pgfsetfillcolor{{{self.colour(face)}}}"
                actions.append("fill")
            body += _outline(path, transform) + rf"\pgfusepath{{{','.join(actions) or 'fill'}}}"
        return self._marks.setdefault(body, f"eccsim mark {len(self._marks) + 1}")


def _outline(path: Path, transform: Transform) -> str:
    steps = []
    for vertices, code in path.iter_segments(transform, simplify=False):
        places = "".join(
            rf"{{\pgfpoint{{{x:.3f}\pgfplotmarksize}}{{{y:.3f}\pgfplotmarksize}}}}"
            for x, y in np.reshape(vertices, (-1, 2))
        )
        steps.append(
            r"\pgfpathclose" if code == Path.CLOSEPOLY else rf"\pgfpath{PATH_COMMANDS[code]}{places}"
        )
    return "".join(steps)

"""One panel as a pgfplots axis. Its curves keep their own numbers, so that they can be read and edited."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import Collection, LineCollection, PolyCollection, QuadMesh
from matplotlib.contour import ContourSet
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import FixedFormatter, FuncFormatter, StrMethodFormatter
from numpy.typing import ArrayLike

from eccsim.analysis.figures.bars import strokes_of
from eccsim.analysis.figures.tex.pens import Pens
from eccsim.analysis.figures.tex.words import tex_text

FAR = 8
"""TeX's lengths end at 5.75 m, so a point more than this many panels away is left out."""
CLIPPED = r"\begin{scope}\clip (rel axis cs:0,0) rectangle (rel axis cs:1,1);"
"""pgfplots clips only what \\addplot draws."""


def font(text: Text) -> str:
    size = float(text.get_fontsize())
    return rf"font=\fontsize{{{size:.3g}}}{{{1.2 * size:.3g}}}\selectfont"


def panel_source(ax: Axes, pens: Pens) -> Iterator[str]:
    left, bottom, width, height = np.array(ax.bbox.bounds) * 72 / ax.figure.dpi
    options = [
        f"at={{({left:.2f}bp,{bottom:.2f}bp)}}, anchor=south west, scale only axis",
        f"width={width:.2f}bp, height={height:.2f}bp",
        f"axis line style={{line width={next(iter(ax.spines.values())).get_linewidth():.3g}bp}}",
        "scaled ticks=false, unbounded coords=jump, clip marker paths, clip mode=individual",
        *_axis_options("x", ax, ax.xaxis, pens),
        *_axis_options("y", ax, ax.yaxis, pens),
    ]
    if any(isinstance(collection, QuadMesh) for collection in ax.collections):
        options.append("axis on top")
    yield from (r"\begin{axis}[", *(f"  {option}," for option in options), "]")
    artists: list[Collection | Line2D] = [*ax.collections, *ax.lines]
    for artist in sorted(artists, key=lambda artist: artist.get_zorder()):
        if isinstance(artist, Line2D):
            yield from _line(ax, artist, pens)
        elif paths := list(_collection(ax, artist, pens)):
            yield from (CLIPPED, *paths, r"\end{scope}")
    yield r"\end{axis}"
    if ax.patches or ax.images:
        warnings.warn("patches and images that were added to the figure are not in its .tex", stacklevel=5)


def _axis_options(name: str, ax: Axes, axis: Axis, pens: Pens) -> Iterator[str]:
    start, end = axis.get_view_interval()
    low, high = sorted((start, end))
    mode = "log" if axis.get_scale() == "log" else "normal"
    yield f"{name}mode={mode}, {name}min={low:.9g}, {name}max={high:.9g}" + f", {name} dir=reverse" * int(
        start > end
    )

    slack = 1e-9 * (low if mode == "log" else high - low)
    major, minor = (
        {
            place: tick
            for place, tick in zip(places, ticks, strict=False)
            if low - slack <= place <= high + slack
        }
        for places, ticks in (
            (axis.get_majorticklocs(), axis.get_major_ticks()),
            (axis.get_minorticklocs(), axis.get_minor_ticks()),
        )
    )
    if not major:
        yield rf"{name}tick=\empty"
    for prefix, kind, ticks in (("", "major", major), ("minor ", "minor", minor)):
        if ticks:
            tick = next(iter(ticks.values()))
            yield f"{prefix}{name}tick={{{','.join(f'{place + 0:.9g}' for place in ticks)}}}"
            yield f"{kind} tick length={tick.tick1line.get_markersize():.3g}bp"
            if tick.gridline.get_visible():
                stroke = pens.stroke(tick.gridline.get_color(), tick.gridline.get_linewidth())
                yield f"{name}{kind}grids, {kind} {name} grid style={{{stroke}}}"
    if major:
        first: Any = next(iter(major.values()))
        side = {"x": ("bottom", "top"), "y": ("left", "right")}[name][first.label2.get_visible()]
        inward = first.get_tick_padding() == 0
        yield f"{name}tick pos={side}, {name}tick align={'inside' if inward else 'outside'}"
        yield f"{name} tick style=black"
        numbers = "/pgf/number format/.cd, fixed, precision=9, 1000 sep={}"
        yield f"{name}ticklabel style={{{font(first.label1)}, inner sep={first.get_pad():.3g}bp, {numbers}}}"
        if isinstance(axis.get_major_formatter(), FixedFormatter | FuncFormatter | StrMethodFormatter):
            labels = (f"{{{tex_text(tick.label1.get_text())}}}" for tick in major.values())
            yield f"{name}ticklabels={{{','.join(labels)}}}"
    if axis.label.get_text():
        x, y = ax.transAxes.inverted().transform(axis.label.get_window_extent().get_points().mean(axis=0))
        place = f"at={{(axis description cs:{x:.4f},{y:.4f})}}, anchor=center"
        place += f", rotate={axis.label.get_rotation():g}"
        yield f"every axis {name} label/.style={{{place}, {font(axis.label)}}}"
        yield f"{name}label={{{tex_text(axis.label.get_text())}}}"


def _line(ax: Axes, line: Line2D, pens: Pens) -> Iterator[str]:
    points = np.array(line.get_xydata(), float)
    if line.get_transform() != ax.transData:
        points = (line.get_transform() - ax.transData).transform(points)
    shares = (ax.transData + ax.transAxes.inverted()).transform(points)
    points[~(np.abs(shares) < FAR).all(axis=1)] = np.nan
    if np.isfinite(points).any():
        label = str(line.get_label())
        if not label.startswith("_child"):
            yield f"% {ascii(label)[1:-1].replace('^^', '^ ^')}"
        last_only = f", mark indices={{{len(points)}}}" * (line.get_markevery() == [-1])
        yield rf"\addplot[{pens.style(line)}{last_only}] coordinates {{{_coordinates(points)}}};"


def _collection(ax: Axes, collection: Collection, pens: Pens) -> Iterator[str]:
    if isinstance(collection, QuadMesh):
        corners = np.asarray(collection.get_coordinates())
        faces = np.reshape(collection.get_facecolor(), (*np.subtract(corners.shape[:2], 1), 4))
        for row, column in np.argwhere(faces[..., 3] > 0):
            colour, ends = pens.colour(faces[row, column]), corners[[row, row + 1], [column, column + 1]]
            yield rf"\filldraw[{colour}, line width=0.1bp] {_path(ax, ends, ' rectangle ')};"
    elif isinstance(collection, LineCollection):
        bars = [_path(ax, stroke) for stroke in strokes_of(collection)]
        if bars:
            yield rf"\draw[{_stroke(collection, pens)}] {' '.join(bars)};"
    elif isinstance(collection, ContourSet):
        pieces = " ".join(
            _path(ax, piece) for level in collection.allsegs for piece in level if len(piece) > 1
        )
        halo = pens.stroke("white", 2.2 * np.ravel(collection.get_linewidth())[0])
        yield rf"\draw[{_stroke(collection, pens)}, line join=round, preaction={{draw, {halo}}}] {pieces};"
    elif isinstance(collection, PolyCollection):
        hatch = collection.get_hatch()
        paint = (
            pens.hatch(hatch, collection.get_edgecolor()[0])
            if hatch
            else pens.fill(collection.get_facecolor()[0])
        )
        for path in collection.get_paths():
            yield rf"\path[{paint}] {_path(ax, path.vertices)} -- cycle;"
    else:
        warnings.warn(f"a {type(collection).__name__} in the figure is not in its .tex", stacklevel=6)


def _stroke(collection: Collection, pens: Pens) -> str:
    return pens.stroke(collection.get_edgecolor()[0], np.ravel(collection.get_linewidth())[0])


def _path(ax: Axes, points: ArrayLike, joint: str = " -- ") -> str:
    """What lies far off, as 0 does on a log scale, is moved to where TeX can reach it."""
    reach = (ax.transAxes + ax.transData.inverted()).transform([(-1, -1), (2, 2)])
    near = np.clip(np.asarray(points), reach.min(axis=0), reach.max(axis=0))
    return _rows([f"(axis cs:{x:.7g},{y:.7g})" for x, y in near], joint)


def _coordinates(points: np.ndarray) -> str:
    return _rows([f"({x:.7g},{y:.7g})" for x, y in points], " ")


def _rows(items: list[str], joint: str) -> str:
    """Lines stay short, since TeX reads only so much at once."""
    return f"{joint.rstrip()}\n  ".join(
        joint.join(items[first : first + 4]) for first in range(0, len(items), 4)
    )

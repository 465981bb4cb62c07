"""The whole file: it compiles by itself, and a document can take it with \\input."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from eccsim.analysis.figures.tex.panel import font, panel_source
from eccsim.analysis.figures.tex.pens import Pens
from eccsim.analysis.figures.tex.words import tex_text

FILE = r"""% Compile this file by itself, or \input it in a document whose preamble has
%   \usepackage{pgfplots}
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\eccsimend{}%
\else
  \documentclass{article}
  \usepackage[paperwidth=<width>bp, paperheight=<height>bp, margin=0pt]{geometry}
  \usepackage{pgfplots}
  \pagestyle{empty}\setlength{\parindent}{0pt}\setlength{\topskip}{0pt}
  \def\eccsimend{\end{document}}
  \begin{document}%
\fi
<libraries>\begin{tikzpicture}
\pgfplotsset{compat=1.16}
% A text shrinks if the document's font would make it wider than its room.
\def\eccsimfit#1#2{\sbox0{#2}\ifdim\wd0>#1\resizebox{#1}{!}{\usebox0}\else\usebox0\fi}
<body>
\pgfresetboundingbox
\useasboundingbox (0,0) rectangle (<width>bp,<height>bp);
\end{tikzpicture}%
\eccsimend
"""
HATCHING = "\\usetikzlibrary{patterns}%\n"
SLACK = 1.04
MEASURING_DPI = 288
"""At a screen's resolution, letters are fitted to the pixels and texts come out too wide."""


def tex_of(figure: Figure) -> str:
    """With the figure's size and layout, in the fonts of the document."""
    usual, figure.dpi = figure.dpi, MEASURING_DPI
    try:
        return _source(figure)
    finally:
        figure.dpi = usual


def _source(figure: Figure) -> str:
    figure.draw_without_rendering()
    pens = Pens()
    body: list[str] = []
    for ax in figure.axes:
        body += panel_source(ax, pens)
        body += [_node(text, pens) for text in (ax.title, *ax.texts) if text.get_text()]
    for legend in filter(None, (*figure.legends, *(ax.get_legend() for ax in figure.axes))):
        body += _legend(legend, pens)
    body += [_node(text, pens) for text in figure.texts if text.get_text()]
    width, height = figure.get_size_inches() * 72
    source = FILE.replace("<width>", f"{width:.2f}").replace("<height>", f"{height:.2f}")
    source = source.replace("<libraries>", HATCHING * any("pattern color=" in line for line in body))
    return source.replace("<body>", "\n".join([*pens.definitions(), *body]))


def _legend(legend: Legend, pens: Pens) -> Iterator[str]:
    yield "% The legend"
    if legend.get_frame_on():
        yield rf"\fill[white] {_places(legend, legend.get_window_extent().get_points(), ' rectangle ')};"
    if legend.get_title().get_text():
        yield _node(legend.get_title(), pens, flush_left=True)
    for handle, text in zip(legend.legend_handles, legend.get_texts(), strict=True):
        if isinstance(handle, Line2D):
            places = _places(legend, handle.get_transform().transform(handle.get_xydata()), " ")
            yield rf"\draw[{pens.style(handle)}] plot[mark indices={{2}}] coordinates {{{places}}};"
        elif isinstance(handle, Patch):
            box = _places(legend, handle.get_window_extent().get_points(), " rectangle ")
            yield rf"\path[{pens.fill(handle.get_facecolor())}] {box};"
            if hatch := handle.get_hatch():
                yield rf"\path[{pens.hatch(hatch, handle.get_edgecolor())}] {box};"
        yield _node(text, pens, flush_left=True)


def _node(text: Text, pens: Pens, flush_left: bool = False) -> str:
    box = text.get_window_extent()
    x, y = box.get_points().mean(axis=0)
    options = [font(text), "anchor=west" if flush_left else "anchor=center", "inner sep=0pt"]
    if backing := text.get_bbox_patch():
        options += [pens.fill(backing.get_facecolor()), "text opacity=1, inner sep=1bp"]
    words = tex_text(text.get_text(), "l" if flush_left else "c")
    room = (SLACK if flush_left else 1.2) * box.width * 72 / text.figure.dpi + 2
    place = _places(text, np.array([(box.x0 if flush_left else x, y)]), "")
    return rf"\node[{', '.join(options)}] at {place} {{\eccsimfit{{{room:.1f}bp}}{{\strut {words}}}}};"


def _places(artist: Legend | Text, pixels: np.ndarray, joint: str) -> str:
    return joint.join(f"({x:.2f}bp,{y:.2f}bp)" for x, y in pixels * 72 / artist.figure.dpi)

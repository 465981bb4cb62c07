"""The figure itself, and its file."""

import io
import os
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from eccsim.errors import InputError

FORMATS = (".png", ".svg", ".pdf", ".tex")
DOTS_PER_INCH = 150
PRINT_DOTS_PER_INCH = 600
TRUE_TYPE = 42
"""Matplotlib's usual fonts are Type 3, which many publishers refuse."""


class OwnFigure(Figure):
    """A figure that eccsim made, and so may lay out."""

    exact = False
    """Whether it must keep its size."""

    def savefig(self, fname: Any, **options: Any) -> None:
        """As Matplotlib's, but with TrueType fonts, and with pgfplots for the format "tex"."""
        named = isinstance(fname, str | os.PathLike)
        if (options.get("format") or (Path(fname).suffix[1:] if named else "")).lower() == "tex":
            from eccsim.analysis.figures.tex.picture import tex_of

            source = tex_of(self)
            write = Path(fname).write_bytes if named else fname.write
            write(source if isinstance(fname, io.TextIOBase) else source.encode())  # type: ignore[arg-type]
            return
        settings: Any = {"pdf.fonttype": TRUE_TYPE, "ps.fonttype": TRUE_TYPE}
        with matplotlib.rc_context(settings | ({"savefig.bbox": "standard"} if self.exact else {})):
            super().savefig(fname, **options)

    def _repr_png_(self) -> bytes:
        """A notebook shows a plain Figure only after pyplot has been loaded."""
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def new_figure(width: float, height: float, exact: bool) -> OwnFigure:
    pad = 0.03 if exact else 0.07
    figure = OwnFigure(figsize=(width, height), layout=ConstrainedLayoutEngine(w_pad=pad, h_pad=pad))
    figure.exact = exact
    FigureCanvasAgg(figure)
    return figure


def check_figure_path(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in FORMATS:
        raise InputError(f"{path}: the name of a figure must end in {', '.join(FORMATS)}")
    if Path(path).is_dir():
        raise InputError(f"{path}: this is a folder; name a file")


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> None:
    """The figure is drawn before its file is opened, so a failure to draw leaves an older file whole."""
    check_figure_path(path)
    image = io.BytesIO()
    small = getattr(figure, "exact", False) and figure.get_size_inches().prod() < 40
    dots = PRINT_DOTS_PER_INCH if small else DOTS_PER_INCH
    figure.savefig(image, format=Path(path).suffix.lower()[1:], dpi=dots)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(image.getvalue())

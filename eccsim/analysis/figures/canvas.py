"""The figure itself: its size, its texts and its file."""

import io
import os
import textwrap
from pathlib import Path

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from eccsim.errors import InputError

FORMATS = (".png", ".svg", ".pdf")
DOTS_PER_INCH = 150
LONGEST_LABEL = 160

AXIS_TITLES = {"ebn0_db": "$E_b/N_0$ (dB)", "esn0_db": "$E_s/N_0$ (dB)"}
PROBABILITY_TITLES = {"bsc": "Crossover probability $p$", "bec": "Erasure probability $p$"}
METRIC_TITLES = {"ber": "Bit error rate", "fer": "Frame error rate"}


class NotebookFigure(Figure):
    """A notebook shows a plain Figure only after pyplot has been loaded."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def new_figure(width: float, height: float) -> Figure:
    figure = NotebookFigure(figsize=(width, height), layout=ConstrainedLayoutEngine(w_pad=0.07, h_pad=0.07))
    FigureCanvasAgg(figure)
    return figure


def axis_title(axis: str, channel: str) -> str:
    return AXIS_TITLES.get(axis) or PROBABILITY_TITLES[channel]


def plain(text: str, width: int = 48) -> str:
    """A user's text, wrapped, in a form that Matplotlib draws letter for letter."""
    text = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
    if len(text) > LONGEST_LABEL:
        text = f"{text[: LONGEST_LABEL // 2]}…{text[-LONGEST_LABEL // 2 :]}"
    # A grid's label has no spaces, so a tab stands in for one after each comma and bracket.
    breakable = text.replace(",", ",\t").replace("(", "(\t").replace("\t ", " ")
    lines = textwrap.wrap(
        breakable, width, expand_tabs=False, replace_whitespace=False, break_on_hyphens=False
    )
    return "\n".join(lines).replace("\t", "").replace("$", r"\$")


def check_figure_path(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in FORMATS:
        raise InputError(f"{path}: the name of a figure must end in {', '.join(FORMATS)}")
    if Path(path).is_dir():
        raise InputError(f"{path}: this is a folder; name a file")


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> None:
    """The figure is drawn before its file is opened, so a failure to draw leaves an older file whole."""
    check_figure_path(path)
    image = io.BytesIO()
    figure.savefig(image, format=Path(path).suffix.lower()[1:], dpi=DOTS_PER_INCH)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(image.getvalue())

"""Where the legend stands. Unless it is told to, it hides no curve.

A figure that may grow has it outside the panels. One of a fixed size has it in an empty part of a panel,
whose rates may run further down to make one; failing that, the panels shrink.
"""

import math
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.transforms import ScaledTranslation

from eccsim.analysis.figures.entries import MOST_CURVES, Entries, Handles
from eccsim.analysis.figures.free_space import free_corner, hides_something
from eccsim.analysis.figures.look import CORNERS
from eccsim.analysis.figures.panels import Panels
from eccsim.analysis.figures.texts import points

COLUMN_LINES = 26
STYLE: dict[str, Any] = {"handlelength": 3.2, "alignment": "left", "columnspacing": 1.2, "frameon": False}
TIGHT = STYLE | {"handlelength": 2.8, "handletextpad": 0.5, "labelspacing": 0.22, "borderpad": 0.3}
FRAMED = TIGHT | {"frameon": True, "framealpha": 1, "edgecolor": "none", "fancybox": False}
SMALLEST_FONT = 5.5
STRETCHES = (0, 0.15, 0.3, 0.5)
"""How much may be added below a panel's range, as shares of it."""
MARGIN = 4
"""Points that stay free around a legend in a panel."""
LARGEST_SHARE = 0.45
"""Of a fixed figure's width or height."""


def place_legend(
    panels: Panels, entries: Entries, usual: str, ax: Axes | None = None, inside: bool = True
) -> None:
    """`usual` is its side of a figure that may grow. On a user's figure it belongs to `ax`."""
    place, hosts = panels.look.legend, [ax] if ax else panels.axes
    if place == "none" or not entries.listed():
        return
    if hosts[0].get_legend():
        hosts[0].get_legend().remove()  # type: ignore[union-attr]
    if place in CORNERS:
        legend = _made(hosts[0], entries.listed(), entries.title, FRAMED | {"loc": place})
        legend.set_in_layout(False)
        _lay_out(panels.figure)
        if inside and hides_something(hosts[0], legend.get_window_extent()):
            warnings.warn(f'the legend hides a curve at "{place}"; choose the place "auto"', stacklevel=4)
        return
    if (
        inside
        and (place == "inside" or (place == "auto" and panels.exact))
        and _within(panels, hosts, entries)
    ):
        return
    if not panels.exact:
        _growing(panels.figure, entries, place if place in ("right", "below") else usual)
    else:
        _shrinking(panels, hosts[0], entries, [place] if place in ("right", "below") else ["below", "right"])


def _within(panels: Panels, hosts: list[Axes], entries: Entries) -> bool:
    _lay_out(panels.figure)
    handles, full = entries.listed(), points(matplotlib.rcParams["legend.fontsize"])
    margin = MARGIN * panels.figure.dpi / 72
    for font in _fonts(full)[:2]:
        styles = [FRAMED | {"fontsize": font, "ncols": columns, "borderaxespad": 0} for columns in (1, 2)]
        sizes = [_size(hosts[0], handles, entries.title, style) + 2 * margin for style in styles]
        for stretch in STRETCHES[:1] if panels.look.ylim[0] is not None else STRETCHES:
            for ax in hosts:
                bottom, top = ax.get_ylim()
                ax.set_ylim(_stretched(ax, stretch), top)
                for style, size in zip(styles, sizes, strict=True):
                    if corner := free_corner(ax, size / ax.bbox.size):
                        centre = corner + size / ax.bbox.size / 2
                        place = {"loc": "center", "bbox_to_anchor": tuple(centre)}
                        _made(ax, handles, entries.title, style | place).set_in_layout(False)
                        return True
                ax.set_ylim(bottom, top)
    return False


def _stretched(ax: Axes, share: float) -> float:
    scale = ax.yaxis.get_transform()
    bottom, top = scale.transform(np.array(ax.get_ylim()))
    return float(scale.inverted().transform(np.array([bottom - share * (top - bottom)]))[0])


def _growing(figure: Figure, entries: Entries, side: str) -> None:
    handles, (width, height) = entries.listed(), figure.get_size_inches()
    if side == "right":
        columns = min(math.ceil(sum(label.count("\n") + 1 for label in handles) / COLUMN_LINES), 3)
        style = STYLE | {
            "loc": f"outside right {'center' if figure.get_suptitle() else 'upper'}",
            "ncols": columns,
        }
    else:
        style = _widest(
            figure, handles, entries.title, STYLE | {"loc": "outside lower center"}, figure.bbox.width
        )
    legend = _made(figure, handles, entries.title, style)
    across, down = np.array(legend.get_window_extent().size) / figure.dpi
    if side == "right":
        growth = max(1, (down + 0.3 + 0.6 * bool(figure.get_suptitle())) / height)
        figure.set_size_inches(width * growth + across + 0.1, height * growth)
    else:
        figure.set_size_inches(max(width, across + 0.2), height + down + 0.1)


def _shrinking(panels: Panels, ax: Axes, entries: Entries, sides: list[str]) -> None:
    """The font shrinks until the legend fits, and then its list is cut short."""
    owner = panels.figure if panels.own else ax
    room = np.array((panels.figure.bbox if panels.own else ax.get_tightbbox() or ax.bbox).size)
    fonts, count = _fonts(points(matplotlib.rcParams["legend.fontsize"])), len(entries.curves)
    most = min(count, MOST_CURVES)
    attempts = [(font, most) for font in fonts] + [(fonts[-1], int(most * 0.75**n)) for n in range(1, 15)]
    for font, listed in dict.fromkeys(attempts):
        for side in sides:
            handles, style = entries.listed(listed), TIGHT | {"fontsize": font, "borderaxespad": 0.1}
            if side == "below":
                style = _widest(owner, handles, entries.title, style, room[0])
            size = _size(owner, handles, entries.title, style)
            fits = (size <= room * ((1, LARGEST_SHARE) if side == "below" else (LARGEST_SHARE, 1))).all()
            if fits or (listed == 0 and side == sides[-1]):
                _made(owner, handles, entries.title, style | _outside(panels, ax, side, size))
                if listed < most or not fits:
                    warnings.warn(
                        f"the legend has room for only {listed} of {count:,} curves; give a larger size,"
                        " select fewer curves, or give them shorter names",
                        stacklevel=5,
                    )
                return


def _outside(panels: Panels, ax: Axes, side: str, size: np.ndarray) -> dict[str, Any]:
    """Where no layout engine makes room for it, a user's axes give up some of theirs."""
    figure = panels.figure
    if panels.own:
        return {"loc": "outside lower center" if side == "below" else "outside right center"}
    drop = ax.bbox.y0 - (ax.get_tightbbox() or ax.bbox).y0
    if figure.get_layout_engine() is None:
        (x, y, width, height), (across, down) = ax.get_position().bounds, size / ax.figure.bbox.size
        ax.set_position(
            (x, y + down, width, height - down) if side == "below" else (x, y, width - across, height)
        )
    if side == "right":
        return {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
    lowered = ax.transAxes + ScaledTranslation(0, -drop / figure.dpi, figure.dpi_scale_trans)
    return {"loc": "upper right", "bbox_to_anchor": (1, 0), "bbox_transform": lowered}


def _widest(
    owner: Figure | Axes, handles: Handles, title: str | None, style: dict[str, Any], width: float
) -> dict[str, Any]:
    """With as many columns as fit."""
    fitting = style | {"ncols": 1}
    for columns in range(2, min(len(handles), 6) + 1):
        if _size(owner, handles, title, style | {"ncols": columns})[0] > 0.97 * width:
            break
        fitting = style | {"ncols": columns}
    return fitting


def _fonts(full: float) -> list[float]:
    return list(dict.fromkeys(max(full * share, min(full, SMALLEST_FONT)) for share in (1, 0.85, 0.72)))


def _lay_out(figure: Figure) -> None:
    if engine := figure.get_layout_engine():
        engine.execute(figure)


def _size(owner: Figure | Axes, handles: Handles, title: str | None, style: dict[str, Any]) -> np.ndarray:
    """In pixels."""
    legend = _made(owner, handles, title, style | {"loc": "center"})
    size = np.array(legend.get_window_extent().size)
    legend.remove()
    return size


def _made(owner: Figure | Axes, handles: Handles, title: str | None, style: dict[str, Any]) -> Legend:
    """The texts are set afterwards, because Matplotlib drops an entry whose label starts with "_"."""
    font = style.get("fontsize", matplotlib.rcParams["legend.fontsize"])
    legend = owner.legend(
        list(handles.values()), ["entry"] * len(handles), title=title, title_fontsize=font, **style
    )
    for text, label in zip(legend.get_texts(), handles, strict=True):
        text.set_text(label)
    return legend

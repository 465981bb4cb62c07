"""Figures for papers: their size, fonts, styles and legend."""

import io
import re

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

from eccsim import InputError, plot
from eccsim.analysis.figures.canvas import save_figure
from eccsim.analysis.figures.look import size_of
from tests.analysis.datasets import from_counts, tunings, waterfalls
from tests.analysis.figures.test_plot import curves, legend


def the_legend(figure):
    (found,) = filter(None, [*figure.legends, *(ax.get_legend() for ax in figure.axes)])
    return found


def hidden(figure):
    """The lines that pass under the legend."""
    figure.draw_without_rendering()
    box = the_legend(figure).get_window_extent()
    return [
        line
        for ax in figure.axes
        for line in ax.lines
        if box.overlaps(ax.bbox)
        and line.get_transform().transform_path(line.get_path()).intersects_bbox(box, filled=False)
    ]


def without_colour(line):
    return str(line._dash_pattern), line.get_marker(), line.get_fillstyle()


def test_a_pdf_has_its_size_and_embedded_truetype_fonts(tmp_path):
    with matplotlib.rc_context({"savefig.bbox": "tight"}):
        figure = plot(waterfalls("ab"), size="3.5x2.6")
        for name in "a.pdf", "a.png":
            save_figure(figure, tmp_path / name)
    pdf = (tmp_path / "a.pdf").read_bytes()
    assert [float(side) for side in re.search(rb"/MediaBox \[(.*?)\]", pdf)[1].split()] == [0, 0, 252, 187.2]
    assert b"/Type3" not in pdf
    assert b"/FontFile2" in pdf
    assert imread(tmp_path / "a.png").shape[:2] == (1560, 2100)


@pytest.mark.parametrize("size", ["3.5x2", "3.5 × 2 in", "8.89x5.08cm", "88.9mm x 2in", "3,5x2", (3.5, 2)])
def test_sizes(size):
    assert size_of(size) == pytest.approx((3.5, 2))


def test_two_panels_fit_a_page():
    assert plot(waterfalls("ab"), metric="both").get_figwidth() <= 7.16


@pytest.mark.parametrize("dataset", [waterfalls("ab"), tunings()], ids=["2", "20"])
def test_in_a_column_the_legend_is_whole_and_hides_no_curve(dataset):
    figure = plot(dataset, size=(3.5, 2.6))
    assert not hidden(figure)
    box = the_legend(figure).get_window_extent()
    assert figure.bbox.contains(*box.min)
    assert figure.bbox.contains(*box.max)
    assert figure.get_size_inches().tolist() == [3.5, 2.6]


def test_a_legend_that_was_put_over_a_curve_gets_a_warning():
    with pytest.warns(UserWarning, match="hides a curve"):
        assert hidden(plot(waterfalls("ab"), size=(3.5, 2.6), legend="upper-left"))


def test_a_users_axes_keep_their_settings_and_their_points_in_view():
    with matplotlib.rc_context({"font.size": 7, "lines.markersize": 2}):
        figure = Figure((3.5, 2.8))
        ax = figure.add_subplot()
        plot(waterfalls("abcd"), ax=ax)
        assert not hidden(figure)
    assert {line.get_markersize() for line in curves(ax)} == {2}
    assert max(text.get_fontsize() for text in (ax.xaxis.label, *ax.get_legend().get_texts())) == 7


def test_in_a_grid_one_parameter_picks_the_colour_and_the_other_the_dashes():
    figure = plot(tunings(), uncoded=False)
    lines = np.reshape(curves(figure.axes[0]), (4, 5))
    colours = [line.get_color() for line in lines[0]]
    assert [[line.get_color() for line in row] for row in lines] == [colours] * 4
    assert [len({without_colour(line)[0] for line in row}) for row in lines] == [1] * 4
    assert legend(figure) == [
        *(f"scale={scale}" for scale in (0.6, 0.7, 0.8, 0.9, 1)),
        *(f"iterations={most}" for most in (2, 5, 10, 20)),
    ]
    key = the_legend(figure)
    assert [handle.get_color() for handle in key.legend_handles[:5]] == colours
    assert [without_colour(handle)[0] for handle in key.legend_handles[5:]] == [
        without_colour(line)[0] for line in lines[:, 0]
    ]
    assert key.get_title().get_text() == "ldpc, min-sum"


def test_a_third_thing_picks_the_markers_fill():
    figure = plot(tunings(iterations=(2, 5), codes="ab"), uncoded=False)
    assert legend(figure)[5:] == ["iterations=2", "iterations=5", "a", "b"]
    fills = [handle.get_fillstyle() for handle in the_legend(figure).legend_handles[-2:]]
    assert [line.get_fillstyle() for line in curves(figure.axes[0])] == [fills[0]] * 10 + [fills[1]] * 10


def test_there_is_no_key_where_a_style_would_mean_two_things():
    assert len(legend(plot(waterfalls("ab", [f"d{n}" for n in range(6)], x=[-6]), uncoded=False))) == 8
    many = tunings(scales=np.arange(60, 95, 5) / 100, iterations=range(2, 8))
    assert len(legend(plot(many, uncoded=False))) == 42


@pytest.mark.parametrize(
    "dataset",
    [tunings(), tunings(codes="ab"), waterfalls("abcde", "wxyz"), waterfalls("abcdefghijklmnopqrst")],
    ids=["grid", "two grids", "codes by decoders", "codes"],
)
def test_curves_differ_without_their_colours(dataset):
    lines = curves(plot(dataset, legend=False).axes[0])
    assert len({without_colour(line) for line in lines}) == len(lines) >= 20


def test_few_frames_with_no_error_do_not_look_like_a_floor():
    figure = plot(from_counts([1000, 10**6, 100], [100, 100, 0], [1, 2, 3]), metric="fer", uncoded=False)
    (ax,) = figure.axes
    (mark,) = [line for line in ax.lines if line not in curves(ax)]
    assert mark.get_transform().transform(mark.get_xydata())[0, 1] == pytest.approx(ax.bbox.y0)
    assert legend(figure)[-1] == "no error seen"


def test_the_legend_explains_only_the_marks_in_view():
    dataset = from_counts(1000, [100, 10, 0], [1, 2, 3])
    assert legend(plot(dataset, uncoded=False, xlim=":2.5")) == ["c, d"]


def test_limits_title_and_mathematics():
    for math, title in (False, r"\$K=7\$"), (True, "$K=7$"):
        (ax,) = plot(waterfalls(), xlim="-1:4", ylim="1e-9:", title="$K=7$", math=math).axes
        assert (ax.get_xlim(), ax.get_ylim()[0], ax.get_title()) == ((-1, 4), 1e-9, title)


def test_a_style_lasts_only_for_its_figure(tmp_path):
    (tmp_path / "mine.mplstyle").write_text("lines.linewidth: 3\n")
    before = matplotlib.rcParams["lines.linewidth"]
    figure = plot(waterfalls("abc"), style=["grey", tmp_path / "mine.mplstyle"])
    assert {line.get_linewidth() for line in curves(figure.axes[0])} == {3}
    assert matplotlib.rcParams["lines.linewidth"] == before
    figure.savefig(image := io.BytesIO(), format="png")
    assert np.ptp(imread(io.BytesIO(image.getvalue()))[..., :3], axis=2).max() == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": "800x600"}, "1 to 50 inches"),
        ({"size": "wide"}, "3.5x2.6"),
        ({"size": "3x2", "ax": Figure().add_subplot()}, "figsize"),
        ({"xlim": "1"}, "two different numbers"),
        ({"xlim": (2, 2)}, "two different numbers"),
        ({"ylim": "0:1"}, "above 0"),
        ({"legend": "lower lft"}, "lower left"),
        ({"style": "papr"}, "paper"),
        ({"title": r"$\frac{1$", "math": True}, "not valid mathematics"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        plot(waterfalls(), **options)

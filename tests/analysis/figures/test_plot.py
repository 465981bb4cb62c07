import itertools
import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

from eccsim import InputError, plot, surface
from eccsim.analysis.figures.bars import strokes_of
from eccsim.analysis.figures.curves import CURVE, FLAGGED, UPPER_BOUND
from eccsim.analysis.figures.plot import save_figure
from tests.analysis.datasets import bpsk, from_counts, tracebacks, waterfalls, weighted


def curves(ax):
    return [line for line in ax.lines if (line.get_gid() or "").startswith(CURVE)]


def labelled(ax, label):
    (line,) = [line for line in ax.lines if line.get_label() == label]
    return line


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_a_curve_has_its_rates_and_its_intervals():
    dataset = waterfalls(x=[0, 1, 2])
    (ax,) = plot(dataset).axes
    point = dataset.squeeze()
    assert curves(ax)[0].get_xydata().tolist() == np.column_stack([[0, 1, 2], point["ber"]]).tolist()
    bars = np.array(strokes_of(ax.collections[0]))[:, :, 1]
    assert bars.tolist() == np.column_stack([point["ber_low"], point["ber_high"]]).tolist()
    assert ax.get_yscale() == "log"


@pytest.mark.parametrize(
    ("default", "metric", "titles"),
    [("fer", None, ["Frame"]), ("both", None, ["Bit", "Frame"]), ("both", "ber", ["Bit"])],
)
def test_the_panels_follow_the_sweep_file_unless_a_metric_is_given(default, metric, titles):
    figure = plot(waterfalls().assign_attrs(plot=default), metric=metric)
    assert [ax.get_ylabel() for ax in figure.axes] == [f"{title} error rate" for title in titles]


def test_no_error_is_drawn_as_an_upper_bound_off_the_line():
    figure = plot(from_counts(1000, [100, 0], [1, 2]), metric="fer")
    (ax,) = figure.axes
    (arrow,) = [line for line in ax.lines if line.get_marker() == UPPER_BOUND["marker"]]
    assert arrow.get_xydata().tolist() == [[2, pytest.approx(3.682e-3, rel=1e-4)]]
    assert curves(ax)[0].get_xdata().tolist() == [1]
    assert ax.get_ylim()[0] < 3e-3
    assert "no error: 95% upper bound" in legend(figure)


def test_unfinished_points_are_hollow():
    dataset = from_counts(1000, 10, [1, 2, 3, 4])
    dataset["status"].values[0, 0, 1:3] = "partial", "capped"
    (hollow,) = [line for line in plot(dataset).axes[0].lines if line.get_markerfacecolor() == "white"]
    assert hollow.get_xdata().tolist() == [2, 3]


@pytest.mark.parametrize(
    ("axis", "channel", "label", "rate"),
    [
        ("ebn0_db", "awgn", "uncoded BPSK", bpsk),
        ("p", "bsc", "uncoded, $p$", abs),
        ("p", "bec", "uncoded, $p/2$", lambda p: p / 2),
    ],
)
def test_the_uncoded_curve_is_the_channels(axis, channel, label, rate):
    dataset = from_counts(1000, 10, [0.01, 0.3], axis=axis, channel=channel)
    x, y = labelled(plot(dataset).axes[0], label).get_data()
    assert y == pytest.approx(rate(x))
    assert x[0] <= 0.01 < 0.3 <= x[-1]
    assert label not in legend(plot(dataset, uncoded=False))


def test_colour_and_dashes_go_by_code_and_marker_by_decoder():
    lines = np.reshape(curves(plot(waterfalls("abc", "xy")).axes[0]), (3, 2))
    assert [len({line.get_color() for line in code}) for code in lines] == [1, 1, 1]
    assert len({line.get_color() for line in lines[:, 0]}) == 3
    assert lines[0, 0].get_linestyle() != lines[1, 0].get_linestyle()
    assert [[line.get_marker() for line in code] for code in lines] == [["o", "s"]] * 3


def test_a_weighted_store_continues_a_plain_one():
    figure = plot([waterfalls(), weighted()])
    (ax,) = figure.axes
    plain, sampled = curves(ax)
    assert (plain.get_color(), plain.get_marker()) == (sampled.get_color(), sampled.get_marker())
    assert plain.get_linestyle() != sampled.get_linestyle()
    assert sampled.get_ydata().tolist() == weighted()["ber"].values.ravel().tolist()
    assert ax.get_ylim()[0] < sampled.get_ydata()[-1] < 1e-30
    (ring,) = [line for line in ax.lines if line.get_markersize() == FLAGGED["markersize"]]
    assert ring.get_xdata().tolist() == [14]
    assert {"d (importance sampling)", "flagged as unreliable"} <= set(legend(figure))


def test_one_curve_in_two_stores_is_told_apart_by_their_names():
    figure = plot({"old": waterfalls(), "new": waterfalls()})
    assert legend(figure)[:2] == ["d (old)", "d (new)"]
    assert len({line.get_marker() for line in curves(figure.axes[0])}) == 2


@pytest.mark.parametrize(
    ("choose", "count"),
    [
        (lambda dataset: dataset.sel(code="a"), 6),
        (lambda dataset: dataset.isel(code=0, decoder=0, ebn0_db=0), 1),
        (lambda dataset: dataset.where(dataset["decoder_traceback"] == 16), 4),
        (lambda dataset: dataset[["ber"]].transpose(), 12),
        (lambda dataset: surface(dataset, "traceback").sel(traceback=[8, 32]), 8),
        (lambda dataset: dataset.isel(code=slice(0)), 0),
    ],
)
def test_any_selection_can_be_drawn(choose, count):
    lines = curves(plot(choose(tracebacks(codes="ab"))).axes[0])
    assert len({line.get_label() for line in lines}) == len(lines) == count


def test_two_calls_share_a_users_axes():
    figure, dataset = Figure(), waterfalls("ab").assign_attrs(plot="both")
    ax = figure.add_subplot()
    assert plot(dataset.sel(code="b"), ax=ax) is plot(dataset.sel(code="a"), ax=ax) is figure
    first, second = curves(ax)
    assert first.get_color() != second.get_color()
    assert ax.get_ylim()[0] < first.get_ydata().min()
    assert [text.get_text() for text in ax.get_legend().get_texts()][:3] == ["b, d", "a, d", "uncoded BPSK"]


def test_theory_on_request():
    spectrum = json.dumps({"distances": [2], "words": [1], "message_bits": [100]})
    dataset = waterfalls(["known", "unknown"], x=[2, 3]).assign_coords(code_spectrum=("code", [spectrum, ""]))
    with pytest.warns(UserWarning, match="no union bound for unknown"):
        (ax,) = plot(dataset, union_bound=True, capacity=True).axes
    (bound,) = [line for line in ax.lines if line.get_alpha()]
    assert bound.get_ydata() == pytest.approx(bpsk(bound.get_xdata()))
    assert (
        ax.get_xlim()[0]
        < labelled(ax, "capacity at rate 0.5").get_xdata()[0]
        == pytest.approx(0.187, abs=1e-3)
    )


def test_a_reference_is_laid_over_its_own_metric(tmp_path):
    (tmp_path / "_paper.csv").write_text("ebn0_db,fer\n1,0.1\n9,1e-12\n10,0\n")
    figure = plot(waterfalls(), metric="both", reference=tmp_path / "_paper.csv")
    assert labelled(figure.axes[1], "_paper").get_xydata().tolist() == [[1, 0.1], [9, 1e-12]]
    assert figure.axes[1].get_ylim()[0] < 1e-12 < figure.axes[0].get_ylim()[0]
    assert "_paper" in legend(figure)


def test_a_heat_map_has_the_rates_and_contours_at_decades():
    dataset = tracebacks(outputs=["best"], lengths=(32, 8, 16)).sel(ebn0_db=[0, 1, 2, 3])
    ax = plot(dataset, surface="traceback").axes[0]
    assert ax.collections[0].get_array().tolist() == dataset["ber"].values[0, [1, 2, 0]].tolist()
    assert [label.get_text() for label in ax.get_yticklabels()] == ["8", "16", "32"]
    assert ax.collections[1].levels.tolist() == [-5, -4, -3]


def test_convergence_follows_the_recorded_failures_to_the_present_estimate():
    dataset = from_counts(5000, 50, [3], bits=10, burst=2)
    dims = (*dataset["frames"].dims, "failure")
    dataset["failure_frame"] = dims, [[[[9, 39, 99]]]]
    dataset["failure_bit_errors"] = dims, [[[[1, 3, 5]]]]
    ber, fer = (labelled(ax, "3") for ax in plot(dataset, metric="both", convergence=True).axes)
    assert fer.get_xydata().tolist() == [[1, 1 / 10], [2, 2 / 40], [3, 3 / 100], [50, 0.01]]
    assert ber.get_ydata().tolist() == [1 / 100, 4 / 400, 9 / 1000, 0.002]


@pytest.mark.parametrize("options", [{}, {"surface": "traceback"}, {"convergence": True}])
def test_a_label_is_drawn_letter_for_letter(options, tmp_path):
    label = r"_$\x^$ <b>&\$"
    figure = plot(tracebacks([8, 16], ["best"], codes=[label, "\x1b"]).sel(ebn0_db=[0, 1]), **options)
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        save_figure(figure, tmp_path / "a.svg")
    drawn = " ".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    assert label in drawn
    assert r"\x1b" in drawn


@pytest.mark.parametrize("options", [{}, {"surface": "traceback"}, {"convergence": True}])
@pytest.mark.parametrize("count", [1, 6, pytest.param(30, marks=pytest.mark.slow)])
def test_nothing_overlaps_or_is_cut_off(count, options):
    codes = [f"convolutional(generators=133 171,message_bits={1000 + number})" for number in range(count)]
    figure = plot(tracebacks([8, 16] if "surface" in options else [8], ["best"], codes), **options)
    figure.draw_without_rendering()
    boxes = [part.get_tightbbox() for part in (*figure.axes, *figure.legends)]
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


@pytest.mark.parametrize(
    ("datasets", "options", "message"),
    [
        (weighted(), {"convergence": True}, "importance sampling"),
        ([waterfalls(), from_counts(9, 1, [0.1], axis="p")], {}, "one channel and one axis"),
        (waterfalls(), {"metric": "ser"}, '"ber", "fer" or "both"'),
        (waterfalls(), {"metric": "both", "ax": Figure().add_subplot()}, "2 panel"),
        (waterfalls(), {"surface": "traceback"}, "no parameter .* there are"),
        (tracebacks(), {"surface": "traceback", "capacity": True}, "figures of their own"),
        (waterfalls()["ber"], {}, "not a DataArray"),
        ("results/first.zarr", {}, "eccsim.open"),
    ],
)
def test_refusals(datasets, options, message):
    with pytest.raises(InputError, match=message):
        plot(datasets, **options)


def test_three_formats_and_a_notebooks_image_need_no_display(tmp_path):
    script = (
        "import sys, eccsim; from tests.analysis.datasets import waterfalls\n"
        "from eccsim.analysis.figures.plot import save_figure\n"
        "figure = eccsim.plot(waterfalls())\n"
        "for name in 'a.png', 'a.SVG', 'new/a.pdf': save_figure(figure, f'{sys.argv[1]}/{name}')\n"
        "assert figure._repr_png_().startswith(b'\\x89PNG') and 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run(
        [sys.executable, "-c", script, tmp_path],
        check=True,
        env=os.environ | {"MPLBACKEND": "TkAgg"},
        cwd=Path(__file__).parents[3],
    )
    starts = [(tmp_path / name).read_bytes()[:4] for name in ("a.png", "a.SVG", "new/a.pdf")]
    assert starts == [b"\x89PNG", b"<?xm", b"%PDF"]

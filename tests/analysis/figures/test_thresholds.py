import numpy as np
import pytest

from eccsim import InputError, plot, threshold
from eccsim.analysis.figures.bars import strokes_of
from tests.analysis.datasets import from_fers, needs, tunings
from tests.analysis.figures.test_plot import curves, labelled, legend


def lengths(labels=("ldpc(n=512)", "ldpc(n=128)", "ldpc(n=256)")):
    """They reach a FER of 1e-4 at 3, 5 and 4 dB."""
    x = np.arange(2.0, 7)
    dataset = from_fers([[10 ** (at - 4 - x)] for at in (3, 5, 4)], x, errors=1000, codes=labels)
    return dataset.assign_coords(code_n=("code", [512, 128, 256]), code_k=("code", [256, 64, 128]))


def test_one_line_for_each_value_of_the_other_parameter():
    dataset = tunings(scales=(0.9, 0.6, 0.7), iterations=(2, 20))
    figure = plot(dataset, threshold="fer=1e-3", against="scale")
    (ax,) = figure.axes
    for line, most in zip(curves(ax), (2, 20), strict=True):
        expected = [(scale, needs(scale, most) + 2) for scale in (0.6, 0.7, 0.9)]
        assert line.get_xydata() == pytest.approx(np.array(expected), abs=1e-4)
    found = threshold(dataset, fer=1e-3).isel(code=0, decoder=1)
    bar = strokes_of(ax.collections[0])[0][:, 1]
    assert bar.tolist() == [found["ebn0_db_low"], found["ebn0_db_high"]]
    assert legend(figure) == ["iterations=2", "iterations=20"]


@pytest.mark.parametrize(
    "labels", [("ldpc(n=512)", "ldpc(n=128)", "ldpc(n=256)"), ("long", "short", "middle")]
)
def test_codes_line_up_by_a_size_that_follows_from_their_parameters(labels):
    (ax,) = plot(lengths(labels), threshold={"fer": 1e-4}, against="code_k").axes
    (line,) = curves(ax)
    assert line.get_xydata() == pytest.approx(np.array([[64, 5], [128, 4], [256, 3]]))


def test_each_target_has_its_line():
    (ax,) = plot(lengths(), threshold=["fer=1e-4", "ber=4e-7"], against="n").axes
    assert [line.get_ydata()[0] for line in curves(ax)] == pytest.approx([5, 6])


def test_the_limits_follow_each_codes_size():
    (ax,) = plot(lengths(), threshold="fer=1e-4", against="k", capacity=True, finite_length=True).axes
    assert labelled(ax, "capacity").get_ydata() == pytest.approx([0.187] * 3, abs=1e-3)
    short, middle, long = labelled(ax, "normal approximation").get_ydata()
    assert 0.187 < long < middle < short == pytest.approx(2.93, abs=0.02)


def test_a_curve_that_misses_the_target_is_named():
    with pytest.warns(UserWarning, match=r"no threshold for ldpc\(n=128\), d: not reached"):
        (ax,) = plot(lengths(), threshold="fer=3e-6", against="k").axes
    assert curves(ax)[0].get_xdata().tolist() == [128, 256]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"threshold": "fer=1e-4"}, "go together"),
        ({"against": "k"}, "go together"),
        ({"threshold": "0.01", "against": "k"}, "write ber=RATE"),
        ({"threshold": "fer=2", "against": "k"}, "between 0 and 1"),
        ({"threshold": "fer=1e-4", "against": "size"}, "there are .*code_k"),
        ({"threshold": "fer=1e-12", "against": "k"}, "widen the sweep"),
        ({"threshold": "ber=4e-6", "against": "k", "finite_length": True}, "frame error rate"),
        ({"threshold": "fer=1e-4", "against": "k", "union_bound": True}, "without union_bound"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        plot(lengths(), **options)

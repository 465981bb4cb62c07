import numpy as np
import pytest

from eccsim import InputError, plot
from eccsim.analysis.figures.heat_maps import BEST, RIVAL
from eccsim.analysis.figures.sheets import Cells, best_cell
from tests.analysis.datasets import needs, tunings
from tests.analysis.figures.test_plot import labelled


def test_two_parameters_give_their_cells_and_the_best():
    scales, iterations = (0.6, 0.8, 0.81, 1), (2, 5, 20)
    dataset = tunings(scales[::-1], iterations)
    ax, scale = plot(dataset, surface=["scale", "iterations"], at=4, metric="fer").axes
    expected = [[10 ** (needs(one, most) - 5) for one in scales] for most in iterations]
    assert np.array(ax.collections[0].get_array()) == pytest.approx(np.array(expected), rel=1e-5)
    assert [label.get_text() for label in ax.get_xticklabels()] == ["0.6", "0.8", "0.81", "1"]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("scale", "iterations")
    assert scale.get_ylabel() == "Frame error rate at $E_b/N_0$ = 4 dB"
    assert labelled(ax, BEST).get_xydata().tolist() == [[1, 2]]
    assert labelled(ax, RIVAL).get_xydata().tolist() == [[2, 2]]


@pytest.mark.parametrize(("bound", "best"), [(0.3, 0), (1e-4, 1)])
def test_a_cell_with_no_error_wins_only_with_enough_frames(bound, best):
    rates = np.array([[[1e-3, 0, np.nan]], [[8e-4, 0, np.nan]], [[1.2e-3, bound, np.nan]]])
    assert best_cell(Cells(*rates, *np.zeros(rates.shape, bool))) == (0, best)


def test_a_title_does_not_break_after_a_bracket():
    figure = plot(tunings(codes=["ldpc(column_weight=3,n=1024,row_weight=6)"]), surface="scale")
    assert figure.axes[0].get_title().endswith("\nmin-sum(iterations=2)")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"surface": ["scale", "iterations"]}, "choose it with --at, among 2, 3, 4, 5, 6"),
        ({"surface": ["scale", "iterations"], "at": 2.5}, "no point has 2.5"),
        ({"surface": ["scale", "decoder_scale"], "at": 2}, "two different ones"),
        ({"surface": "scale", "at": 2}, "over two parameters"),
        ({"surface": "scale", "xlim": "1:2"}, "--where"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        plot(tunings(), **options)

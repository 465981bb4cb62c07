import numpy as np
import pytest

from eccsim.classic.reed_muller import FrameCount
from eccsim.classic.results import reed_muller_figure, reed_muller_row, viterbi_figure, viterbi_row
from eccsim.classic.viterbi import BitCount
from eccsim.plan.counts import Counts


def curves(figure):
    (ax,) = figure.axes
    return {line.get_label(): line.get_xydata().tolist() for line in ax.lines}


def test_one_curve_a_target_and_the_uncoded_line():
    points = [(6, 1, 5), (5, 1, 100), (6, 3, 300), (5, 3, 150)]
    rows = [reed_muller_row(FrameCount(x, wanted, frames, wanted, "done")) for x, wanted, frames in points]
    drawn = curves(reed_muller_figure(rows, "ml"))
    assert drawn["ml, 1 frame error"] == [[5, 0.01], [6, 0.2]]
    assert drawn["ml, 3 frame errors"] == [[5, 0.02], [6, 0.01]]
    assert "uncoded, frames of 6 bits" in drawn


def test_the_viterbi_figure():
    rows = [viterbi_row(BitCount(2.5, Counts(100, 10, 100_000, 80, 900), "done"))]
    drawn = curves(viterbi_figure(rows, "soft", 32, "best"))
    assert drawn["(2,1,6), soft, traceback 32, best"] == [[2.5, 8e-4]]
    assert "uncoded BPSK" in drawn


@pytest.mark.parametrize("counts", [Counts(1, 0, 1, 0, 0), Counts(1, 1, 1, 1, 1), Counts(2, 1, 1001, 9, 81)])
def test_the_shortest_runs_have_intervals(counts):
    row = viterbi_row(BitCount(0, counts, "done"))
    assert (np.diff([0, row["ber_low"], row["ber"], row["ber_high"], 1]) >= 0).all()

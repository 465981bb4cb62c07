"""A line of theory is drawn only for the channel, the modulation and the decisions that it holds for."""

import json

import numpy as np
import pytest

from eccsim import InputError, plot
from tests.analysis.datasets import from_counts, on_link, waterfalls, with_rate
from tests.analysis.figures.test_plot import curves, labelled, legend
from tests.analysis.test_theory import HAMMING


def hamming(*decoders, modulation="bpsk", **attrs):
    """Each decoder is its type and its input."""
    dataset = from_counts(1000, 10, [4, 6], decoders=[" ".join(decoder).strip() for decoder in decoders])
    kinds, inputs = np.array(decoders, object).T
    return on_link(dataset, modulation, 7, 4, **attrs).assign_coords(
        code_spectrum=json.dumps(HAMMING), decoder_type=("decoder", kinds), decoder_input=("decoder", inputs)
    )


def at(line, x):
    return np.exp(np.interp(x, line.get_xdata(), np.log(line.get_ydata())))


def test_each_modulation_has_its_uncoded_curve_over_either_ratio():
    for axis, x in ("ebn0_db", 10), ("esn0_db", 16.0206):
        links = [on_link(from_counts(1000, 10, [9, 17], axis=axis), name) for name in ("bpsk", "16qam")]
        (ax,) = plot(links).axes
        assert at(labelled(ax, "uncoded 16-QAM"), x) == pytest.approx(1.7542e-3, rel=1e-3)
        assert at(labelled(ax, "uncoded BPSK"), 10) == pytest.approx(3.872e-6, rel=1e-3)


def test_hard_and_soft_decoders_get_their_own_capacities():
    (ax,) = plot(on_link(hamming(("ml", "soft"), ("algebraic", ""))), capacity=True).axes
    soft, hard = (labelled(ax, f"capacity at rate 0.5{end}") for end in ("", ", hard decisions"))
    assert (soft.get_xdata()[0], hard.get_xdata()[0]) == pytest.approx((0.187, 1.772), abs=1e-3)
    assert [soft.get_color(), hard.get_color()] == [line.get_color() for line in curves(ax)]


def test_a_users_decoder_gets_both_kinds_with_their_names():
    names = legend(plot(hamming(("mine:Decoder", "")), union_bound=True))
    assert {"union bound, soft decisions", "union bound, hard decisions"} <= set(names)


def test_a_bounded_distance_decoder_has_no_union_bound():
    with pytest.warns(UserWarning, match="no union bound for c, algebraic: .* bounded-distance"):
        names = legend(plot(hamming(("ml", "soft"), ("algebraic", "")), union_bound=True))
    assert [name for name in names if "union" in name] == ["union bound"]


def test_one_gain_a_frame_has_an_outage_in_place_of_a_capacity():
    dataset = on_link(from_counts(1000, 10, [5, 20]), channel="rayleigh", channel_coherence="frame")
    (ax,) = plot(dataset, metric="fer", capacity=True).axes
    assert at(labelled(ax, "outage at rate 0.5"), 10.187) == pytest.approx(1 - np.exp(-0.1), rel=1e-3)
    (ax,) = plot(dataset.assign_attrs(channel_coherence=1), capacity=True).axes
    assert labelled(ax, "capacity at rate 0.5").get_xdata()[0] == pytest.approx(1.83, abs=0.005)


def test_the_normal_approximation_chooses_the_frame_error_rate_and_comes_into_view():
    (ax,) = plot(on_link(from_counts(1000, 10, [7, 8]), n=128, k=64), finite_length=True).axes
    line = labelled(ax, "normal approximation")
    assert ax.get_ylabel() == "Frame error rate"
    assert line.get_ydata().max() > 0.01
    assert at(line, 2.93) == pytest.approx(1e-4, rel=0.1)


def test_the_ml_bound_and_the_undetected_errors_are_the_stored_rates():
    dataset = with_rate(with_rate(waterfalls(x=[-3, -2]), "ml_fer", 0.5), "uer", 0.1)
    fer, uer = plot(dataset, metric=["fer", "uer"], ml_bound=True).axes
    rates = dataset["fer"].values.ravel()
    assert labelled(fer, "ML lower bound").get_ydata() == pytest.approx(rates / 2)
    assert uer.get_ylabel() == "Undetected error rate"
    assert [line.get_ydata().tolist() for line in uer.lines] == [pytest.approx(rates / 10)]


def test_an_ml_bound_that_is_missing_is_explained():
    with pytest.warns(UserWarning, match="no ML bound"):
        plot(with_rate(waterfalls(), "ml_fer", 0), ml_bound=True)
    dataset = with_rate(waterfalls(decoders="xy"), "ml_fer", 0.5)
    with pytest.warns(UserWarning, match="not counted for c, y$"):
        plot(dataset.assign(ml_fer=dataset["ml_fer"].where(dataset["decoder"] == "x")), ml_bound=True)


@pytest.mark.parametrize(
    ("dataset", "options", "reason"),
    [
        (hamming(("algebraic", "")), {"union_bound": True}, "bounded-distance"),
        (hamming(("ml", "soft"), modulation="16qam"), {"union_bound": True}, "holds for BPSK and QPSK"),
        (
            hamming(("ml", "soft"), modulation="qpsk", channel="rayleigh"),
            {"union_bound": True},
            "share a gain",
        ),
        (hamming(("ml", ""), channel="rayleigh", channel_coherence=2), {"union_bound": True}, "share a gain"),
        (hamming(("ml", ""), channel="rayleigh", channel_coherence="frame"), {"capacity": True}, "outage"),
        (waterfalls(), {"finite_length": True, "metric": "ber"}, "choose the metric fer"),
        (waterfalls(), {"ml_bound": True}, "not counted .* new store"),
        (waterfalls(), {"metric": "uer"}, "not counted .* new store"),
    ],
)
def test_refusals(dataset, options, reason):
    with pytest.raises(InputError, match=reason):
        plot(dataset, **options)

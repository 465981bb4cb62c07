import numpy as np
import pytest
from scipy import stats

from eccsim import InputError, surface, threshold
from tests.analysis.datasets import bpsk, from_counts, from_fers, tracebacks, weighted


def one(dataset, **target):
    return {name: values.item() for name, values in threshold(dataset, **target).data_vars.items()}


def test_interpolation_is_on_the_log_scale():
    found = one(from_fers([1e-2, 1e-4, 1e-6], [1, 2, 3]), fer=1e-3)
    assert found["ebn0_db"] == pytest.approx(1.5)
    assert 1.4 < found["ebn0_db_low"] < 1.46
    assert 1.54 < found["ebn0_db_high"] < 1.6
    assert found["note"] == ""


@pytest.mark.parametrize("x", [range(12), [9, 10], [2, 5, 8, 11], np.arange(0, 12, 0.25)])
@pytest.mark.parametrize("errors", [100, 10**7])
def test_the_interval_holds_bpsks_threshold_however_coarse_the_grid_and_tight_the_points(x, errors):
    found = one(from_fers(bpsk(x), x, errors, bits=1, burst=1), ber=1e-5)
    assert found["ebn0_db_low"] <= 9.5879 <= found["ebn0_db_high"]
    assert found["ebn0_db_high"] - found["ebn0_db_low"] < 0.5
    assert found["gain_db"] == pytest.approx(9.5879 - found["ebn0_db"], abs=1e-4)


def test_the_interval_covers_the_threshold_of_noisy_curves():
    x, curves = np.arange(7, 12.0), [str(number) for number in range(1000)]
    frames = 30 + np.random.default_rng(1).negative_binomial(30, bpsk(x), (1, 1000, x.size))
    found = threshold(from_counts(frames, 30, x, decoders=curves, bits=1, burst=1), ber=1e-5)
    assert ((found["ebn0_db_low"] <= 9.5879) & (found["ebn0_db_high"] >= 9.5879)).mean() >= 0.95


def test_the_gain_at_a_fer_is_over_uncoded_frames_of_the_same_message():
    x = np.arange(0, 8, 0.125)
    found = one(from_fers(1 - (1 - bpsk(x + 3)) ** 100, x, 10**6), fer=1e-2)
    assert found["gain_db"] == pytest.approx(3, abs=2e-3)


def test_the_gain_pays_for_the_rate_on_the_other_axes():
    per_symbol = one(from_fers([1e-4, 1e-6], [1, 3], axis="esn0_db", bits=1, burst=1), ber=1e-5)
    assert per_symbol["gain_db"] == pytest.approx(9.5879 - (2 + 3.0103), abs=1e-4)
    hard = one(from_fers([1e-6, 1e-4], [1e-3, 1e-1], axis="p", bits=1, burst=1), ber=1e-5)
    assert hard["gain_db"] == pytest.approx(
        20 * np.log10(stats.norm.isf(1e-5) / stats.norm.isf(1e-2)) - 3.0103
    )
    assert np.isnan(one(from_fers([1e-6, 1e-4], [1e-3, 1e-1], axis="p", channel="bec"), fer=1e-5)["gain_db"])


def test_a_power_law_in_p_is_interpolated_exactly():
    found = one(
        from_counts([100, 10**8, 10**6, 10**4], [0, 100, 100, 100], [0, 1e-3, 1e-2, 1e-1], axis="p"), fer=4e-6
    )
    assert found["p"] == pytest.approx(2e-3)
    assert found["p_low"] < found["p"] < found["p_high"]


@pytest.mark.parametrize(
    ("target", "note"),
    [
        (1e-5, "not reached: the lowest fer is 1.00e-04"),
        (0.5, "already below the target at the first point, 1"),
    ],
)
def test_nothing_is_extrapolated(target, note):
    found = one(from_fers([1e-2, 1e-4], [1, 2]), fer=target)
    assert found.pop("note") == note
    assert np.isnan(list(found.values())).all()


def test_a_bound_that_does_not_cross_the_target_is_unknown():
    found = one(from_fers([1e-2, 1e-4], [1, 2]), fer=1.1e-4)
    assert found["ebn0_db_low"] < found["ebn0_db"] < 2
    assert np.isnan(found["ebn0_db_high"])
    assert "runs past" in found["note"]


@pytest.mark.parametrize(("target", "value"), [(1e-2, 1), (1e-4, 2)])
def test_a_point_on_the_target_is_the_threshold(target, value):
    assert one(from_fers([1e-2, 1e-4], [1, 2]), fer=target)["ebn0_db"] == pytest.approx(value)


def test_a_point_without_errors_brackets_the_threshold_if_its_bound_is_below_the_target():
    dataset = from_counts([10**4, 10**6], [100, 0], [1, 2])
    found = one(dataset, fer=1e-4)
    assert np.isnan(found["ebn0_db"])
    assert (found["ebn0_db_low"], found["ebn0_db_high"]) == (1, 2)
    assert one(dataset, fer=1e-6)["note"].startswith("not reached")


def test_a_point_that_has_hardly_begun_does_not_move_the_threshold():
    found = one(from_counts([10**4, 10, 10**6], [100, 0, 100], [1, 1.2, 2]), fer=1e-3)
    assert found == one(from_counts([10**4, 10**6], 100, [1, 2]), fer=1e-3)


def test_a_curve_that_rises_again_gives_its_first_crossing_and_says_so():
    found = one(from_fers([1e-2, 1e-4, 1e-2, 1e-5], [1, 2, 3, 4]), fer=1e-3)
    assert found["ebn0_db"] == pytest.approx(1.5)
    assert "rises above the target again" in found["note"]


def test_weighted_rates_are_used_as_they_are_and_a_flag_is_reported():
    trusted, doubtful = one(weighted(), fer=1e-15), one(weighted(), fer=1e-30)
    assert 10 < trusted["ebn0_db"] < 12 < doubtful["ebn0_db"] < 14
    assert (trusted["note"], doubtful["note"]) == ("", "leans on a flagged point")


def test_any_selection_has_the_thresholds_of_the_whole():
    dataset, label = tracebacks(), "soft(output=fixed,traceback=16)"
    expected = threshold(dataset, ber=1e-4)["ebn0_db"].sel(decoder=label).item()
    assert one(dataset.sel(code="k7", decoder=label), ber=1e-4)["ebn0_db"] == expected
    assert (
        one(dataset.sel(decoder=[label]).isel(ebn0_db=slice(None, None, -1)), ber=1e-4)["ebn0_db"] == expected
    )
    along = threshold(surface(dataset, "traceback"), ber=1e-4)["ebn0_db"]
    assert along.sel(decoder="soft(output=fixed)", traceback=16).item() == expected
    assert np.isnan(one(dataset.sel(decoder=label, ebn0_db=1), ber=1e-4)["ebn0_db"])


@pytest.mark.parametrize(
    "target", [{}, {"ber": 0.1, "fer": 0.1}, {"ber": 0}, {"fer": 1}, {"ber": np.nan}, {"ber": "1e-5"}]
)
def test_a_bad_target_is_refused(target):
    with pytest.raises(InputError, match="target"):
        threshold(tracebacks(), **target)

import numpy as np
import pytest
import xarray as xr

from eccsim import InputError, lookup, surface, threshold
from tests.analysis.datasets import bpsk, from_counts, from_fers, tracebacks, waterfalls, weighted, with_rate

RATES = [metric + end for metric in ("ber", "fer", "uer") for end in ("", "_low", "_high")]


def test_a_simulated_value_gives_the_stored_numbers():
    dataset = with_rate(waterfalls("ab", "xy", x=[0, 0.3, 2, 9]), "uer", 0.1)
    found = lookup(dataset, ebn0_db=[0, 0.1 * 3, 2, 9])
    for name in RATES:
        assert found[name].values.tolist() == dataset[name].values.tolist()


def test_rates_are_interpolated_in_the_logarithm():
    assert lookup(from_fers([1e-1, 1e-3, 1e-7], [1, 2, 4]), ebn0_db=[1.5, 3.5])["fer"].values.ravel() == (
        pytest.approx([1e-2, 1e-6])
    )
    cubes = from_fers([1e-6, 1e-3], [0.01, 0.1], axis="p")
    assert lookup(cubes, p=0.05)["fer"].item() == pytest.approx(0.05**3)


def test_it_is_the_inverse_of_threshold():
    dataset = waterfalls("ab", "xy", x=range(-4, 7))
    found = lookup(dataset, ebn0_db=threshold(dataset, fer=3e-3)["ebn0_db"].values.ravel())
    assert np.diag(found["fer"].values.reshape(4, 4)) == pytest.approx(3e-3)


@pytest.mark.parametrize("step", [0.5, 2])
def test_the_interval_holds_a_bent_curve_that_the_straight_line_misses(step):
    points, between = np.arange(0, 10.1, step), np.arange(0, 10, 0.07)
    found = lookup(from_fers(bpsk(points), points, errors=10**6), ebn0_db=between).squeeze()
    assert (abs(found["fer"] / bpsk(between) - 1) > 0.01).any()
    assert ((found["fer_low"] < bpsk(between)) & (bpsk(between) < found["fer_high"])).all()


def test_nothing_is_extrapolated():
    with pytest.warns(UserWarning, match="3 of the values lie outside"):
        found = lookup(from_fers([0.1, 0.01], [1, 2]), ebn0_db=[0.999, 1.5, 2.001, np.inf]).squeeze()
    for name in RATES[:6]:
        assert found[name].isnull().values.tolist() == [True, False, True, True]
    assert found["note"].values.tolist()[:2] == ["outside the simulated range, 1 to 2", ""]


def test_next_to_a_point_with_no_error_there_are_only_bounds():
    dataset = from_counts(1000, [100, 10, 0], [1, 2, 3])
    found, stored = lookup(dataset, ebn0_db=2.5).squeeze(), dataset.squeeze()
    assert np.isnan(found["fer"])
    assert (found["fer_low"], found["fer_high"]) == (0, stored["fer_high"][1])
    assert found["note"] == "no error to interpolate from"


def test_doubtful_neighbours_are_noted():
    assert lookup(weighted(), ebn0_db=[11, 13])["note"].values.ravel().tolist() == [
        "",
        "leans on a flagged point",
    ]
    dataset = from_counts(1000, 10, [1, 2, 3])
    dataset["status"].values[..., 2] = "capped"
    notes = lookup(dataset, ebn0_db=[2, 2.5])["note"].values.ravel().tolist()
    assert notes == ["", "leans on a point with fewer errors than planned"]


def test_a_skipped_point_is_not_part_of_the_range():
    dataset = from_fers([0.9, 0.1, 0.01], [0, 1, 2])
    dataset["status"].values[..., 0] = "skipped"
    with pytest.warns(UserWarning, match="outside"):
        assert np.isnan(lookup(dataset, ebn0_db=0.5)["fer"].item())


def test_the_values_dimensions_take_the_place_of_the_axis():
    dataset, values = surface(tracebacks(), "traceback"), np.array([[0.5, 1], [0.25, 0.5], [0, 0.1]])
    named = lookup(dataset, ebn0_db=xr.DataArray(values, dims=["user", "slot"]))["ber"]
    assert named.dims == ("code", "decoder", "traceback", "user", "slot")
    assert named.values.tolist() == lookup(dataset, ebn0_db=values)["ber"].values.tolist()
    one = lookup(tracebacks().sel(code="k7", decoder="soft(output=best,traceback=16)"), ebn0_db=0.25)
    assert one["ber"].item() == named.sel(decoder="soft(output=best)", traceback=16)[0, 1, 0]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"esn0_db": 1}, "axis is ebn0_db"),
        ({}, "no values"),
        ({"ebn0_db": [1, np.nan]}, "must be a number"),
        ({"ebn0_db": "high"}, "must be a number"),
        ({"ebn0_db": xr.DataArray([1], dims="code")}, "rename it"),
    ],
)
def test_refusals(values, message):
    with pytest.raises(InputError, match=message):
        lookup(waterfalls(), **values)

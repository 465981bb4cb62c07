"""A user's channel has any axis and no theory."""

import numpy as np
import pytest

import eccsim
from eccsim import InputError
from tests.analysis.datasets import from_fers


def own(axis="sigma", x=(1, 2, 3, 4), fers=(1e-4, 1e-3, 1e-2, 1e-1)):
    return from_fers(fers, x, axis=axis, channel="mine:Bursts").assign_attrs(axis=axis)


@pytest.mark.parametrize("axis", ["sigma", "ebn0_db"])
def test_the_rates_tell_which_way_the_channel_improves(axis):
    rising, falling = own(axis), own(axis, fers=(1e-1, 1e-2, 1e-3, 1e-4))
    for dataset, expected in (rising, 3.5), (falling, 1.5):
        found = eccsim.threshold(dataset, fer=10**-1.5).squeeze()
        assert found[f"{axis}_low"] < found[axis].item() == pytest.approx(expected)
        assert found[f"{axis}_high"] > expected
        assert np.isnan(found["gain_db"])
        assert eccsim.lookup(dataset, **{axis: expected})["fer"].item() == pytest.approx(10**-1.5)


def test_an_axis_in_powers_is_logarithmic():
    dataset = own(x=(0.001, 0.01, 0.1, 1))
    assert eccsim.lookup(dataset, sigma=0.05)["fer"].item() == pytest.approx(0.005)
    (ax,) = eccsim.plot(dataset).axes
    assert (ax.get_xscale(), ax.get_xlabel(), len(ax.lines)) == ("log", "sigma", 1)
    assert eccsim.table(dataset).columns[2] == "sigma"


@pytest.mark.parametrize("line", ["uncoded", "union_bound", "capacity", "finite_length", "ml_bound"])
def test_theory_is_refused(line):
    with pytest.raises(InputError, match="is your own, and eccsim has no theory"):
        eccsim.plot(own("ebn0_db"), **{line: True})


def test_a_reference_needs_the_very_axis(tmp_path):
    path = tmp_path / "theirs.csv"
    path.write_text("Sigma,ber\n1,1e-5\n2,1e-4\n")
    assert eccsim.plot(own(), reference=path).axes[0].lines[-1].get_xdata().tolist() == [1, 2]
    for axis, text in ("sigma", "ebn0_db,rate,ber\n1,0.5,0.1\n"), ("snr", "SNR (dB),ber\n1,0.1\n"):
        path.write_text(text)
        with pytest.raises(InputError, match=f"needs a column {axis}"):
            eccsim.plot(own(axis), reference=path)

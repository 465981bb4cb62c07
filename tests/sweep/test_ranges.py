from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eccsim import InputError
from eccsim.sweep.ranges import axis_values
from tests.reading.damage import damaged_text


@pytest.mark.parametrize(
    ("written", "values"),
    [
        (3, [3]),
        ("1:0.5:2", [1, 1.5, 2]),
        ("0:0.1:0.3", [0, 0.1, 0.2, 0.3]),
        ("1:0.4:2", [1, 1.4, 1.8]),
        ("1:3", [1, 2, 3]),
        ("2:1:2", [2]),
        ("3:-1:1", [1, 2, 3]),
        ("−1 : 0,5 : 0", [-1, -0.5, 0]),
        ("[1 2 4];", [1, 2, 4]),
        ("1, 2", [1, 2]),
        ("1,3,5", [1, 3, 5]),
        ("1.5,2", [1.5, 2]),
        ("0,5", [0.5]),
        (["0:2:4", 5, "4.5"], [0, 2, 4, 4.5, 5]),
        ([0.1 * 3, 0.3], [0.3]),
        (range(2), [0, 1]),
        (np.array([0.1, 0.7], np.float32), [0.1, 0.7]),
        (np.arange(-1, 1, 0.1), [i / 10 for i in range(-10, 10)]),
        (f"0:{1 / 3 + 1e-16}:1", [0, 0.333333333333, 0.666666666667, 1]),
    ],
)
def test_forms(written, values):
    assert list(axis_values("ebn0_db", written)) == values


def test_minus_zero_is_zero_and_a_tiny_probability_is_not():
    assert repr(axis_values("p", [-0.0, 1e-15])) == "(0.0, 1e-15)"


@given(st.integers(-900, 900), st.integers(1, 99), st.integers(1, 40))
def test_a_range_has_exactly_its_decimal_values(start, step, steps):
    text = f"{start / 100}:{step / 100}:{(start + steps * step) / 100}"
    assert axis_values("esn0_db", text) == tuple(
        float(Fraction(start + i * step, 100)) for i in range(steps + 1)
    )


@pytest.mark.parametrize(
    ("axis", "written", "message"),
    [
        ("p", 1.5, "1.5 is out of range; .* from 0 to 1"),
        ("p", [-0.1, 0.1], "-0.1 is out of range"),
        ("ebn0_db", 301, "from -300 to 300 dB"),
        ("ebn0_db", float("nan"), "not a finite number"),
        ("ebn0_db", 10**400, "not a finite number"),
        ("ebn0_db", True, "not a finite number"),
        ("ebn0_db", [], "no values"),
        ("ebn0_db", "1:0:2", "start:step:stop"),
        ("ebn0_db", "1:6:0.5", "start:step:stop"),
        ("ebn0_db", "0:10:1", "start:step:stop"),
        ("ebn0_db", "1..6", "cannot be read"),
        ("ebn0_db", "1,5", r"write 1\.5 or \[1, 5\]"),
        ("ebn0_db", "0:1e-300:1", "limit of 1,000,000"),
        ("ebn0_db", range(10**30), "limit of 1,000,000"),
    ],
)
def test_refusals(axis, written, message):
    with pytest.raises(InputError, match=message):
        axis_values(axis, written)


@given(damaged_text("1:0.5:6", "[0,5 1 2];").map(bytes.decode))
def test_values_or_our_error(text):
    try:
        values = axis_values("ebn0_db", text)
    except InputError:
        return
    assert values == tuple(sorted(set(values)))
    assert -300 <= values[0] <= values[-1] <= 300

"""Spellings in a sweep file that are accepted with a warning, and those that leave no doubt."""

import pytest

from eccsim import InputError
from eccsim.sweep.loading import make_plan

SWEEP = """[channel]
type = "awgn"
{axis}
[[code]]
{code}
[[decoder]]
{decoder}
"""


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def plan(axis="ebn0_db = 1", code='type = "golay"', decoder='type = "ml"'):
        (tmp_path / "s.toml").write_text(SWEEP.format(axis=axis, code=code, decoder=decoder))
        return make_plan("s.toml")

    return plan


@pytest.mark.parametrize(
    ("written", "values", "warning"),
    [
        ("0,10", [0.1], "s.toml: line 3: 0,10 is read as 0.10, but the list [0, 10] could be meant"),
        ("-5,0", [-5], "the list [-5, 0]"),
        ('"0,10"', [0.1], "s.toml: channel: ebn0_db: 0,10 is read as 0.10"),
        ('"0:2,4:6"', [0, 2.4, 4.8], "the list [0:2, 4:6]"),
        ('"-4:4:1"', [-4, 0], 'write "-4 to 4 step 1" for those, or "-4 to 1 step 4" for these'),
        ("-10:10:2", [-10, 0], "gives 2 values, but with the step last, as in Python, it gives 11"),
        ('"-4 to 4 step 1"', range(-4, 5), None),
        ("-4 to 1 step 4", [-4, 0], None),
        ('["0 to 1 by 0,5", "3 to 4"]', [0, 0.5, 1, 3, 4], None),
        ('"-4:2:4"', range(-4, 5, 2), None),
        ('"0:0,5:1"', [0, 0.5, 1], None),
        ("0,05", [0.05], None),
        ("[0,10]", [0, 10], None),
    ],
)
def test_values_of_an_axis(plan, written, values, warning):
    made = plan(f"ebn0_db = {written}")
    assert [point.key[2] for point in made.points] == list(values)
    assert [warning in given for given in made.warnings] == [True] if warning else not made.warnings


def test_a_fraction_with_a_comma_is_no_list(plan):
    assert not plan(decoder='type = "min-sum"\nscale = 0,8').warnings


def test_a_doubt_about_a_matrix_has_its_place(plan, tmp_path):
    (tmp_path / "H.txt").write_text("101\n101\n011\n011\n")
    (warning,) = plan(code='type = "linear"\nparity_check = "H.txt"').warnings
    assert warning.startswith("s.toml: code")
    assert "H.txt: it is read as 4 checks on 3 bits" in warning
    made = plan(code='type = "linear"\nparity_check = "H.txt:transposed"')
    assert (made.points[0].code.n, made.points[0].code.k, made.warnings) == (4, 2, ())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"axis": "snr_db = 3"}, '"ebn0_db" .* "esn0_db" .* rate 1/2, Eb/N0 is 3 dB above'),
        ({"code": 'type = "golay"\nSNR = 3'}, r'"ebn0_db" .* under \[channel\]'),
        ({"axis": 'ebn0_db = "0:1e-9:10"'}, "10,000,000,001 values are asked for"),
        ({"decoder": 'type = "BP"'}, 'did you mean "sum-product"'),
        ({"decoder": 'type = "min-sum"\nmax_iter = 5'}, 'did you mean "iterations"'),
    ],
)
def test_a_refusal_shows_the_way(plan, keys, message):
    with pytest.raises(InputError, match=message):
        plan(**keys)

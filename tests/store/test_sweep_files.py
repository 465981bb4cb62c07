"""Growth and refusals, from real sweeps."""

import pytest

import eccsim
from eccsim.errors import InputError
from eccsim.store.reader import preview
from eccsim.sweep.loading import make_plan
from tests.store.plans import run, tree


def plan_for(p, code):
    channel, decoder = {"type": "bsc", "p": p}, {"type": "bit-flip"}
    return make_plan(
        eccsim.Sweep(seed=1, channel=channel, stop={"frames": 20}, code=[code], decoder=[decoder])
    )


def test_a_value_from_a_range_and_the_same_value_typed_are_one_point(tmp_path):
    hamming = {"type": "hamming", "m": 3}
    run(tmp_path, plan_for("0:0.1:0.3", hamming))
    assert [point.status for point in preview(tmp_path, plan_for([0.3], hamming)).values()] == ["done"]
    dataset = run(tmp_path, plan_for([0.3, 0.1 * 2], hamming))
    assert dataset["p"].values.tolist() == [0, 0.1, 0.2, 0.3]
    assert (dataset["frames"] == 20).all()


def test_an_edited_matrix_under_the_same_file_name_is_refused(tmp_path):
    matrix = tmp_path / "h.txt"
    code = {"name": "h7", "type": "ldpc", "matrix": str(matrix)}
    matrix.write_text("1 1 0 1 1 0 0\n1 0 1 1 0 1 0\n0 1 1 1 0 0 1\n")
    run(tmp_path / "store", plan_for(0.1, code))
    before = tree(tmp_path / "store")
    matrix.write_text("1 1 1 0 1 0 0\n1 0 1 1 0 1 0\n0 1 1 1 0 0 1\n")
    with pytest.raises(InputError, match=r'code "h7" has another definition .* contents of "matrix" differ'):
        run(tmp_path / "store", plan_for(0.1, code))
    assert tree(tmp_path / "store") == before

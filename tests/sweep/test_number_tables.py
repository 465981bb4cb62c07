"""Constellations and lists of positions give one code, however they were saved."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io

from eccsim import InputError
from eccsim.codes.polar.construction import nr_order
from eccsim.sweep import number_tables
from tests.reading.saving import every_saver, written
from tests.sweep.plans import plan_of

POINTS = np.array([0.5 + 1.5j, -1.25 + 0.5j, 1 - 0.75j, -1.5 - 1j])
PAIRS = np.column_stack([POINTS.real, POINTS.imag])
LEVELS = np.array([-3, -1, 3, 1])
ORDER = np.array([0, 1, 2, 4, 3, 5, 6, 7])
NAMED = pd.DataFrame({"I": POINTS.real, "Q": POINTS.imag})


def read(given, key):
    return number_tables.read(given, key, (), Path()).numbers


def same(path, key, values):
    assert read(path, key).table.tolist() == np.reshape(values, (len(values), -1)).tolist()
    assert read(path, key).digest == read(values.tolist(), key).digest


POINT_TEXTS = {
    "pandas": pd.DataFrame(PAIRS).to_csv(),
    "pandas with no index": pd.DataFrame(PAIRS).to_csv(index=False),
    "names": NAMED.to_csv(index=False),
    "names and an index": NAMED.to_csv(sep="\t"),
    "sorted rows": NAMED.sort_values("I").to_csv(),
    "the imaginary part first": NAMED[["Q", "I"]].to_csv(index=False),
    "names in a comment": "# imag real\n1.5 0.5\n0.5 -1.25\n-0.75 1\n-1 -1.5\n",
    "a title in a spreadsheet": "Our points,\n0.5,1.5\n-1.25,0.5\n1,-0.75\n-1.5,-1\n",
    "decimal commas": NAMED.to_csv(sep=";", decimal=",", index=False),
    "printed by pandas": str(NAMED),
    "labels in bits": "00 0.5 1.5\n01 -1.25 0.5\n11 -1.5 -1\n10 1 -0.75\n",
    "labels last": "re,im,bits\n0.5,1.5,0\n-1.25,0.5,1\n-1.5,-1,11\n1,-0.75,10\n",
    "rows from 1": '"","x","y"\n"1",0.5,1.5\n"2",-1.25,0.5\n"3",1,-0.75\n"4",-1.5,-1\n',
    "complex in pandas": pd.Series(POINTS).to_csv(),
    "complex with no index": pd.Series(POINTS).to_csv(index=False),
    "NumPy's repr": repr(POINTS),
    "printed by NumPy": str(POINTS),
    "a list": str(POINTS.tolist()),
    "printed by MATLAB": "c =\n\n  0.50 + 1.50i  -1.25 + 0.50i\n  1.00 - 0.75i  -1.50 - 1.00i\n",
    "writematrix": "0.5+1.5i,-1.25+0.5i,1-0.75i,-1.5-1i\n",
}


@pytest.mark.parametrize("text", POINT_TEXTS.values(), ids=POINT_TEXTS)
def test_points_as_text(tmp_path, text):
    same(written(tmp_path, text), "constellation", PAIRS)


@pytest.mark.parametrize(
    ("text", "points"),
    [
        (pd.Series(LEVELS).to_csv(), LEVELS),
        (pd.Series(LEVELS).to_csv(index=False), LEVELS),
        (pd.Series(LEVELS).to_csv(header=False), LEVELS),
        ("label,amplitude\n0,-3\n1,-1\n3,1\n2,3\n", LEVELS),
        ("i,amplitude\n0,-3\n1,-1\n2,3\n3,1\n", LEVELS),
        ("-3 0\n-1 0\n3 0\n1 0\n", LEVELS),
        ("0 0\n1 0\n", [0, 1]),
        ("0 1\n1 0\n", [[0, 1], [1, 0]]),
        ("[1, 1j, -1j, -1]", [[1, 0], [0, 1], [0, -1], [-1, 0]]),
    ],
)
def test_whole_numbers_are_told_from_labels(tmp_path, text, points):
    same(written(tmp_path, text), "constellation", np.array(points))


POSITION_TEXTS = {
    "a row": "0,1,2,4,3,5,6,7",
    "two columns": "0,1\n2,4\n3,5\n6,7",
    "wrapped": "0 1 2 4 3\n5 6 7",
    "a series": pd.Series(ORDER).to_csv(),
    "a series with no index": pd.Series(ORDER).to_csv(index=False),
    "a named series": pd.Series(ORDER, name="Q").to_csv(),
    "a row in pandas": pd.DataFrame([ORDER]).to_csv(),
    "a row in pandas with no index": pd.DataFrame([ORDER]).to_csv(index=False),
    "a block in pandas": pd.DataFrame(ORDER.reshape(2, 4)).to_csv(),
    "ranks after them": "".join(f"{place},{rank}\n" for rank, place in enumerate(ORDER)),
    "ranks before them": pd.Series(ORDER).to_csv(sep=";", header=False),
    "NumPy's repr": repr(ORDER.astype(np.uint16)),
}


@pytest.mark.parametrize("text", POSITION_TEXTS.values(), ids=POSITION_TEXTS)
def test_positions_as_text(tmp_path, text):
    same(written(tmp_path, text), "reliability", ORDER)


def test_a_first_column_that_counts_up_may_be_positions(tmp_path):
    same(written(tmp_path, "0 3\n1 4\n2 5\n"), "permutation", np.array([0, 3, 1, 4, 2, 5]))


@every_saver
def test_any_encoding(tmp_path, save):
    same(written(tmp_path, save(POINT_TEXTS["pandas"])), "constellation", PAIRS)
    same(written(tmp_path, save(POSITION_TEXTS["wrapped"] + "\n")), "permutation", ORDER)


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("a.txt", np.savetxt),
        ("a.npy", np.save),
        ("a.npz", lambda path, values: np.savez_compressed(path, values)),
        ("a.mat", lambda path, values: scipy.io.savemat(path, {"c": values}, do_compression=True)),
    ],
    ids=["savetxt", "npy", "npz", "mat"],
)
def test_arrays(tmp_path, name, save):
    points = [(POINTS, PAIRS), (PAIRS, PAIRS), (LEVELS, LEVELS)]
    for key, saved, values in [*(("constellation", *pair) for pair in points), ("permutation", ORDER, ORDER)]:
        save(tmp_path / name, saved)
        same(tmp_path / name, key, values)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("magnitude,phase (deg)\n1.0,45\n1.0,135\n1.0,315\n1.0,225\n", "named like an angle"),
        ("1 1 1 -1 -1\n1 -1 -1\n", "line 2: the row has 3 numbers, but the first has 5"),
        ("label re im\n0 1 1\n1 1 -1\n1 -1 1\n3 -1 -1\n", "each of 0 to 3 once"),
        ("1 1 2\n1 -1 2\n-1 1 2\n-1 -1 2\n", "3 numbers in a row"),
        ("label,re,im\n0,0.5,\n1,-0.5,\n", "fewer numbers than there are names"),
        ("1+1j\n1-1k\n", '"1-1k", is not a number'),
    ],
)
def test_points_that_could_be_misread_are_refused(tmp_path, text, reason):
    with pytest.raises(InputError, match=reason):
        plan_of(code={"type": "golay", "constellation": str(written(tmp_path, text))})


def polar_warnings(order):
    code = {"type": "polar", "n": len(order), "k": 4, "reliability": list(map(int, order))}
    return plan_of(code=code, decoder={"type": "sc"}).warnings


def test_an_order_that_is_the_wrong_way_round_is_warned_of():
    assert not polar_warnings(ORDER)
    assert "best first" in polar_warnings(ORDER[::-1])[0]
    assert "bit-reversed" in polar_warnings([int(f"{place:03b}"[::-1], 2) for place in ORDER])[0]
    assert not polar_warnings(nr_order(1024))
    assert "rank" in polar_warnings(np.argsort(nr_order(1024)))[0]

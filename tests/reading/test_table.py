import numpy as np
import pytest

from eccsim import InputError
from eccsim.reading.table import read_table
from tests.reading.saving import every_saver, written


def curve(path):
    table = read_table(path)
    return table.column("ebn0_db").tolist(), table.column("ber").tolist()


@every_saver
def test_however_it_is_saved(tmp_path, save):
    assert curve(written(tmp_path, save("ebn0_db,ber\n-1.5,0.25\n2,1e-3\n"))) == ([-1.5, 2], [0.25, 0.001])


@pytest.mark.parametrize(
    "text",
    [
        "ebn0_db;ber\n−1,5;0,25\n2;1,00E-03",
        "sep=;\nebn0_db;ber;;\n-1.5;0.25;;\n;;;\n2;0.001;;",
        "ebn0_db\tber\n-1,5\t0,25\n2\t0,001",
        "ebn0_db    ber\n  -1.5  2.5000000e-01\n   2    1.0000000e-03",
        "# ebn0_db ber\n-1.5 0.25\n2 0.001",
        '"ebn0_db","ber"\n"-1,5","0,25"\n"2","0,001"',
        ',code, ebn0_db, ber\n0,"a, b", -1.5, 0.25\n1,c, 2, 0.001',
        "code,ebn0_db,ber\n,dB,-\na,-1.5,0.25\na,2,0.001\nTotal,0.5,0.251",
        "Measured, 2024\nebn0_db,ber\n-1.5,0.25\n% 1,0.5\n2,0.001",
    ],
)
def test_forms(tmp_path, text):
    assert curve(written(tmp_path, text)) == ([-1.5, 2], [0.25, 0.001])


def test_an_empty_cell_keeps_its_column(tmp_path):
    table = read_table(written(tmp_path, "a\tb\tc\n1\t\t3\n\t5\n7\t#N/A\t9"))
    expected = [[1, np.nan, 7], [np.nan, 5, np.nan], [3, np.nan, 9]]
    np.testing.assert_array_equal([table.column(name) for name in "abc"], expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,0.5\n2,0.25", "no line of column names"),
        ("ebn0_db,ber\n1,5,0,25", "line 2: the row has 4 cells"),
        ("ebn0_db,ber\n1,0.5\n2,5$", 'line 3: "5[$]" under "ber" is not a number'),
        ("ebn0_db;ber\n1.5;0.5\n2,5;0.1", "line 3: .* a comma where other rows have a point"),
        ("ebn0_db,ber\n1,0.5\n#REF!,0.1", 'line 3: "#REF!" under "ebn0_db" is not a number'),
        ("ebn0_db,ber,ber\n1,0.5,0.2", 'two columns are named "ber"'),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        curve(written(tmp_path, text))

import csv
import io
import json

import numpy as np
import pytest

from eccsim.cli.tables import Format, print_points, print_rows, print_stores
from tests.analysis.datasets import from_counts, waterfalls, weighted


def test_the_table_rounds_and_aligns(capsys):
    rows = [
        {"code": "码", "p": 0.1, "frames": np.int64(2**60 + 1), "ber": np.float64(1.23456e-30)},
        {"code": "long", "p": 0.125, "frames": 7, "ber": np.nan},
    ]
    print_rows(rows, Format.table)
    assert capsys.readouterr().out.splitlines() == [
        "code      p               frames       ber",
        "码      0.1  1152921504606846977  1.23e-30",
        "long  0.125                    7         -",
    ]


def test_json_and_csv_keep_every_digit_and_have_no_nan(capsys):
    rows = [{"frames": np.int64(2**60 + 1), "ber": 1 / 3}, {"ber": np.nan, "ebn0_db": -1.5}]
    print_rows(rows, Format.json)
    assert json.loads(capsys.readouterr().out) == [
        {"frames": 2**60 + 1, "ber": 1 / 3, "ebn0_db": None},
        {"frames": None, "ber": None, "ebn0_db": -1.5},
    ]
    print_rows(rows, Format.csv)
    assert capsys.readouterr().out == f"frames,ber,ebn0_db\n{2**60 + 1},{1 / 3},\n,,-1.5\n"


@pytest.mark.parametrize("label", ["=1+1", "+A1", "-2+3", "@SUM(A1)", ' =A("x",1)'])
def test_a_label_is_no_formula_in_a_csv(label, capsys):
    print_rows([{"code": label, "p": 0.5}], Format.csv)
    assert list(csv.reader(io.StringIO(capsys.readouterr().out)))[1] == [f"'{label}", "0.5"]


@pytest.mark.parametrize("format", list(Format))
def test_a_label_cannot_drive_the_terminal(format, capsys):
    print_rows([{"code": "[bold]a[/x]\x1b[2J\r\n:smile:"}], format)
    printed = capsys.readouterr().out
    assert "[bold]a[/x]" in printed
    assert ":smile:" in printed
    assert printed.replace("\n", "").isprintable()


def test_unused_cells_and_columns_with_nothing_to_say_are_left_out(capsys):
    print_points(from_counts([1000, 0], [1, 0], [3, 4], bits=1, burst=1))
    header, row = (line.split() for line in capsys.readouterr().out.splitlines())
    assert dict(zip(header, row, strict=True)) == {
        **{"code": "c", "decoder": "d", "ebn0_db": "3", "status": "done"},
        **{"frames": "1000", "frame_errors": "1", "bit_errors": "1"},
        **{"fer": "1.00e-03", "fer_low": "2.53e-05", "fer_high": "5.56e-03"},
        **{"ber": "1.00e-03", "ber_low": "2.53e-05", "ber_high": "5.56e-03"},
    }


def test_rows_name_their_estimator_and_their_flag(capsys):
    stores = {"plain": waterfalls(x=[1]), "deep": weighted(x=[14])}
    print_stores(stores, Format.table)
    _, plain, deep = capsys.readouterr().out.splitlines()
    assert "monte-carlo" in plain
    assert all(part in deep for part in ("importance", "7.18e-32", "321.5", "a few weights dominate"))
    print_stores(stores, Format.json)
    assert json.loads(capsys.readouterr().out)[1]["fer"] == weighted(x=[14])["fer"].item()

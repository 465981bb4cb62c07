import csv
import json
import signal

import pytest
from typer.testing import CliRunner

from eccsim.cli.main import app
from tests.engine.sweeps import DEADLINE, python


@pytest.fixture
def classic(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(app, ["classic", *line.split()])


def test_reed_muller_as_csv_with_a_figure(classic, tmp_path):
    result = classic(
        "reed-muller --decoder ml --frame-errors 1,3 --ebn0-db 5:1:6 --seed -2000 --format csv --plot a.svg"
    )
    rows = [
        (float(row["ebn0_db"]), int(row["frames"]), int(row["frame_errors"]), float(row["fer"]))
        for row in csv.DictReader(result.stdout.splitlines())
    ]
    assert rows == [(5, 156, 1, 1 / 156), (6, 102, 1, 1 / 102), (5, 268, 3, 3 / 268), (6, 2744, 3, 3 / 2744)]
    assert "<svg" in (tmp_path / "a.svg").read_text()


def test_a_sim_file(classic, tmp_path):
    (tmp_path / "Sim.txt").write_text("50 % frame errors\n7 % dB\n-2000 % seed\n")
    rows = json.loads(classic("reed-muller --input Sim.txt --format json").stdout)
    assert [row["frames"] for row in rows] == [1399, 3880, 14541]


def test_a_point_that_would_never_end(classic):
    result = classic("reed-muller --ebn0-db 30 --max-frames 1000 --format json")
    (row,) = json.loads(result.stdout)
    assert (row["frames"], row["status"], f"{row['fer_high']:.3e}") == (1000, "capped", "3.682e-03")
    assert "--max-frames" in result.stderr


def test_viterbi_over_a_range(classic, tmp_path):
    result = classic(
        "viterbi --bits 1e5 --ebn0-db 2:0.5:3 --seed 2023 --output majority --format json --plot b.png"
    )
    rows = json.loads(result.stdout)
    assert [row["ebn0_db"] for row in rows] == [2, 2.5, 3]
    assert (rows[1]["bits"], rows[1]["bit_errors"], rows[1]["ber"]) == (100_000, 420, 0.0042)
    assert (tmp_path / "b.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("reed-muller --seed 2000", "--seed: the seed 2000 is out of range"),
        ("reed-muller --frame-errors 1,0", '--frame-errors: "0" is out of range'),
        ("reed-muller --ebn0-db 5:1:4", "--ebn0-db: "),
        ("reed-muller --input Sim.txt", "Sim.txt: line 2: found 2 numbers"),
        ("reed-muller --input absent.txt", "absent.txt: "),
        ("reed-muller --input Sim.txt --seed -1", "give either --input"),
        ("reed-muller --ebn0-db 30 --plot figure.txt", "must end in .png"),
        ("viterbi --seed 4101842887655102017", "--seed: the seed 4101842887655102017 is out of range"),
        ("viterbi --bits 0", "--bits: "),
        ("viterbi --traceback 1e9", "--traceback: "),
        ("viterbi --ebn0-db 1e4", "--ebn0-db: "),
    ],
)
def test_bad_input(classic, tmp_path, line, message):
    (tmp_path / "Sim.txt").write_text("50\n10\n")
    result = classic(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("line", "progress", "number", "rows"),
    [
        (
            "reed-muller --ebn0-db 5,30,31 --max-frames 1e15",
            "30 dB: 0 of 50 frame errors",
            signal.SIGINT,
            [1399],
        ),
        ("viterbi --bits 1e15", "of 1,000,000,000,000,000 bits, about", signal.SIGTERM, []),
    ],
)
def test_a_long_run_shows_progress_and_can_be_stopped(tmp_path, line, progress, number, rows):
    with python(tmp_path, "-m", "eccsim", "classic", *line.split(), "--format", "json") as process:
        process.until(lambda: progress in process.err)
        process.send_signal(number)
        assert process.wait(DEADLINE) == 128 + number
    assert [row["frames"] for row in json.loads(process.out)] == rows

"""`show`, `threshold`, `lookup`, `plot` and `replay`, on stores that real runs made."""

import csv
import io
import json
import shlex
import shutil
import subprocess
import sys
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import eccsim
from eccsim.analysis.figures.curves import CURVE
from eccsim.cli.main import app

STUDY = """
seed = 1
channel = { type = "awgn", ebn0_db = "2:2:6" }
stop = { frame_errors = 200, max_frames = 1e6 }
code = [
    { name = "k3", type = "convolutional", generators = ["7", "5"], message_bits = 100 },
    { name = "rm", type = "reed-muller", r = 1, m = 5 },
]
decoder = [
    { name = "soft", type = "viterbi", input = "soft", traceback = [8, 32] },
    { name = "ml", type = "ml", input = "hard" },
]
"""
OWN = """
seed = 1
channel = { type = "bsc", p = 0.2 }
stop = { frame_errors = 5 }
code = [{ type = "repetition", n = 3 }]
decoder = [{ name = "first", type = "first_bit:FirstBit" }]
"""
RELEASED_COLUMNS = (
    "code,decoder,ebn0_db,frames,frame_errors,bits,bit_errors,ber,ber_low,ber_high,fer,fer_low,"
    "fer_high,status,bit_errors_squared,seconds,mean_iterations,estimator,code_type,code_n,code_k,"
    "code_rate,code_flush_bits,code_generator,code_generators,code_message_bits,code_parity_check,"
    "code_puncture,code_tail_energy,code_termination,decoder_type,decoder_input,decoder_iterations,"
    "decoder_metric,decoder_output,decoder_traceback"
)
FIRST_BIT = """
open("imported", "w").close()

class FirstBit:
    input = "hard"

    def __init__(self, code):
        pass

    def decode(self, received):
        return received[:, :1]
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("queries")
    (folder / "study.toml").write_text(STUDY)
    (folder / "other.toml").write_text(STUDY.replace("seed = 1", "seed = 2").replace("[8, 32]", "[16]"))
    for name in ("study", "other"):
        eccsim.run(folder / f"{name}.toml", store=folder / f"{name}.zarr", workers=1)
    return folder


@pytest.fixture
def ask(folder, monkeypatch):
    monkeypatch.chdir(folder)
    return lambda line: CliRunner().invoke(app, shlex.split(line))


def rows(result):
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def test_show_has_the_stores_values_for_each_point_and_no_unused_cell(ask):
    dataset, shown = eccsim.open("study.zarr"), rows(ask("show study.zarr --format json"))
    assert len(shown) == 9
    for row in shown:
        point = dataset.sel(code=row["code"], decoder=row["decoder"], ebn0_db=row["ebn0_db"])
        for name in ("frames", "bits", "bit_errors", "ber_low", "fer", "status", "code_rate"):
            assert row[name] == point[name].item()
    table = list(csv.DictReader(io.StringIO(ask("show study.zarr --format csv").stdout)))
    assert [float(row["ber"]) for row in table] == [row["ber"] for row in shown]
    assert [row["decoder_traceback"] for row in table[::3]] == ["8", "32", ""]
    assert "code_spectrum" not in table[0]


@pytest.mark.parametrize(
    ("filters", "count"),
    [
        ("--code rm", 3),
        ("--code rm --code k3", 9),
        ("--decoder soft", 6),
        ("--decoder 'soft(traceback=8)'", 3),
        ("--where traceback=32", 3),
        ("--where decoder_traceback=32.0 --where traceback=8 --where ebn0_db=4", 2),
        ("--where traceback=none", 3),
        ("--where ebn0_db=2:4", 6),
        ("--where ebn0_db=3: --where traceback=8,32", 4),
        ("--where generators=7,5", 6),
        ("--where input=hard --where status=done", 3),
        ("--where status=failed", 0),
        ("--code rm --decoder soft", 0),
        ("other.zarr --where traceback=16", 3),
        ("other.zarr --code rm", 6),
    ],
)
def test_filters(ask, filters, count):
    assert len(rows(ask(f"show study.zarr {filters} --format json"))) == count


def test_rows_of_several_stores_name_theirs(ask):
    shown = rows(ask("show study.zarr other.zarr --code rm --where ebn0_db=2 --format json"))
    assert [row["store"] for row in shown] == ["study.zarr", "other.zarr"]


def test_threshold_has_a_row_for_each_curve_that_was_swept(ask):
    eight, long, block = rows(ask("threshold study.zarr --ber 1e-3 --format json"))
    assert (long["code"], long["decoder"]) == ("k3", "soft(traceback=32)")
    assert 2 < long["ebn0_db_low"] < long["ebn0_db"] < long["ebn0_db_high"]
    assert long["ebn0_db"] < eight["ebn0_db"] < 6
    assert long["gain_db"] == pytest.approx(6.7895 - long["ebn0_db"], abs=1e-4)
    assert (block["ebn0_db"], block["gain_db"]) == (None, None)
    assert "not reached" in ask("threshold study.zarr --ber 1e-3").stdout


def test_the_table_in_python_is_that_of_show(ask):
    shown = pd.read_csv(io.StringIO(ask("show study.zarr --format csv").stdout))
    table = eccsim.table(eccsim.open("study.zarr"))
    assert list(table.columns) == list(shown.columns)
    kept = ["code", "decoder", "ebn0_db", "frames", "ber_low", "uer", "status", "decoder_traceback"]
    pd.testing.assert_frame_equal(table[kept], shown[kept], check_dtype=False, rtol=1e-12, atol=0)
    assert len(eccsim.table(eccsim.open("study.zarr").sel(code="k3", ebn0_db=4))) == 2


def test_a_released_store_keeps_its_columns_and_says_what_it_did_not_count(ask):
    store = Path(__file__).parents[1] / "store" / "format-1" / "store.zarr"
    assert ask(f"show {store} --format csv").stdout.startswith(f"{RELEASED_COLUMNS},undetected_errors,uer,")
    old, new = ask(f"show {store}"), ask("show study.zarr")
    assert ("uer" in old.stdout, "not counted" in old.stderr) == (False, True)
    assert ("uer_high" in new.stdout, "not counted" in new.stderr) == (True, False)
    refused = ask(f"plot {store} --metric uer -o a.png")
    assert (refused.exit_code, "not counted" in refused.stderr) == (2, True)


def test_lookup_has_a_row_for_each_curve_and_value(ask):
    result = ask("lookup study.zarr --at 3 --at 4:3:7 --format json")
    assert [row["ebn0_db"] for row in rows(result)] == [3, 4, 7] * 3
    between, on, outside = rows(result)[-3:]
    stored = eccsim.open("study.zarr")["fer"].sel(code="rm", decoder="ml").values
    assert (between["fer"], on["fer"]) == pytest.approx((np.sqrt(stored[0] * stored[1]), stored[1]))
    assert (outside["fer"], outside["note"]) == (None, "outside the simulated range, 2 to 6")
    assert "3 of these rows lie outside" in result.stderr
    assert "note" not in ask("lookup study.zarr --at 3").stdout


@pytest.mark.parametrize(
    "options",
    [
        "other.zarr --union-bound --capacity",
        "--surface traceback",
        "--surface traceback --surface message_bits --at 4",
        "--convergence --code rm",
        "--threshold ber=1e-3 --threshold fer=0.1 --against traceback",
        "--finite-length --metric fer --metric uer --size 7x3 --legend below --style grey --xlim -1:7",
    ],
)
def test_plot_saves_each_kind_of_figure(ask, options, tmp_path):
    result = ask(f"plot study.zarr {options} -o {tmp_path}/a.png")
    assert (result.exit_code, result.stdout) == (0, "")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_shows_csv_serves_as_a_reference(ask, tmp_path):
    (tmp_path / "ours.csv").write_text(ask("show study.zarr --format csv").stdout)
    lines = eccsim.plot(eccsim.open("study.zarr"), reference=tmp_path / "ours.csv").axes[0].lines
    points = {line.get_label(): line.get_xydata().tolist() for line in lines}
    assert points["ours: k3, soft(traceback=8)"] == points["k3, soft(traceback=8)"]


@pytest.mark.parametrize("metric", ["ber", "fer"])
@pytest.mark.parametrize(("code", "decoder"), [("k3", "soft(traceback=32)"), ("rm", "ml")])
def test_the_stored_union_bound_lies_just_above_a_simulated_point(folder, code, decoder, metric):
    point = eccsim.open(folder / "study.zarr").sel(code=code, decoder=decoder)
    lines = eccsim.plot(point, metric=metric, union_bound=True, uncoded=False).axes[0].lines
    (bound,) = [line for line in lines if not (line.get_gid() or "").startswith(CURVE)]
    at_six = np.interp(6, *bound.get_data())
    assert point[f"{metric}_low"].sel(ebn0_db=6) < at_six < 2 * point[metric].sel(ebn0_db=6)


def test_replay_says_that_a_weighted_frame_is_from_the_biased_channel(ask, tmp_path):
    sweep = eccsim.Sweep(
        estimator="importance",
        channel={"type": "bsc", "p": 1e-7},
        code=[{"type": "hamming", "m": 3}],
        decoder=[{"type": "ml", "input": "hard"}],
    )
    eccsim.run(sweep, store=tmp_path / "weighted.zarr", workers=1)
    assert "biased channel" in ask(f"replay {tmp_path}/weighted.zarr").stdout
    assert "biased" not in ask("replay study.zarr --code rm --decoder ml --at 4").stdout


def test_replay_gives_the_recorded_frame(ask, tmp_path):
    result = ask(f"replay study.zarr --code rm --decoder ml --at 4 --failure 7 -o {tmp_path}/a.npz")
    point = eccsim.open("study.zarr").sel(code="rm", decoder="ml", ebn0_db=4).isel(failure=6)
    with np.load(tmp_path / "a.npz", allow_pickle=False) as saved:
        frame = dict(saved)
    assert frame["frame"] == point["failure_frame"].item()
    assert (frame["message"] != frame["decoded"]).sum() == point["failure_bit_errors"].item()

    generator = np.vstack([np.ones(32, int), np.arange(32) >> np.arange(5)[:, None] & 1])
    assert (frame["message"] @ generator % 2 == frame["codeword"]).all()
    sent, chosen = (
        (frame[name] @ generator % 2 != frame["received"]).sum() for name in ("message", "decoded")
    )
    assert 8 <= sent >= chosen
    for name in ("message", "codeword", "received", "decoded"):
        assert f"{name}\n  {''.join(map(str, frame[name]))}\n" in result.stdout


def test_the_last_failure_is_the_points_last_frame(ask):
    frames = eccsim.open("study.zarr")["frames"].sel(code="k3", decoder="soft(traceback=8)", ebn0_db=6).item()
    result = ask("replay study.zarr --decoder 'soft(traceback=8)' --at 6 --failure 200")
    assert f"frame      {frames - 1}\n" in result.stdout
    assert "LLRs" in result.stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("show study.zarr --code k7", 'no code is "k7"; there are "k3", "rm"'),
        ("show study.zarr --where trace=8", "decoder_traceback"),
        ("show study.zarr --where traceback=9", "there are 8, 32, none"),
        ("show study.zarr --where traceback=long", "there are 8, 32, none"),
        ("show study.zarr --where type=ml", "write code_type or decoder_type"),
        ("show study.zarr --where traceback", "KEY=VALUE"),
        ("show missing.zarr", "missing.zarr"),
        ("threshold study.zarr", "either ber or fer"),
        ("threshold study.zarr --fer 5", "between 0 and 1"),
        ("lookup study.zarr --at high", "--at"),
        ("plot study.zarr -o a.png --ml-bound --code k3", "not counted"),
        ("plot study.zarr -o a.doc", ".png, .svg, .pdf"),
        ("plot study.zarr -o a.png --surface depth", "decoder_traceback"),
        ("plot study.zarr -o a.png --reference missing.csv", "no such file"),
        ("replay study.zarr --code k3 --at 4", 'choose among "soft(traceback=8)", "soft(traceback=32)"'),
        ("replay study.zarr --code rm --at 5", "there are 2, 4, 6"),
        ("replay study.zarr --code k3 --decoder ml --at 4", "no point has"),
        ("replay study.zarr --code rm --at 4 --failure 0", "from 1 to 200"),
        ("replay study.zarr --code rm --at 4 --failure 201", "from 1 to 200"),
        ("replay study.zarr --code rm --at 4 -o a.txt", ".npz"),
    ],
)
def test_bad_input_gets_a_way_out_and_leaves_no_file(ask, folder, line, message):
    result = ask(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert not list(folder.glob("a.*"))


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    (folder / "own.toml").write_text(OWN)
    # What it decodes can be changed without a change to its source.
    moody = FIRST_BIT.replace("received[:, :1]", "received[:, :1] ^ os.path.exists('flip')")
    (folder / "first_bit.py").write_text(f"import os\n{moody}")
    with chdir(folder):
        eccsim.run("own.toml", store="own.zarr", workers=1)
    return folder


@pytest.fixture
def replay_own(own, tmp_path, monkeypatch):
    shutil.copytree(own, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "imported").unlink()
    return lambda *options: subprocess.run(
        [sys.executable, "-m", "eccsim", "replay", "own.zarr", *options], capture_output=True, text=True
    )


@pytest.mark.slow
def test_a_users_decoder_is_run_only_from_its_sweep_file(replay_own, tmp_path):
    refused = replay_own()
    assert (refused.returncode, "--sweep FILE" in refused.stderr) == (2, True)
    assert not (tmp_path / "imported").exists()
    assert "bit_errors 1" in replay_own("--sweep", "own.toml").stdout
    assert (tmp_path / "imported").exists()


@pytest.mark.slow
def test_an_edited_decoder_is_refused(replay_own, tmp_path):
    (tmp_path / "first_bit.py").write_text(FIRST_BIT)
    refused = replay_own("--sweep", "own.toml")
    assert (refused.returncode, "as they were then" in refused.stderr) == (2, True)


@pytest.mark.slow
def test_a_frame_that_does_not_fail_as_recorded_is_an_error(replay_own, tmp_path):
    (tmp_path / "flip").touch()
    failed = replay_own("--sweep", "own.toml")
    assert (failed.returncode, failed.stdout) == (1, "")
    assert "now has 0 bit errors, but the store recorded 1" in failed.stderr

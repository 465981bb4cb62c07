"""Users' decoders from the sweep file to the store."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import eccsim

SWEEPS = Path(__file__).parents[3] / "sweeps"

SWEEP = """
[channel]
type = "bsc"
p = [0.05, 0.1]

[stop]
frames = 2048

[[code]]
type = "uncoded"
message_bits = 8

[[decoder]]
name = "none"
type = "none"
"""

DECODERS = """
import os, pathlib, time

class Copies:
    input = "hard"

    def __init__(self, code):
        pass

    def decode(self, received):
        return received

class Raises(Copies):
    def decode(self, received):
        return {}["no such table"]

class Misshapen(Copies):
    def decode(self, received):
        return received[:, :3]

class Crashes(Copies):
    def decode(self, received):
        os._exit(11)

class NeedsCompany(Copies):
    def decode(self, received):
        folder = pathlib.Path(os.environ["MEETING_PLACE"])
        (folder / f"{os.getpid()}.here").touch()
        deadline = time.monotonic() + 100
        while len(list(folder.glob("*.here"))) < int(os.environ["GUESTS"]):
            assert time.monotonic() < deadline, "some core has no process"
            time.sleep(0.05)
        return received
"""


def write_sweep(folder, *classes):
    (folder / "mine.py").write_text(DECODERS)
    entries = "".join(f'[[decoder]]\nname = "{name}"\ntype = "mine:{name}"\n' for name in classes)
    (folder / "sweep.toml").write_text(SWEEP + entries)
    return folder / "sweep.toml"


def run(folder):
    command = [sys.executable, "-m", "eccsim", "run", "sweep.toml", "--store", "out.zarr", "--workers", "2"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)


def statuses(folder):
    status = eccsim.open(folder / "out.zarr").status
    return {str(name): set(status.sel(decoder=name).values.flat) for name in status.decoder.values}


def test_faulty_decoders_fail_their_own_points_and_an_edit_is_noticed(tmp_path):
    write_sweep(tmp_path, "Raises", "Misshapen", "Copies")
    done = run(tmp_path)
    assert done.returncode == 1
    assert 'return {}["no such table"]' in done.stderr
    assert done.stderr.count("KeyError: 'no such table'") == 1
    assert 'File "mine.py", line 15, in decode' in done.stderr
    assert ", 3)" in done.stderr
    assert statuses(tmp_path) == {
        "none": {"done"},
        "Copies": {"done"},
        "Raises": {"failed"},
        "Misshapen": {"failed"},
    }
    errors = eccsim.open(tmp_path / "out.zarr").bit_errors
    np.testing.assert_array_equal(errors.sel(decoder="Copies"), errors.sel(decoder="none"))

    (tmp_path / "mine.py").write_text(DECODERS.replace("return received\n", "return 1 - received\n", 1))
    again = run(tmp_path)
    assert again.returncode == 2
    assert "mine.py" in again.stderr


@pytest.mark.slow
def test_a_decoder_that_takes_its_process_down_fails_its_own_points(tmp_path):
    path = write_sweep(tmp_path, "Crashes", "Copies")
    path.write_text(path.read_text().replace("[0.05, 0.1]", "0.1"))
    done = run(tmp_path)
    assert done.returncode == 1
    assert "local: a worker process ended with status 11" in done.stderr
    assert statuses(tmp_path) == {"none": {"done"}, "Copies": {"done"}, "Crashes": {"failed"}}


def test_pure_python_runs_in_a_process_on_every_core_at_once(tmp_path, monkeypatch):
    monkeypatch.setattr("eccsim.engine.clusters.connect.usable_cores", lambda: 3)
    monkeypatch.setenv("MEETING_PLACE", str(tmp_path))
    monkeypatch.setenv("GUESTS", "3")
    result = eccsim.run(write_sweep(tmp_path, "NeedsCompany"), store=tmp_path / "out.zarr", chunk_frames=128)
    assert (result.status == "done").all()
    assert len(list(tmp_path.glob("*.here"))) == 3


@pytest.mark.slow
def test_the_example_of_full_order_is_maximum_likelihood(tmp_path):
    (tmp_path / "own_decoder.py").write_bytes((SWEEPS / "own_decoder.py").read_bytes())
    text = (SWEEPS / "own-decoder.toml").read_text().replace("[0, 1]", "[0, 4]")
    (tmp_path / "sweep.toml").write_text(
        text.replace('"golay"', '"hamming"').replace("extended = true", "m = 3")
    )
    failed = eccsim.run(tmp_path / "sweep.toml", store=tmp_path / "out.zarr").failure_frame
    np.testing.assert_array_equal(failed.sel(decoder="osd(order=4)"), failed.sel(decoder="ml"))
    assert (failed.sel(decoder="osd(order=0)") != failed.sel(decoder="ml")).any()

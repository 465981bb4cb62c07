"""A sweep that a test can hold in the middle of its chunks, to do harm at a known moment."""

import sys

import numpy as np
import psutil

import eccsim
from tests.engine.clusters.watching import alive

ECCSIM = [sys.executable, "-m", "eccsim"]
COUNTS = ["frames", "frame_errors", "bits", "bit_errors", "bit_errors_squared", "status", "failure_frame"]

SWEEP = """
seed = 5

[channel]
type = "awgn"
ebn0_db = "0:0.5:4.5"  # more points than the workers have places, so that each is given one

[stop]
frame_errors = 60

[[code]]
type = "linear"
parity_check = "h7.txt"

[[decoder]]
type = "ml"

[[decoder]]
name = "held"
type = "held:Held"
signals = "{signals}"
"""

DECODER = """
import os, pathlib, time
from search import Search

class Held(Search):
    def __init__(self, code, signals):
        super().__init__(code)
        self.signals = pathlib.Path(signals)

    def decode(self, received):
        while (self.signals / "hold").exists():
            (self.signals / f"{os.getpid()}.waiting").touch()
            time.sleep(0.1)
        return super().decode(received)
"""

SEARCH = """
import itertools
import numpy as np

class Search:
    input = "hard"

    def __init__(self, code):
        self.messages = np.array(list(itertools.product([0, 1], repeat=code.k)), np.uint8)
        self.words = code.encode(self.messages)

    def decode(self, received):
        return self.messages[(received[:, None] != self.words).sum(axis=2).argmin(axis=1)]
"""


class HeldSweep:
    """It needs a matrix file, a module and that module's sibling, all of which must travel."""

    def __init__(self, root):
        self.folder, self.signals = root / "sweep", root / "signals"
        self.folder.mkdir()
        self.signals.mkdir()
        self.path, self.store = self.folder / "sweep.toml", self.folder / "sweep.zarr"
        self.path.write_text(SWEEP.format(signals=self.signals))
        (self.folder / "h7.txt").write_text("1 1 0 1 1 0 0\n1 0 1 1 0 1 0\n0 1 1 1 0 0 1\n")
        (self.folder / "held.py").write_text(DECODER)
        (self.folder / "search.py").write_text(SEARCH)

    def arguments(self, *more):
        return [self.path, "--store", self.store, "--chunk-frames", "128", *more]

    def start(self, host, *more, eccsim=ECCSIM):
        return host.start("run", *eccsim, "run", *self.arguments(*more), folder=self.folder)

    def hold(self):
        (self.signals / "hold").touch()

    def release(self):
        (self.signals / "hold").unlink()

    def waiting(self):
        """The living worker processes that are held inside a chunk."""
        pids = {int(path.stem) for path in self.signals.glob("*.waiting")}
        return [process for process in psutil.process_iter() if process.pid in pids and alive(process)]

    def assert_counts(self, expected):
        stored = eccsim.open(self.store)
        assert (stored.status == "done").all()
        for name in COUNTS:
            np.testing.assert_array_equal(stored[name], expected[name], err_msg=name)

    def finish(self, network, run, expected):
        network.wait_until(lambda: run.poll() is not None, "the run ends")
        assert run.returncode == 0, network.all_logs()
        assert "Traceback" not in network.log("run")
        self.assert_counts(expected)

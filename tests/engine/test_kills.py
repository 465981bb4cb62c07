"""SIGKILL at any moment loses nothing that was stored, and changes no count."""

import multiprocessing
import os
import random
import signal
import time

import pytest

import eccsim
from eccsim.store.reader import preview
from eccsim.sweep.planning import make_plan
from tests.engine.sweeps import DEADLINE, in_one_chunk, results, write_sweep

KILLS = 50


def run_and_tell(sweep, store, pipe):
    """Checkpoints come all the time, so that kills hit them too. The kernels are loaded beforehand."""
    from eccsim.engine import session

    session.CHECKPOINT_SECONDS = 0.01
    in_one_chunk(write_sweep(sweep.parent, stop="frames = 1", name="warm-up"))
    pipe.send("starting")
    eccsim.run(sweep, store, workers=2, chunk_frames=997, progress=False)


@pytest.mark.slow
def test_fifty_kills_at_seeded_moments(tmp_path):
    # Each victim is forked from a server that has done the slow imports, and nothing else.
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload(["eccsim.engine.run", "eccsim.store.view", "pytest", "psutil"])
    moments, store = random.Random(4), tmp_path / "sweep.zarr"
    counted, grew, errors = {}, 0, 0
    for _ in range(KILLS):
        # The rule grows ahead of the work, so that some points end and each victim has something to do.
        errors += 400
        sweep = write_sweep(tmp_path, p="[0.08, 0.12, 0.2]", stop=f"frame_errors = {errors}")
        ours, theirs = processes.Pipe()
        victim = processes.Process(target=run_and_tell, args=(sweep, store, theirs))
        victim.start()
        try:
            assert ours.poll(DEADLINE)
            time.sleep(moments.uniform(0, 0.6))
        finally:
            os.kill(victim.pid, signal.SIGKILL)
            victim.join()
        assert victim.exitcode == -signal.SIGKILL
        now = {key: progress.counted.frames for key, progress in preview(store, make_plan(sweep)).items()}
        assert all(now[key] >= frames for key, frames in counted.items())
        grew += sum(now.values()) > sum(counted.values())
        counted = now
    assert grew > 0
    assert results(eccsim.run(sweep, store)) == in_one_chunk(sweep)

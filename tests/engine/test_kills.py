"""SIGKILL at any moment loses nothing that was stored, and changes no count."""

import multiprocessing
import os
import random
import signal
import time
from functools import partial

import pytest

import eccsim
from eccsim.store.reader import preview
from eccsim.sweep.loading import make_plan
from tests.engine.sweeps import DEADLINE, in_one_chunk, results, wait_for, write_sweep

KILLS = 50


def run_and_tell(sweep, store, pipe):
    """Checkpoints come all the time, so that kills hit them too. The kernels are loaded beforehand."""
    from eccsim.engine import session

    session.CHECKPOINT_SECONDS = 0.01
    in_one_chunk(write_sweep(sweep.parent, stop="frames = 1", name="warm-up"))
    pipe.send("starting")
    eccsim.run(sweep, store, workers=2, chunk_frames=997, progress=False)
    signal.pause()


def counted_frames(sweep, store):
    return {key: progress.counted.frames for key, progress in preview(store, make_plan(sweep)).items()}


def has_grown(sweep, store, counted):
    return sum(counted_frames(sweep, store).values()) > sum(counted.values())


@pytest.mark.slow
def test_fifty_kills_at_seeded_moments(tmp_path):
    # Each victim is forked from a server that has done the slow imports, and nothing else.
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload(["eccsim.engine.run", "eccsim.store.view", "pytest", "psutil"])
    moments, store = random.Random(4), tmp_path / "sweep.zarr"
    counted = {}
    for kill in range(KILLS):
        # The rule grows ahead of the work, so that some points end and each victim has something to do.
        sweep = write_sweep(tmp_path, p="[0.08, 0.12, 0.2]", stop=f"frame_errors = {400 * (kill + 1)}")
        ours, theirs = processes.Pipe()
        victim = processes.Process(target=run_and_tell, args=(sweep, store, theirs))
        victim.start()
        try:
            assert ours.poll(DEADLINE)
            if kill % 2:  # However slow the machine, half of the kills come in the midst of the work.
                wait_for(partial(has_grown, sweep, store, counted))
            time.sleep(moments.uniform(0, 0.25))
        finally:
            os.kill(victim.pid, signal.SIGKILL)
            victim.join()
        assert victim.exitcode == -signal.SIGKILL
        now = counted_frames(sweep, store)
        assert all(now[key] >= frames for key, frames in counted.items())
        counted = now
    assert results(eccsim.run(sweep, store)) == in_one_chunk(sweep)

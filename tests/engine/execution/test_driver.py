"""Workers and schedulers that misbehave, as real processes on loopback."""

import json
import os
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import count
from pathlib import Path

import dask.config
import pytest
from distributed import Client, Security

import eccsim
from eccsim.engine.clusters.scheduler import LOOPBACK, own_cluster
from eccsim.engine.execution import driver, worker_pool
from eccsim.engine.scheduling import planner
from tests.engine.sweeps import (
    DEADLINE,
    in_one_chunk,
    python,
    results,
    stored_frames,
    wait_for,
    write_python_sweep,
    write_sweep,
)

pytestmark = pytest.mark.slow

STORE = "results/sweep.zarr"
ON_LOOPBACK = ("--host", LOOPBACK, "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0")
NO_ECCSIM = ("--preload", "import sys; sys.modules['eccsim'] = None")


class Trial:
    """A run in the background, and workers that start in an empty folder."""

    def __init__(self, stack, folder, capsys):
        self.stack, self.capsys, self.news = stack, capsys, ""
        self.elsewhere = folder / "elsewhere"
        self.elsewhere.mkdir()
        self.pool = stack.enter_context(ThreadPoolExecutor(1))
        self.numbers = count()

    def start_scheduler(self):
        self.client = self.stack.enter_context(own_cluster(LOOPBACK, Security(), f"{LOOPBACK}:0", print))

    def worker(self, *arguments, name=None, **options):
        name = name or f"worker{next(self.numbers)}"
        module = ("-m", "distributed.cli.dask_worker", self.client.scheduler.address, *ON_LOOPBACK)
        settings = ("--no-nanny", "--nthreads", 1, "--name", name, *arguments)
        return self.stack.enter_context(python(self.elsewhere, *module, *settings, name=name, **options))

    def run(self, sweep, **options):
        self.running = self.pool.submit(eccsim.run, sweep, client=self.client, max_time=DEADLINE, **options)

    def hear(self, words):
        def heard():
            self.news += self.capsys.readouterr().err
            return words in self.news

        wait_for(heard)

    def executing(self):
        """The names of the workers that have tasks."""
        return {
            worker.name
            for worker in list(self.client.cluster.scheduler.workers.values())
            if worker.processing
        }


@pytest.fixture
def trial(folder, capsys):
    with ExitStack() as stack:
        yield Trial(stack, folder, capsys)


def slow_sweep(folder):
    """About eight seconds of sleep, and its counts, which do not depend on the sleep."""
    expected = in_one_chunk(write_python_sweep(folder, ("Slow", "")))
    return write_python_sweep(folder, ("Slow", "seconds = 0.002")), expected


def test_the_run_waits_for_workers_and_outlives_all_of_them(folder, trial):
    sweep, expected = slow_sweep(folder)
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}):  # One death makes a KilledWorker.
        trial.start_scheduler()
    trial.run(sweep, chunk_frames=200)
    trial.hear("Waiting for workers")
    for ending in (signal.SIGKILL, signal.SIGTERM):
        before, worker = stored_frames(STORE), trial.worker()
        wait_for(lambda before=before: stored_frames(STORE) > before)
        worker.send_signal(ending)
    trial.hear("left. Unfinished chunks will run again")
    late = trial.worker()
    assert results(trial.running.result()) == expected
    assert late.err.count("Run out-of-band function 'admit'") == 1  # which brings the decoder's module


def test_a_worker_that_hangs_holds_nothing_up(folder, trial, monkeypatch):
    monkeypatch.setattr(driver, "PATIENCE_SECONDS", 0.0)
    sweep, expected = slow_sweep(folder)
    trial.start_scheduler()
    workers = [trial.worker(), trial.worker()]
    trial.client.wait_for_workers(2, timeout=DEADLINE)
    trial.run(sweep, chunk_frames=100)
    wait_for(lambda: len(trial.executing()) == 2)
    workers[0].send_signal(signal.SIGSTOP)
    assert results(trial.running.result()) == expected
    trial.hear("Worker worker0")


def test_a_worker_that_dask_pauses_is_named_and_its_chunks_move(folder, trial):
    def run_out_of_memory(dask_worker):
        dask_worker.memory_manager.memory_limit = 1

    sweep, expected = slow_sweep(folder)
    trial.start_scheduler()
    trial.worker("--memory-limit", "8GB")
    trial.run(sweep, chunk_frames=100)
    wait_for(trial.executing)
    trial.client.run(run_out_of_memory)
    trial.hear("paused by Dask")
    trial.hear("Waiting for workers")
    trial.worker()
    assert results(trial.running.result()) == expected


def test_unfit_workers_are_named_and_get_no_chunk(folder, trial):
    edits = {
        "kernels": ("channels/philox.py", "\n# another"),
        "streams": ("plan/plan.py", "\nSTREAM_VERSION = 99"),
    }
    trial.start_scheduler()
    for name, (file, addition) in edits.items():
        copy = shutil.copytree(Path(eccsim.__file__).parent, folder / name / "eccsim")
        (copy / file).write_text((copy / file).read_text() + addition)
        trial.worker(name=name, env={**os.environ, "PYTHONPATH": str(folder / name)})
    trial.worker(*NO_ECCSIM, name="bare")
    sweep = write_sweep(folder)
    trial.run(sweep)
    for name, fault in {"bare": "cannot import", "kernels": "other kernels", "streams": "version 99"}.items():
        trial.hear(f"Not using worker {name} (tcp://")
        assert any(name in line and fault in line for line in trial.news.splitlines())
    trial.worker(name="fit")
    assert results(trial.running.result()) == in_one_chunk(sweep)
    executed = trial.client.run(lambda dask_worker: (dask_worker.name, dask_worker.state.executed_count))
    assert [name for name, tasks in executed.values() if tasks] == ["fit"]


def test_a_decoder_that_kills_its_workers_fails_alone(folder, monkeypatch):
    monkeypatch.setattr(planner, "FATAL_DEATHS", 3)
    sweep = write_python_sweep(folder, ("Deadly", ""), ("Slow", ""))
    with pytest.raises(eccsim.RunError, match=r"(?s)1 of 2 points failed.*deadly.*3 workers in a row died"):
        eccsim.run(sweep, workers=1, max_time=DEADLINE)
    assert eccsim.open(STORE).status.sel(decoder="slow").item() == "done"


def test_a_lost_scheduler_ends_the_run_with_its_work_saved(folder, trial, monkeypatch):
    monkeypatch.setattr(worker_pool, "RECONNECT_SECONDS", 0.5)
    file = folder / "scheduler.json"
    arguments = ("-m", "distributed.cli.dask_scheduler", *ON_LOOPBACK, "--port", 0, "--scheduler-file", file)
    scheduler = trial.stack.enter_context(python(trial.elsewhere, *arguments, *NO_ECCSIM, name="scheduler"))
    scheduler.until(lambda: file.exists() and file.read_text().endswith("}"))
    address = json.loads(file.read_text())["address"]
    trial.client = trial.stack.enter_context(Client(address, set_as_default=False, timeout=5))
    trial.worker()
    trial.run(write_sweep(folder, p="0.1", stop="frames = 1e15"))
    before = wait_for(lambda: stored_frames(STORE))
    scheduler.kill()
    with pytest.raises(eccsim.RunError, match=f"lost the scheduler at {address}.*saved"):
        trial.running.result()
    assert stored_frames(STORE) >= before

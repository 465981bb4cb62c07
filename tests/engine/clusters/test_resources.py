"""Cores and open files. benchmarks/scaling.py runs 300 workers under the usual limit."""

import resource

import pytest
from dask.system import cpu_count

from eccsim.engine.clusters.resources import usable_cores
from tests.engine.sweeps import DEADLINE, command, write_python_sweep

MANY_WORKERS = """
type = "distributed:LocalCluster"
tls = false
dashboard = "127.0.0.1:0"
workers = 40
[options]
n_workers = 0
threads_per_worker = 1
processes = false
protocol = "tcp"
host = "127.0.0.1"
"""


def limited(folder, sweep, soft, hard):
    def limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))

    (folder / "cluster.toml").write_text(MANY_WORKERS)
    return command(folder, sweep, "--cluster", "cluster.toml", preexec_fn=limit)


@pytest.mark.parametrize(("share", "cores"), [("1", 1), ("100000", cpu_count()), ("", cpu_count())])
def test_a_slurm_jobs_share_limits_the_cores(monkeypatch, share, cores):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", share)
    assert usable_cores() == cores


@pytest.mark.slow
def test_more_workers_than_the_soft_limit_on_open_files_allows(tmp_path):
    gate = tmp_path / "gate"
    gate.touch()
    sweep = write_python_sweep(tmp_path, ("Gated", f'gate = "{gate}"'), stop="frames = 1")
    with limited(tmp_path, sweep, 64, resource.getrlimit(resource.RLIMIT_NOFILE)[1]) as process:
        process.until(lambda: "40 threads" in process.err)
        gate.unlink()
        assert process.wait(DEADLINE) == 0, process.err
    assert "open files" not in process.err
    assert "Traceback" not in process.err


@pytest.mark.slow
def test_a_hard_limit_that_is_too_low_is_told_at_the_start(tmp_path):
    sweep = write_python_sweep(tmp_path, ("Slow", ""))
    with limited(tmp_path, sweep, 128, 128) as process:
        process.until(lambda: "the hard limit (ulimit -Hn) is 128, enough for 12." in process.err)

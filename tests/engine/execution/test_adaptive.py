"""Adaptive clusters follow the work that a run has left."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

import eccsim
from eccsim.engine.clusters.scheduler import LOOPBACK
from tests.engine.sweeps import DEADLINE, in_one_chunk, results, wait_for, write_python_sweep, write_sweep

IN_THIS_PROCESS = {"n_workers": 0, "threads_per_worker": 1, "processes": False, "host": LOOPBACK}


@pytest.mark.slow
def test_a_callers_cluster_grows_from_nothing_and_shrinks_as_the_work_ends(folder):
    """The gated point's second frame is the last work, and one thread's."""
    gate = folder / "gate"
    gate.touch()
    sweep = write_python_sweep(
        folder,
        ("Gated", f'gate = "{gate}"\nfree = 1'),
        ("Slow", 'seconds = 0.5\np = "0.02:0.01:0.2"'),
        stop="frames = 2",
    )
    with (
        LocalCluster(**IN_THIS_PROCESS, protocol="tcp", dashboard_address=f"{LOOPBACK}:0") as cluster,
        Client(cluster, set_as_default=False) as client,
        ThreadPoolExecutor(1) as pool,
    ):
        cluster.adapt(minimum=0, maximum=4, interval="100ms", target_duration="1s")
        running = pool.submit(eccsim.run, sweep, client=client, max_time=DEADLINE)
        try:
            for size in (4, 1):
                wait_for(lambda size=size: len(cluster.scheduler.workers) == size)
            assert not running.done()
        finally:
            gate.unlink()
        assert set(running.result()["status"].values.flat) == {"done", "unused"}
        wait_for(lambda: not cluster.scheduler.workers)
        assert client.submit(abs, -3).result(DEADLINE) == 3


def test_a_cluster_file_may_ask_for_an_adaptive_cluster(folder):
    options = "".join(f"{key} = {value!r}\n".lower() for key, value in IN_THIS_PROCESS.items())
    (folder / "cluster.toml").write_text(
        f'type = "distributed:LocalCluster"\nadaptive = true\nworkers = 2\n'
        f'dashboard = "{LOOPBACK}:0"\n[options]\n{options}'
    )
    sweep = write_sweep(folder)
    assert results(eccsim.run(sweep, cluster="cluster.toml", max_time=DEADLINE)) == in_one_chunk(sweep)

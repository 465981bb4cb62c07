"""One task carries the chunks of a whole worker, and yet they are independent."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import get_task_stream

import eccsim
from tests.engine.clusters.rigs.loopback import cluster_of
from tests.engine.sweeps import DEADLINE, in_one_chunk, results, wait_for, write_python_sweep, write_sweep

STORE = "results/sweep.zarr"


def statuses():
    try:
        return eccsim.open(STORE)["status"].values.ravel().tolist()
    except eccsim.InputError:  # It is not there yet.
        return []


def test_many_small_points_share_a_task(folder, threads):
    sweep = write_sweep(folder, p='"0.001:0.001:0.4"', stop="frames = 1")
    expected = in_one_chunk(sweep)
    with get_task_stream(threads) as stream:
        dataset = eccsim.run(sweep, client=threads, progress=False)
    assert dataset["bit_errors"].values.ravel().tolist() == [counts[3] for counts, _ in expected.values()]
    assert 0 < len(stream.data) < len(expected) / 4


def test_a_slow_chunk_and_a_failing_one_leave_the_others_of_their_task_alone(folder):
    gate = folder / "gate"
    gate.touch()
    decoders = ("Gated", f'gate = "{gate}"'), ("Fragile", f'flag = "{gate}"'), ("Slow", "")
    sweep = write_python_sweep(folder, *decoders, stop="frames = 1")
    with cluster_of(3) as client, ThreadPoolExecutor(1) as pool:
        running = pool.submit(eccsim.run, sweep, client=client, max_time=DEADLINE)
        try:
            wait_for(lambda: statuses() == ["pending", "failed", "done"])
            assert [key[3] for key in client.cluster.scheduler.tasks] == ["1 of 3 chunks"]
        finally:
            gate.unlink()
        with pytest.raises(eccsim.RunError, match="1 of 3 points failed"):
            running.result()
    assert statuses() == ["done", "failed", "done"]


def test_workers_of_many_threads_give_the_same_counts_though_one_leaves(folder):
    expected = in_one_chunk(write_python_sweep(folder, ("Slow", "")))
    sweep = write_python_sweep(folder, ("Slow", "seconds = 0.01"))
    with cluster_of(32, 32) as client, ThreadPoolExecutor(1) as pool:
        running = pool.submit(eccsim.run, sweep, client=client, chunk_frames=20, max_time=DEADLINE)
        leaving = client.cluster.workers[0]
        wait_for(lambda: leaving.state.executing_count)
        client.sync(leaving.close)
        assert results(running.result()) == expected

"""`--scheduler` with Dask's own commands, each on a host of its own."""

import sys

import pytest

pytestmark = pytest.mark.services

DASK = [sys.executable, "-m", "dask"]
NO_WEB = ["--no-dashboard", "--dashboard-address=127.0.0.1:0"]


def start_scheduler(network, sweep):
    file = sweep.folder / "scheduler.json"
    options = [f"--host={network.head.address}", f"--scheduler-file={file}", *NO_WEB]
    scheduler = network.head.start("scheduler", *DASK, "scheduler", *options)
    network.wait_until(file.exists, "the scheduler listens")
    return scheduler


def start_worker(network, node):
    options = [f"--host={node.address}", "--nthreads=1", "--no-nanny", *NO_WEB]
    return node.start(f"worker-{node.address}", *DASK, "worker", f"{network.head.address}:8786", *options)


def start_held(network, sweep):
    """The run starts first, so that every worker is a late joiner."""
    sweep.hold()
    run = sweep.start(network.head, "--scheduler", "scheduler.json")
    network.wait_until(lambda: "waiting" in network.log("run").lower(), "the run waits for workers")
    workers = [start_worker(network, node) for node in network.nodes]
    network.wait_until(lambda: len(sweep.waiting()) == 2, "both nodes compute")
    return run, workers


def test_the_laptops_counts_though_half_the_workers_are_killed(network, nodes, sweep, laptop):
    scheduler = start_scheduler(network, sweep)
    run, workers = start_held(network, sweep)
    workers[0].kill()
    sweep.release()
    sweep.finish(network, run, laptop)
    assert (scheduler.poll(), workers[1].poll()) == (None, None)


def test_both_links_are_cut_briefly_while_results_are_on_their_way(network, nodes, sweep, laptop):
    start_scheduler(network, sweep)
    run, workers = start_held(network, sweep)
    for node in nodes:
        network.cut(node)
    sweep.release()
    network.wait_until(lambda: all("backoff" in node.run("ss", "-ti") for node in nodes), "packets are lost")
    assert run.poll() is None
    for node in nodes:
        network.plug(node)
    sweep.finish(network, run, laptop)
    assert [worker.poll() for worker in workers] == [None, None]


def test_a_link_stays_cut_and_the_other_worker_finishes(network, nodes, sweep, laptop):
    start_scheduler(network, sweep)
    run, _ = start_held(network, sweep)
    network.cut(nodes[0])
    sweep.release()
    sweep.finish(network, run, laptop)


def test_a_lost_scheduler_ends_the_run_and_a_laptop_resumes_it(network, nodes, sweep, laptop):
    network.head.environment["DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT"] = "5s"
    scheduler = start_scheduler(network, sweep)
    run, _ = start_held(network, sweep)
    scheduler.kill()
    network.wait_until(lambda: run.poll() is not None, "the run ends")
    assert run.returncode == 1
    assert "scheduler" in network.log("run").splitlines()[-1]
    sweep.release()
    sweep.finish(network, sweep.start(network.head), laptop)

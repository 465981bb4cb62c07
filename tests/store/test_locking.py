import errno
import os
import socket
import threading
import time
from dataclasses import replace

import psutil
import pytest

from eccsim.errors import InputError, RunError
from eccsim.store import lease, local
from eccsim.store.backend import Displaced
from eccsim.store.holder import Holder
from eccsim.store.local import LocalBackend
from eccsim.store.reader import open_store
from eccsim.store.writer import Writer
from tests.store.plans import advance, assert_true_counts, finish, make_plan, run, tree
from tests.store.processes import holder
from tests.store.takeover import overtake_at_every_step

PLAN = make_plan()
FOREVER = 1e6


def assert_finishes(store):
    dataset = run(store, PLAN)
    assert (dataset["frames"] == 20).all()
    assert_true_counts(dataset, PLAN)


def test_a_live_holder_is_named_and_a_dead_one_is_passed_at_once(tmp_path, monkeypatch):
    monkeypatch.setattr(lease, "LEASE", FOREVER)
    monkeypatch.setattr(lease.time, "sleep", lambda seconds: pytest.fail("waited for a lease"))
    with holder(tmp_path, FOREVER) as process:
        before = tree(tmp_path)
        with pytest.raises(
            InputError, match=f"locked: process {process.pid} of .* on {socket.gethostname()}"
        ):
            run(tmp_path, PLAN)
        assert tree(tmp_path) == before
        assert open_store(tmp_path)["frames"].sum() == 5
        process.kill()
        process.stdout.read()
        while psutil.Process(process.pid).status() != psutil.STATUS_ZOMBIE:
            os.sched_yield()
        assert_finishes(tmp_path)


def test_a_holder_on_another_host_is_refused_while_it_renews_and_passed_once_it_stops(tmp_path, monkeypatch):
    with holder(tmp_path, 1.0, "node17") as process:
        with pytest.raises(InputError, match=f"locked: process {process.pid} of .* on node17"):
            run(tmp_path, PLAN)
        process.kill()
        process.wait()
    monkeypatch.setattr(lease, "LEASE", 0.2)
    assert_finishes(tmp_path)


@pytest.mark.parametrize("host", ["", "node17"], ids=["this host", "another"])
def test_a_former_holder_that_wakes_changes_nothing(tmp_path, monkeypatch, host):
    monkeypatch.setattr(lease, "LEASE", 0.01)
    with holder(tmp_path, FOREVER, host) as process:
        psutil.Process(process.pid).suspend()
        time.sleep(lease.LEASE)
        assert_finishes(tmp_path)
        before = tree(tmp_path)
        psutil.Process(process.pid).resume()
        assert "lost its lock" in process.communicate("go on\n")[0]
    assert tree(tmp_path) == before


def test_a_holder_overtaken_at_any_step_changes_nothing(tmp_path, monkeypatch):
    steps = list(overtake_at_every_step(monkeypatch, LocalBackend, lambda step: tmp_path / str(step), tree))
    assert len(steps) > 10
    assert not any(added or changed for added, changed in steps)


def test_a_displaced_backend_can_neither_write_nor_delete(tmp_path):
    former, new = LocalBackend(str(tmp_path)), LocalBackend(str(tmp_path))
    former.begin()
    former.replace("frames/c.0", b"old")
    new.begin()
    new.fence()
    before = tree(tmp_path)
    for change in (
        lambda: former.replace("frames/c.0", b"stale"),
        lambda: former.create("bits/c.0", b"stale"),
        lambda: former.delete("frames/c.0"),
    ):
        with pytest.raises(Displaced):
            change()
    assert tree(tmp_path) == before


def test_of_many_that_start_together_one_gets_the_lock(tmp_path, monkeypatch):
    monkeypatch.setattr(lease, "LEASE", FOREVER)
    for attempt in range(5):
        outcomes, barrier = [], threading.Barrier(6, timeout=120)

        def contend(store=tmp_path / str(attempt), outcomes=outcomes, barrier=barrier):
            barrier.wait()
            try:
                with Writer(store, PLAN) as writer:
                    barrier.wait()
                    finish(writer, PLAN)
                outcomes.append("won")
            except InputError as error:
                outcomes.append("locked" if "is locked" in str(error) else str(error))
                barrier.wait()

        threads = [threading.Thread(target=contend) for _ in range(6)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        assert sorted(outcomes) == ["locked"] * 5 + ["won"]


def test_an_error_in_the_run_still_saves_and_unlocks(tmp_path):
    def fail():
        with Writer(tmp_path, PLAN) as writer:
            advance(writer, PLAN, PLAN.points[0], 7)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail()
    assert open_store(tmp_path)["frames"].sum() == 7
    assert all(b'"holder": null' in data for data in tree(tmp_path / "truth/commits").values())


def test_a_store_that_is_moved_away_during_a_run_is_not_made_again(tmp_path):
    writer = Writer(tmp_path / "store", PLAN).__enter__()
    (tmp_path / "store").rename(tmp_path / "moved")
    advance(writer, PLAN, PLAN.points[0], 7)
    with pytest.raises(RunError, match="moved or deleted"):
        writer.__exit__(None, None, None)
    assert not (tmp_path / "store").exists()


def test_only_a_process_that_is_surely_the_holder_counts_as_alive():
    this = Holder.this_process()
    parent = psutil.Process().parent()
    other = replace(this, pid=parent.pid, started=parent.create_time() - psutil.boot_time())
    assert other.life() == "alive"
    assert replace(other, started=other.started - 60).life() == "unknown"
    assert replace(other, system="another container").life() == "unknown"
    assert replace(other, pid=2**22 + 1).life() == "dead"


def test_a_file_system_without_hard_links_holds_a_store_too(tmp_path, monkeypatch):
    def no_link(*paths):
        raise OSError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(local.os, "link", no_link)
    with Writer(tmp_path, PLAN), pytest.raises(InputError, match="is locked"):
        run(tmp_path, PLAN)
    assert_finishes(tmp_path)

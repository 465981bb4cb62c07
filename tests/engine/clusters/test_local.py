import asyncio
import os
import signal
import subprocess
import sys
import threading
import urllib.request

import psutil
import pytest
from distributed import Client, Security

from eccsim.engine.clusters.connect import connect
from eccsim.errors import InputError
from tests.engine.clusters.watching import DEADLINE_SECONDS, alive, family, listening, wait_until

# No __main__ guard. Its workers hang with the GIL held, so that they cannot even notice being orphaned.
STUCK_SCRIPT = """
import ctypes, pathlib, sys, time
from eccsim.engine.clusters.connect import connect

def hang(mark):
    pathlib.Path(mark).touch()
    ctypes.PyDLL(None).sleep(600)

print("script began", flush=True)
with connect(workers=1, processes=True, say=print) as client:
    future = client.submit(hang, sys.argv[1])
    time.sleep(600)
"""

# The hook sees each address before anything is sent to it.
LOOPBACK_SCRIPT = """
import os, sys

def refuse_others(event, arguments):
    if event in ("socket.connect", "socket.bind") and arguments[1][0] != "127.0.0.1":
        print(event, arguments[1], flush=True)
        os._exit(1)

sys.addaudithook(refuse_others)
from eccsim.engine.clusters.connect import connect

os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
with connect(processes=False, say=len) as client:
    print(list(client.nthreads().values()), "bokeh" in sys.modules)
"""


def test_default_cluster_is_quiet_keeps_to_loopback_and_follows_affinity():
    done = subprocess.run([sys.executable, "-c", LOOPBACK_SCRIPT], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("[1] False\n", "")


def test_threads_run_in_this_process_and_leave_no_port():
    before = listening(family())
    with connect(workers=3, processes=False, say=print) as client:
        assert list(client.nthreads().values()) == [3]
        assert client.submit(os.getpid).result() == os.getpid()
        assert client.scheduler.address.startswith("inproc://")
        assert {address for address, _ in listening(family()) - before} == {"127.0.0.1"}
        assert not any(worker["memory_limit"] for worker in client.scheduler_info()["workers"].values())
    assert listening(family()) == before


STARTED, RELEASED, ENDED = threading.Event(), threading.Event(), threading.Event()


def long_kernel():
    STARTED.set()
    RELEASED.wait(20)
    ENDED.set()


def test_closing_does_not_wait_for_a_running_kernel():
    with connect(workers=1, processes=False, say=print) as client:
        future = client.submit(long_kernel)
        assert STARTED.wait(DEADLINE_SECONDS)
    assert future.cancelled()
    assert client.cluster.status.name == "closed"
    assert not ENDED.is_set()
    RELEASED.set()


def test_two_clusters_at_once_have_their_own_dashboards():
    pytest.importorskip("bokeh")
    said = []
    with connect(workers=1, processes=False, say=said.append), connect(processes=False, say=said.append):
        links = [line.removeprefix("Dashboard: ") for line in said]
        assert len(set(links)) == 2
        assert all(link.startswith("http://127.0.0.1:") for link in links)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(links[1]) as page:
            assert "Bokeh.embed.embed_items" in page.read().decode()


def test_processes_inside_a_running_event_loop_as_in_jupyter():
    said = []
    before = family()
    ports = listening(before)

    async def cell():
        with connect(workers=2, processes=True, say=said.append) as client:
            client.wait_for_workers(2, DEADLINE_SECONDS)
            pids = set(client.run(os.getpid).values())
            assert len(pids - {os.getpid()}) == 2
            assert list(client.nthreads().values()) == [1, 1]
            assert {address for address, _ in listening(family()) - ports} == {"127.0.0.1"}

            with pytest.raises(OSError, match="TLS certificate does not match"):
                Client(client.scheduler.address, security=Security.temporary(), timeout=0.5)

            client.submit(print, "a decoder speaks").result()
            wait_until(lambda: "local: a decoder speaks" in said, "the worker's output is relayed")

            os.kill(min(pids), signal.SIGKILL)
            wait_until(
                lambda: len(set(client.run(os.getpid, on_error="ignore").values()) - {min(pids)}) == 2,
                "the killed worker is replaced",
            )
            assert "local: a worker process died (Killed); starting another" in said

    asyncio.run(cell())
    assert set(family()) <= set(before)


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT], ids=["kill", "ctrl-c"])
def test_no_process_outlives_the_coordinator(tmp_path, ending):
    (tmp_path / "script.py").write_text(STUCK_SCRIPT)
    (tmp_path / "scratch").mkdir()
    script = psutil.Popen(
        [sys.executable, tmp_path / "script.py", tmp_path / "hanging"],
        env={**os.environ, "TMPDIR": str(tmp_path / "scratch")},
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    try:
        wait_until((tmp_path / "hanging").exists, "a worker hangs")
        children = script.children(recursive=True)
    finally:
        os.killpg(script.pid, ending)
    assert len(children) == 2
    assert script.communicate(timeout=DEADLINE_SECONDS)[0].count("script began") == 1
    wait_until(lambda: not any(map(alive, children)), "the supervisor and its worker are gone")
    assert not list((tmp_path / "scratch").glob("eccsim-*"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"workers": 0}, "1 or more"),
        ({"workers": 1.5}, "whole number"),
        ({"workers": True}, "whole number"),
        ({"scheduler": "a.json", "cluster": "b.toml"}, "--scheduler and --cluster each say"),
        ({"scheduler": "a.json", "workers": 2}, "cannot resize"),
        ({"client": "a.json"}, "must be a distributed.Client"),
    ],
)
def test_contradictions_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        connect(**arguments, processes=False, say=print)

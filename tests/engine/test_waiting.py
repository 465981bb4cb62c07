"""The time limit holds while a run waits for a cluster or a store, and a closed terminal stops it."""

import os
import signal
import socket
from concurrent.futures import ThreadPoolExecutor

import dask.config
import pytest
import xarray

import eccsim
from eccsim.store import lease
from eccsim.store.writer import Writer
from eccsim.sweep.loading import make_plan
from tests.engine.sweeps import (
    DEADLINE,
    command,
    in_one_chunk,
    results,
    stored_frames,
    wait_for,
    write_sweep,
)

STORE = "results/sweep.zarr"
ENDLESS = "frames = 1e15"


def test_the_time_limit_holds_while_a_scheduler_says_nothing(folder, capsys):
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        dask.config.set({"distributed.comm.timeouts.connect": DEADLINE}),
    ):
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        dataset = eccsim.run(write_sweep(folder), scheduler=address, max_time=0.5)
    assert f"time limit, while waiting for the scheduler at {address}" in capsys.readouterr().err
    assert (dataset["status"] == "pending").all()


def test_the_time_limit_holds_while_a_scheduler_file_is_missing(folder, capsys):
    eccsim.run(write_sweep(folder), scheduler="scheduler.json", max_time=0.2)
    assert "time limit, while waiting for the scheduler file scheduler.json" in capsys.readouterr().err


def test_the_time_limit_holds_while_another_hosts_lease_runs_out(folder, capsys, monkeypatch):
    monkeypatch.setattr(lease, "LEASE", DEADLINE)
    sweep = write_sweep(folder)
    with Writer(STORE, make_plan(sweep)):
        monkeypatch.setattr(socket, "gethostname", lambda: "node17")
        dataset = eccsim.run(sweep, max_time=0.2)
    assert "time limit, while waiting for the store's lock" in capsys.readouterr().err
    assert (dataset["status"] == "pending").all()


def test_a_scheduler_file_may_appear_late(folder, somebodys_client, capsys):
    sweep = write_sweep(folder)
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(eccsim.run, sweep, scheduler="scheduler.json", max_time=DEADLINE)
        wait_for(lambda: "Waiting for the scheduler file" in capsys.readouterr().err)
        somebodys_client.write_scheduler_file("scheduler.json")
    assert results(running.result()) == in_one_chunk(sweep)


@pytest.mark.slow
def test_a_closed_terminal_saves_the_run_and_exits_with_129(tmp_path):
    import fcntl
    import termios

    window, terminal = os.openpty()
    attached = {
        **dict.fromkeys(("stdin", "stdout", "stderr"), terminal),
        "start_new_session": True,
        "preexec_fn": lambda: (
            signal.signal(signal.SIGHUP, signal.SIG_DFL),
            fcntl.ioctl(0, termios.TIOCSCTTY),
        ),
    }
    store = tmp_path / STORE
    with command(tmp_path, write_sweep(tmp_path, "0.1", ENDLESS), "--workers", 1, **attached) as process:
        os.close(terminal)
        while not stored_frames(store):
            os.read(window, 1 << 16)  # A terminal that nobody reads fills up.
        os.close(window)
        assert process.wait(DEADLINE) == 129
    assert xarray.open_zarr(store, consolidated=False).frames.sum().compute() == stored_frames(store)


@pytest.mark.slow
def test_a_hang_up_is_ignored_under_nohup(tmp_path):
    store, sweep = tmp_path / STORE, write_sweep(tmp_path, "0.1", ENDLESS)
    nohup = {"preexec_fn": lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN)}
    with command(tmp_path, sweep, "--workers", 1, **nohup) as process:
        process.until(lambda: "Running" in process.err)
        process.send_signal(signal.SIGHUP)
        process.until(lambda: stored_frames(store))
        process.terminate()
        assert process.wait(DEADLINE) == 143

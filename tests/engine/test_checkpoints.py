"""A store that fails for a while stops neither the workers nor the run."""

import errno
from concurrent.futures import ThreadPoolExecutor

import pytest

import eccsim
from eccsim.engine import checkpoints, session
from eccsim.store.local import LocalBackend
from tests.engine.sweeps import DEADLINE, in_one_chunk, results, wait_for, write_python_sweep


@pytest.fixture
def stricken(folder, threads, monkeypatch):
    """A run whose disk has begun to fail, and the function that mends the disk."""

    def stale(*arguments):
        raise OSError(errno.ESTALE, "Stale file handle")

    monkeypatch.setattr(session, "CHECKPOINT_SECONDS", 0.05)
    gate = folder / "gate"
    gate.touch()
    sweep = write_python_sweep(folder, ("Gated", f'gate = "{gate}"'))
    with ThreadPoolExecutor(1) as pool, monkeypatch.context() as disk:
        running = pool.submit(eccsim.run, sweep, client=threads, chunk_frames=100, max_time=DEADLINE)
        wait_for(gate.with_suffix(".waiting").exists)
        disk.setattr(LocalBackend, "replace", stale)
        gate.unlink()
        yield running, disk.undo


def test_a_passing_fault_is_waited_out_while_the_workers_go_on(stricken, folder, capsys):
    running, mend = stricken
    news = []

    def heard(words):
        news.append(capsys.readouterr().err)
        return words in "".join(news)

    wait_for(lambda: heard("cannot write to the store: Stale file handle") and heard(": done, 300 frame"))
    assert not running.done()
    mend()
    assert results(running.result()) == in_one_chunk(folder / "sweep.toml")
    assert heard("The store can be written again")


def test_a_fault_that_lasts_ends_the_run(stricken, monkeypatch):
    monkeypatch.setattr(checkpoints, "PATIENCE_SECONDS", 0.1)
    with pytest.raises(eccsim.RunError, match="Stale file handle; its last checkpoint is kept"):
        stricken[0].result()

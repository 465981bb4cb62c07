"""`on_progress`, and the notebook that shows it."""

import json
import shutil
from pathlib import Path

import pytest

import eccsim
from tests.engine.sweeps import write_sweep

NOTEBOOK = Path(__file__).parents[2] / "docs" / "first-notebook.ipynb"


class EnoughError(Exception):
    pass


def test_it_sees_the_counts_grow_and_may_end_the_run(folder, threads, monkeypatch):
    monkeypatch.setattr("eccsim.engine.session.CHECKPOINT_SECONDS", 0.05)
    seen = []

    def watch(dataset):
        seen.append(int(dataset["frames"].sum()))
        if len(set(seen)) > 2:
            raise EnoughError

    with pytest.raises(EnoughError):
        eccsim.run(write_sweep(folder, stop="frames = 1e15"), client=threads, on_progress=watch)
    assert seen == sorted(seen)
    assert int(eccsim.open("results/sweep.zarr")["frames"].sum()) >= seen[-1]


def test_the_last_call_has_the_final_counts_even_with_nothing_to_do(folder, threads):
    for _ in range(2):
        seen = []
        dataset = eccsim.run(write_sweep(folder), client=threads, on_progress=seen.append)
        assert seen[-1].identical(dataset)
    with pytest.raises(eccsim.InputError, match="on_progress"):
        eccsim.run(write_sweep(folder), client=threads, on_progress=True)


@pytest.mark.slow
def test_the_example_notebook_runs(tmp_path):
    import nbformat
    from jupyter_client import KernelManager
    from nbclient import NotebookClient

    notebook = nbformat.read(shutil.copy(NOTEBOOK, tmp_path), 4)
    manager = KernelManager(transport="ipc", ip=str(tmp_path / "ipc"))
    resources = {"metadata": {"path": str(tmp_path)}}
    NotebookClient(notebook, km=manager, timeout=600, resources=resources).execute(cleanup_kc=True)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert "min-sum" in json.dumps(notebook.cells[-1].outputs)

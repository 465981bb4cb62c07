"""The writer is crashed after every file operation, by a kill and by three kinds of power cut."""

import shutil
from contextlib import suppress

import pytest
import xarray as xr

from eccsim.store import lease, local
from eccsim.store.reader import open_store, preview
from eccsim.store.writer import Writer
from tests.store.disk import Disk, restore
from tests.store.plans import (
    EDITED,
    advance,
    assert_true_counts,
    code,
    finish,
    make_plan,
    run,
    shorten_view,
    tree,
)

SMALL = make_plan(values=[2.0], frames=20)
GROWN = make_plan([code("new", matrix=EDITED), code()], values=[1.0, 2.0], frames=30)
STORE = "results/store.zarr"


def part(image, *, truth):
    inside = {name.removeprefix(f"{STORE}/"): data for name, data in image.items() if data is not None}
    return {
        name: data
        for name, data in inside.items()
        if name.startswith("truth/") == truth and not name.startswith("truth/staging/")
    }


def crash_images(folder, monkeypatch, plan, step):
    """Each image, with the frames of each point that the writer had by then reported as safe."""
    images = []
    safe = {key: progress.counted.frames for key, progress in preview(folder / STORE, plan).items()}
    disk = Disk(folder, lambda image: images.append((image, dict(safe))))

    def acknowledge():
        safe.update({point.key: writer.progress(point).counted.frames for point in plan.points})
        disk.crash()

    with monkeypatch.context() as patch:
        patch.setattr(local, "os", disk)
        patch.setattr(lease, "LEASE", 1e6)
        with Writer(folder / STORE, plan) as writer:
            finish(writer, plan, step, acknowledge)
    disk.unpin()
    assert disk.operations > 100
    return images


@pytest.mark.parametrize("whole_view", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("plan", [SMALL, GROWN], ids=["creation and checkpoints", "growth"])
def test_every_crash_resumes_to_the_undisturbed_counts(tmp_path, monkeypatch, plan, whole_view):
    if not whole_view:
        shorten_view(monkeypatch, "frames", "frame_errors")
    folder = tmp_path / "disk"
    folder.mkdir()
    if plan is GROWN:
        run(folder / STORE, SMALL)
    views = [part(tree(folder), truth=False)]
    images = crash_images(folder, monkeypatch, plan, step=10 if plan is SMALL else 30)
    views.append(part(tree(folder), truth=False))
    undisturbed = run(tmp_path / "fresh.zarr", plan)
    assert_true_counts(undisturbed, plan)

    distinct = {}
    for image, safe in images:
        view = part(image, truth=False)
        assert "zarr.json" not in view or view in views, "plain xarray would open a mixture"
        folders = [name for name, data in image.items() if data is None and "staging/" not in name]
        state = (*part(image, truth=True).items(), *view.items(), *folders)
        if whole_view:  # random subsets of sixty files are endless: one for each number of them will do
            state = (*part(image, truth=True).items(), *(len(view.items() & done.items()) for done in views))
        distinct[state] = image, safe  # the later of equal images promises more

    assert len(distinct) > 30
    for image, safe in distinct.values():
        restore(image, tmp_path / "crashed")
        store = tmp_path / "crashed" / STORE
        found = {key: progress.counted.frames for key, progress in preview(store, plan).items()}
        assert all(found.get(key, 0) >= frames for key, frames in safe.items())
        xr.testing.assert_identical(run(store, plan), undisturbed)
        assert part(tree(tmp_path / "crashed"), truth=False) == views[-1]
        assert not list((store / "truth/staging").iterdir())
        assert len(list((store / "truth/data").iterdir())) == len(list((store / "truth/spare").iterdir()))
        shutil.rmtree(tmp_path / "crashed")


class Interrupter:
    """Stands in for the `os` module, and raises KeyboardInterrupt after its nth operation."""

    def __init__(self, real, countdown):
        self.real, self.countdown = real, countdown

    def __getattr__(self, name):
        if name not in ("fsync", "link", "replace", "unlink"):
            return getattr(self.real, name)

        def operation(*arguments):
            getattr(self.real, name)(*arguments)
            self.countdown -= 1
            if self.countdown == 0:
                raise KeyboardInterrupt

        return operation


def test_ctrl_c_inside_a_checkpoint_loses_and_doubles_nothing(tmp_path, monkeypatch):
    plan = make_plan(frames=10**6)
    real = local.os
    with Writer(tmp_path, plan) as writer:
        for countdown in range(1, 100):
            for point in plan.points:
                advance(writer, plan, point, 7)
            monkeypatch.setattr(local, "os", interrupter := Interrupter(real, countdown))
            with suppress(KeyboardInterrupt):
                writer.checkpoint()
            monkeypatch.setattr(local, "os", real)
            writer.checkpoint()
            dataset = open_store(tmp_path)
            assert (dataset["frames"] == 7 * countdown).all()
            assert_true_counts(dataset, plan)
            if interrupter.countdown > 0:
                break
    assert 10 < countdown < 99

"""A full disk, a read-only disk and a lost permission, on real file systems."""

import errno
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from eccsim.errors import InputError, RunError
from eccsim.store.reader import open_store, preview, stored_point
from eccsim.store.writer import Writer
from tests.store.plans import advance, assert_true_counts, make_plan, run
from tests.store.processes import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's mounts and users")

PLAN = make_plan()
NOBODY = 65534


def assert_stops_and_resumes(store, fault, reason):
    """The fault strikes after ten frames are saved and five more are counted."""
    writer = Writer(store, PLAN).__enter__()
    advance(writer, PLAN, PLAN.points[0], 10)
    writer.checkpoint()
    advance(writer, PLAN, PLAN.points[0], 5)
    with fault():
        message = f"cannot write to the store: {reason}; its last checkpoint is kept"
        for attempt in (
            writer.checkpoint,
            lambda: writer.__exit__(None, None, None),
            lambda: run(store, PLAN),
        ):
            with pytest.raises(RunError, match=message):
                attempt()
        assert open_store(store)["frames"].sum() == 10
        assert_true_counts(open_store(store), PLAN)
        assert preview(store, PLAN)[PLAN.points[0].key].counted.frames == 10
        assert stored_point(store, "h7", "flip", 1.0)[1] == PLAN.points[0]
    resumed = run(store, PLAN)
    assert (resumed["frames"] == 20).all()
    assert_true_counts(resumed, PLAN)


def on_a_small_disk(folder):
    """Runs in a mount namespace of its own."""
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=1m", "none", folder], check=True)

    @contextmanager
    def full():
        with open(folder / "ballast", "wb", buffering=0) as ballast:
            ballast.write(bytes(2 << 20))
        yield
        (folder / "ballast").unlink()

    @contextmanager
    def read_only():
        subprocess.run(["mount", "-o", "remount,bind,ro", folder], check=True)
        yield
        subprocess.run(["mount", "-o", "remount,bind,rw", folder], check=True)

    assert_stops_and_resumes(folder / "full", full, "No space left on device")
    assert_stops_and_resumes(folder / "read-only", read_only, "Read-only file system")
    with full(), pytest.raises(RunError, match="No space left on device"):
        run(folder / "new", PLAN)
    assert_true_counts(run(folder / "new", PLAN), PLAN)


def test_a_full_or_read_only_disk_keeps_the_last_checkpoint(tmp_path):
    private = ["unshare", "--map-root-user", "--mount"]
    if subprocess.run([*private, "mount", "-t", "tmpfs", "none", tmp_path], capture_output=True).returncode:
        pytest.skip("cannot mount a file system here")
    script = f"from tests.store.test_faults import *; on_a_small_disk(Path({str(tmp_path)!r}))"
    subprocess.run([*private, sys.executable, "-c", script], cwd=ROOT, check=True)


@contextmanager
def modes(store, mask):
    """The store's permissions are masked, and we are not root, whom they would not bind."""
    before = {path: path.stat().st_mode for path in [store, *store.rglob("*")]}
    for path in reversed(before):
        path.chmod(before[path] & mask)
    user = os.geteuid()
    os.seteuid(user or NOBODY)
    try:
        yield
    finally:
        os.seteuid(user)
        for path, mode in before.items():
            path.chmod(mode)


@pytest.fixture
def public_store():
    """Outside pytest's folders, which other users cannot enter."""
    with tempfile.TemporaryDirectory() as folder:
        run(Path(folder, "imports"), PLAN)  # while Python's own files can still be read
        os.chmod(folder, 0o755)
        yield Path(folder, "store")


def test_a_lost_permission_keeps_the_last_checkpoint_and_readers_go_on(public_store):
    assert_stops_and_resumes(public_store, lambda: modes(public_store, 0o555), "Permission denied")


def test_a_store_that_may_not_be_read_is_reported(public_store):
    run(public_store, PLAN)
    with modes(public_store, 0), pytest.raises(InputError, match="cannot read the store: Permission denied"):
        open_store(public_store)


def test_a_disk_without_hard_links_across_folders_holds_a_store(tmp_path, monkeypatch):
    def link_as_on_afs(source, target):
        raise OSError(errno.EXDEV, os.strerror(errno.EXDEV))

    monkeypatch.setattr(os, "link", link_as_on_afs)
    run(tmp_path / "store", make_plan(frames=5))
    assert_true_counts(run(tmp_path / "store", PLAN), PLAN)

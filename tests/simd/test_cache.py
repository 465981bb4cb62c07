"""Each `call` imports the kernel anew and forgets what it knew of the files, as a new process would."""

import logging
import os
import runpy
import sys
import tempfile

import pytest

from eccsim.simd import cache

OUTER = """
from cached_callee import STEP, callee
from eccsim.simd.compile import kernel

@kernel
def outer(x):
    return callee(x) + STEP
"""
CALLEE = """
from cached_constants import STEP
from eccsim.simd.compile import inline

@inline
def callee(x):
    return x * {factor}
"""


def forget():
    cache.cache_folder.cache_clear()
    cache._source_digest.cache_clear()
    for module in "cached_callee", "cached_constants":
        sys.modules.pop(module, None)


@pytest.fixture
def call(tmp_path, monkeypatch, caplog):
    """Gives outer(x), and whether it had to be compiled."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "numba"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    caplog.set_level(logging.INFO, "eccsim.compile")
    (tmp_path / "outer.py").write_text(OUTER)

    def call(factor=2, step=1, x=10, factor_after_import=None):
        (tmp_path / "cached_callee.py").write_text(CALLEE.format(factor=factor))
        (tmp_path / "cached_constants.py").write_text(f"STEP = {step}")
        forget()
        caplog.clear()
        outer = runpy.run_path(str(tmp_path / "outer.py"), run_name=__name__)["outer"]
        (tmp_path / "cached_callee.py").write_text(CALLEE.format(factor=factor_after_import or factor))
        return outer(x), "compiling outer" in caplog.messages

    yield call
    forget()


def test_a_kernel_is_compiled_once_for_each_signature(call):
    assert [call(), call(x=0.25), call(), call(x=0.25)] == [
        (21, True),
        (1.5, True),
        (21, False),
        (1.5, False),
    ]


def test_a_changed_callee_or_constant_is_compiled_again(call):
    assert [call(), call(factor=3), call(step=5), call()] == [(21, True), (31, True), (25, True), (21, False)]


def test_a_file_that_changes_under_a_running_process_does_not_poison_the_cache(call):
    assert [call(factor_after_import=3), call(factor=3)] == [(21, True), (31, True)]


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data[:999] + b"\x5a\xa5" + data[1001:]]
)
def test_a_damaged_file_is_replaced(call, tmp_path, damage):
    call()
    (path,) = (tmp_path / "numba" / "eccsim").iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert [call(), call()] == [(21, True), (21, False)]


def test_folders_that_cannot_be_written_are_passed_over(call, tmp_path):
    """A file is in each folder's way, since permissions do not stop root."""
    (tmp_path / "numba").touch()
    assert (call(), cache.cache_folder()) == ((21, True), tmp_path / "home" / "eccsim")
    (tmp_path / "home").rename(tmp_path / "moved")
    (tmp_path / "home").touch()
    private = tmp_path / f"eccsim-{os.getuid()}"
    assert (call(), call(), cache.cache_folder()) == ((21, True), (21, False), private)
    private.chmod(0o777)
    assert (call(), call(), cache.cache_folder()) == ((21, True), (21, True), None)

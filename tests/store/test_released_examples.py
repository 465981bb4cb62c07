"""Release 0.1's example sweeps, each with the store that the release made of it.

format-1/examples.tar.xz has them, with stop rules of a few frames. Never make it again.
"""

import tarfile
from pathlib import Path

import pytest
import xarray as xr

import eccsim
from tests.store.plans import assert_has_the_view

with tarfile.open(Path(__file__).parent / "format-1" / "examples.tar.xz") as archive:
    FILES = {member.name: archive.extractfile(member).read() for member in archive if member.isfile()}
NAMES = [name.removesuffix(".toml") for name in FILES if name.endswith(".toml")]


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name != "demo")) for name in NAMES]
)
def test_it_opens_whole_and_has_nothing_left_to_run(name, tmp_path, capsys, caplog):
    for file, data in FILES.items():
        if file.startswith(f"{name}.") or file.endswith(".py"):
            (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / file).write_bytes(data)
    store = tmp_path / f"{name}.zarr"
    released = xr.open_zarr(store, consolidated=False, chunks=None).load()
    assert_has_the_view(eccsim.open(store), released)
    assert_has_the_view(eccsim.run(tmp_path / f"{name}.toml", store, progress=False), released)
    assert capsys.readouterr().err.splitlines() == [
        f"Nothing to do: {store} has all {int((released['frames'] > 0).sum())} points."
    ]
    assert not caplog.records

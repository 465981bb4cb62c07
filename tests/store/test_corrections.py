"""format-1/forced.tar.xz has a sweep with a check on one bit, and its store from 0.1. Never remake it."""

import tarfile
from pathlib import Path

import numpy as np
import pytest

import eccsim

KEPT = ["frames", "frame_errors", "bit_errors", "mean_iterations"]


@pytest.fixture
def run(tmp_path):
    with tarfile.open(Path(__file__).parent / "format-1" / "forced.tar.xz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (tmp_path / member.name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / member.name).write_bytes(archive.extractfile(member).read())

    def run(store="forced.zarr", edit=("", ""), **options):
        (tmp_path / "now.toml").write_text((tmp_path / "forced.toml").read_text().replace(*edit))
        return eccsim.run(tmp_path / "now.toml", tmp_path / store, workers=1, progress=False, **options)

    return run


def test_corrected_points_are_named_and_start_afresh_only_when_told(run, tmp_path, capsys):
    released = eccsim.open(tmp_path / "forced.zarr")[KEPT].load()
    with pytest.raises(eccsim.InputError, match=r"h, bp, p = 0.1; h, bp, p = 0.2\. A check.*--replace bp"):
        run()
    assert eccsim.open(tmp_path / "forced.zarr")[KEPT].equals(released)

    resumed = run(replace="bp")
    assert "start afresh, since a correction changes them: 2." in capsys.readouterr().err
    assert (resumed.undetected_errors.sel(decoder="ml") == -1).all()  # so these are still the release's
    fresh = run("fresh.zarr")
    np.testing.assert_array_equal(resumed[KEPT].to_dataarray(), fresh[KEPT].to_dataarray())
    now, then = (one.mean_iterations.sel(decoder="bp", p=0.1).item() for one in (fresh, released))
    assert now < then  # The check's reply of 6 steps could not outweigh an LLR of 9.
    run()
    assert "Nothing to do" in capsys.readouterr().err


def test_they_are_still_known_after_another_sweep_a_merge_and_a_new_label(run, tmp_path):
    run(edit=('name = "bp"', 'name = "other"\niterations = 3'))
    eccsim.merge([tmp_path / "forced.zarr"], tmp_path / "merged.zarr")
    with pytest.raises(eccsim.InputError, match="--replace renamed"):
        run("merged.zarr", edit=('"bp"', '"renamed"'))

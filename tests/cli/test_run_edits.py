"""What `eccsim run` makes of a sweep file whose labels or definitions have been edited."""

import pytest
from typer.testing import CliRunner

import eccsim
from eccsim.cli.main import app
from tests.engine.sweeps import write_sweep


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Runs a sweep, and then again after each change to its text."""
    monkeypatch.chdir(tmp_path)
    file = write_sweep(tmp_path, stop="frames = 100")

    def run(old, new, *flags):
        file.write_text(file.read_text().replace(old, new))
        return CliRunner().invoke(app, ["run", str(file), "--workers", "1", *flags])

    assert run("", "").exit_code == 0
    return run


def codes(result):
    return [line.split()[0] for line in result.stdout.splitlines()[1::2]]


def test_a_value_that_becomes_a_grid_keeps_its_counts(edit):
    grid = edit("m = 5", "m = [5, 4]")
    assert 'takes the label "rm(m=5)", and keeps its counts' in grid.stderr
    assert "Running 2 of 4 points" in grid.stderr
    assert codes(grid) == ["rm(m=5)", "rm(m=4)"] == list(eccsim.open("results/sweep.zarr")["code"])
    assert codes(edit("[5, 4]", "4")) == ["rm"]


def test_a_new_definition_is_refused_until_it_replaces_the_old(edit):
    refused = edit("m = 5", "m = 4")
    assert refused.exit_code == 2
    assert "--replace rm" in refused.stderr
    assert "drops 200 frames of 2 points" in edit("", "", "--replace", "rm", "--dry-run").stderr
    assert eccsim.open("results/sweep.zarr")["code_m"].item() == 5
    news = edit("", "", "--replace", "rm").stderr
    assert news.index("drops 200 frames of 2 points") < news.index("Running 2 of 2 points")
    assert (eccsim.open("results/sweep.zarr")["bits"] == 100 * 5).all()

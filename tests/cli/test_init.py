from pathlib import Path

import pytest
from typer.testing import CliRunner

from eccsim.cli.main import app
from eccsim.examples import examples
from eccsim.sweep.loading import make_plan


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def init(*arguments):
    return CliRunner().invoke(app, ["init", *arguments])


def files():
    return sorted(path.as_posix() for path in Path().rglob("*") if path.is_file())


@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("a", "a.toml"),
        ("a.toml", "a.toml"),
        ("v1.5", "v1.5.toml"),
        ("new/a", "new/a.toml"),
        (".", "starter.toml"),
    ],
)
def test_it_writes_a_sweep_that_names_itself(name, path):
    assert init(name).exit_code == 0
    assert files() == [path]
    assert f"eccsim run {path}\n" in Path(path).read_text()
    assert len(make_plan(path).points) == 10


def test_it_never_overwrites():
    Path("a.toml").write_text("mine")
    Path("own_decoder.py").write_text("mine")
    for result in (init("a"), init("--example", "own-decoder")):
        assert result.exit_code == 2
        assert "exists already" in result.stderr
    assert {name: Path(name).read_text() for name in files()} == {"a.toml": "mine", "own_decoder.py": "mine"}


def test_two_copies_share_the_files_that_they_name():
    assert [init(name, "--example", "Own_Decoder").exit_code for name in "ab"] == [0, 0]
    assert files() == ["a.toml", "b.toml", "own_decoder.py"]


@pytest.mark.parametrize("name", examples("sweeps"))
def test_a_copied_example_has_all_that_it_needs(name):
    assert init("--example", name).exit_code == 0
    assert make_plan(f"{name}.toml").points


def test_cluster_files_are_examples_too():
    assert init("site", "--example", "slurm").exit_code == 0
    assert "--cluster site.toml" in Path("site.toml").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [([], "name the file"), (["--example", "slurn"], 'did you mean "slurm"'), ([""], "cannot be the name")],
)
def test_refusals(arguments, message):
    result = init(*arguments)
    assert (result.exit_code, files()) == (2, [])
    assert message in result.stderr

import os
import subprocess
import sys
from importlib import metadata

import pytest
from typer.testing import CliRunner

import eccsim
from eccsim.cli.main import app

HEAVY = {
    "dask",
    "distributed",
    "matplotlib",
    "numba",
    "numpy",
    "pydantic",
    "rich.console",
    "scipy",
    "xarray",
    "zarr",
}


def command(*arguments, **options):
    return subprocess.run(
        [sys.executable, *arguments], text=True, stderr=subprocess.PIPE, timeout=300, **options
    )


def test_the_version_is_that_of_the_package():
    assert CliRunner().invoke(app, ["--version"]).output == f"eccsim {metadata.version('eccsim')}\n"


def test_help_loads_no_heavy_library():
    result = command("-X", "importtime", "-m", "eccsim", "--help", stdout=subprocess.PIPE)
    loaded = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & HEAVY
    assert "describe" in result.stdout


def test_every_public_name_exists_and_no_other():
    assert all(getattr(eccsim, name) for name in eccsim.__all__)
    assert not hasattr(eccsim, "Sweeps")


def test_an_error_is_plain_text_on_standard_error(tmp_path):
    sweep = tmp_path / "[bold]\x1b[2J.toml"
    sweep.write_text('"[/red]" = 1')
    result = CliRunner().invoke(app, ["describe", str(sweep)])
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.startswith(f'error: {tmp_path}{os.sep}[bold]\\x1b[2J.toml: unknown key "[/red]"; ')


def test_a_reader_that_leaves_ends_the_command_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    result = command("-m", "eccsim", "list", stdout=writing, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    os.close(writing)
    assert (result.returncode, result.stderr) == (141, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_results_that_cannot_be_written_are_a_failure():
    with open("/dev/full", "w") as full:
        result = command("-m", "eccsim", "list", stdout=full)
    assert (result.returncode, result.stderr) == (1, "error: No space left on device\n")


def test_numba_without_its_compiler_gives_the_result_or_one_line(tmp_path):
    (tmp_path / "H.txt").write_text("1101100\n1011010\n0111001\n")
    options = {"env": os.environ | {"NUMBA_DISABLE_JIT": "1"}, "stdout": subprocess.PIPE}
    arguments = "decode", "--matrix", tmp_path / "H.txt", "--decoder", "ml", "-"
    result = command("-m", "eccsim", *arguments, input="1011011", **options)
    assert "1011010" in result.stdout
    assert result.stderr.startswith("warning: NUMBA_DISABLE_JIT is ignored")
    result = command("-c", "import eccsim; eccsim.Sweep()", **options)
    assert "InputError: NUMBA_DISABLE_JIT is set" in result.stderr.splitlines()[-1]

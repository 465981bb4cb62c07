"""`eccsim run` as a user meets it: a process, its streams, its signals and its exit status."""

import ipaddress
import os
import signal

import psutil
import pytest
from typer.testing import CliRunner

import eccsim
from eccsim.cli.main import app
from tests.engine.sweeps import (
    DEADLINE,
    command,
    in_one_chunk,
    python,
    results,
    stored_frames,
    wait_for,
    write_python_sweep,
    write_sweep,
)

ENDLESS = "frames = 1e15"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(app, ["run", *map(str, arguments)])


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def listening(processes):
    connections = [connection for process in processes for connection in process.net_connections()]
    return [connection.laddr.ip for connection in connections if not connection.raddr]


def have_ended(processes):
    try:
        return all(not process.is_running() or process.status() == "zombie" for process in processes)
    except psutil.NoSuchProcess:
        return False


def test_the_table_goes_to_standard_output_and_the_figure_beside_the_store(tmp_path, run):
    result = run(write_sweep(tmp_path), "--exit-code")
    assert result.exit_code == 0
    assert [line.split()[:3] for line in result.stdout.splitlines()] == [
        ["code", "decoder", "p"],
        ["rm", "majority", "0.1"],
        ["rm", "majority", "0.15"],
    ]
    assert "rm, majority, p = 0.15: done, 300 frame errors" in result.stderr
    assert "Dashboard: http://127.0.0.1:" in result.stderr
    assert "\x1b" not in result.stderr
    assert (tmp_path / "results/sweep.png").read_bytes().startswith(b"\x89PNG")


def test_a_dry_run_lists_what_is_left_and_writes_nothing(tmp_path, run):
    sweep = write_sweep(tmp_path, p="0.1", stop="frames = 1000")
    assert run(sweep, "--dry-run").exit_code == 0
    assert list(tmp_path.iterdir()) == [sweep]
    eccsim.run(sweep)
    assert run(sweep, "--dry-run", "--exit-code").exit_code == 0
    write_sweep(tmp_path, stop="frames = 1000")
    before = contents(tmp_path)
    result = run(sweep, "--dry-run", "--exit-code")
    assert result.exit_code == 3
    assert [line.split()[2:5] for line in result.stdout.splitlines()[1:]] == [
        ["0.1", "done", "1000"],
        ["0.15", "pending", "0"],
    ]
    assert contents(tmp_path) == before


@pytest.mark.parametrize(("flags", "status"), [([], 0), (["--exit-code"], 3)])
def test_max_time_says_how_to_continue(tmp_path, run, flags, status):
    result = run(write_sweep(tmp_path, stop=ENDLESS), "--max-time", "0.3s", *flags)
    assert result.exit_code == status
    assert "run the same command again" in result.stderr


@pytest.mark.parametrize(
    "flags", ["--max-time 10", "--max-time 0s", "--chunk-frames 0", "--workers 0", "--cluster missing.toml"]
)
def test_a_bad_flag_exits_with_2_and_makes_no_store(tmp_path, run, flags):
    result = run(write_sweep(tmp_path), *flags.split())
    assert result.exit_code == 2
    assert any(word in result.stderr for word in flags.split())
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize("number", [signal.SIGINT, pytest.param(signal.SIGTERM, marks=pytest.mark.slow)])
def test_a_signal_saves_and_the_same_command_goes_on(tmp_path, number):
    store = tmp_path / "results/sweep.zarr"
    with command(tmp_path, write_sweep(tmp_path, p="0.1", stop=ENDLESS), "--workers", 1) as process:
        process.until(lambda: stored_frames(store))
        addresses = listening(process.family())
        process.send_signal(number)
        assert process.wait(DEADLINE) == 128 + number
    assert addresses
    assert all(ipaddress.ip_address(address).is_loopback for address in addresses)
    assert f"Stopped by {number.name}" in process.err
    assert "Traceback" not in process.err
    sweep = write_sweep(tmp_path, p="0.1", stop=f"frames = {stored_frames(store) + 1000}")
    assert results(eccsim.run(sweep, store)) == in_one_chunk(sweep)


@pytest.mark.slow
def test_ctrl_c_waits_for_no_decoder_and_leaves_no_process(tmp_path):
    sweep = write_python_sweep(tmp_path, ("Slow", "seconds = 3600"))
    with command(tmp_path, sweep, "--workers", 1, start_new_session=True) as process:
        process.until(lambda: "No result yet" in process.err)
        family = process.family()
        addresses = listening(family)
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(DEADLINE) == 130
    wait_for(lambda: have_ended(family))
    assert len(family) > 1
    assert all(ipaddress.ip_address(address).is_loopback for address in addresses)
    assert "Traceback" not in process.err


@pytest.mark.slow
def test_a_signal_does_not_wait_for_the_compiler(tmp_path):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    with command(tmp_path, write_sweep(tmp_path), env=environment) as process:
        process.until(lambda: "Compiling kernels" in process.err)
        process.terminate()
        assert process.wait(DEADLINE) == 143
    assert stored_frames(tmp_path / "results/sweep.zarr") == 0


@pytest.mark.slow
def test_failed_points_exit_with_1_after_the_table(tmp_path, run):
    result = run(
        write_python_sweep(tmp_path, ("Fragile", 'flag = "/"'), ("Slow", "")),
        "--workers",
        1,
        "--max-time",
        "3m",
    )
    assert result.exit_code == 1
    assert sorted(line.split()[-1] for line in result.stdout.splitlines()[1:]) == ["done", "failed"]
    assert "ZeroDivisionError: [bold]no luck" in result.stderr


@pytest.mark.slow
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 42), (signal.SIGTERM, 143)])
def test_a_script_hears_of_a_signal_once_the_work_is_saved(tmp_path, number, status):
    write_sweep(tmp_path, stop=ENDLESS)
    script = "import eccsim\ntry: eccsim.run('sweep.toml', workers=1)\nexcept KeyboardInterrupt: exit(42)"
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n" + script
    with python(tmp_path, "-c", script) as process:
        process.until(lambda: stored_frames(tmp_path / "results/sweep.zarr"))
        process.send_signal(number)
        assert process.wait(DEADLINE) == status
    assert "is saved" in process.err

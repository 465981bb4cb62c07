"""Progress, in a terminal, in a log and in a notebook."""

import io
import sys

import pytest
from rich.cells import cell_len
from rich.console import Console

from eccsim.engine.progress.display import Log, Terminal
from eccsim.engine.progress.run_status import RunStatus
from eccsim.engine.scheduling.planner import Planner
from eccsim.plan.stop import StopRule
from tests.engine.sweeps import DEADLINE, write_sweep
from tests.engine.toy import Frames, nothing_stored, toy_plan


def after_one_round(stop, values, decoders=("a",), fer=0.1):
    """Each point has had 1,000 frames of a millisecond, on two threads."""
    planner = Planner(toy_plan(stop, values, decoders), nothing_stored, chunk_frames=1000)
    planner.resize(2, 2)
    frames = Frames(fer, seed=1)
    for _ in planner.tracks:
        chunk = planner.take()
        planner.finish(chunk, frames.run(chunk))
    return planner


def test_the_time_left_is_the_work_left_over_the_threads():
    planner = after_one_round(StopRule(min_frames=61_000, max_frames=61_000), [1, 2, 3, 4])
    assert RunStatus(planner, "p", 5).headline() == "0/4 points, 2 threads, 5s so far, about 2m00s left"


def test_without_errors_the_time_left_is_that_to_the_cap():
    planner = after_one_round(StopRule(frame_errors=1, max_frames=21_000), [1], fer=0)
    assert RunStatus(planner, "p", 5).headline().endswith("up to 10s left")


@pytest.mark.parametrize(("height", "width"), [(21, 80), (5, 72), (1, 80), (2000, 120)])
def test_a_thousand_points_with_long_labels_fit_the_terminal(height, width):
    labels = [f"{'符号' * 40}(traceback={number})" for number in (16, 32)]
    planner = after_one_round(StopRule(frame_errors=500), range(500), labels)
    lines = RunStatus(planner, "p", 5).lines(height, width)
    assert len(lines) == min(height, 1002)
    assert max(map(cell_len, lines)) <= width
    if height == 21:
        assert lines[-1] == "and 982 more unfinished points"
        assert "=16)" in lines[2] or "=32)" in lines[2]


def test_labels_are_never_markup_or_control_codes():
    screen = io.StringIO()
    terminal = Terminal(Console(file=screen, force_terminal=True, force_interactive=True, width=100))
    planner = after_one_round(StopRule(frame_errors=500), [1], ["[/red]:smile:\x1b[2J"])
    terminal.update(planner, "p")
    terminal.say("[bold]news")
    terminal.update(planner, "p", last=True)
    assert "[/red]:smile:\\x1b[2J" in screen.getvalue()
    assert "[bold]news" in screen.getvalue()


def test_a_log_repeats_its_table_only_when_something_has_changed(capsys):
    planner, log = after_one_round(StopRule(frame_errors=500), [1, 2]), Log()

    def lines():
        log._due = 0
        log.update(planner, "p")
        return len(capsys.readouterr().err.splitlines())

    assert (lines(), lines(), lines()) == (4, 0, 0)
    planner.resize(4, 4)
    assert lines() == 1
    chunk = planner.take()
    planner.finish(chunk, Frames(0.1, seed=1).run(chunk))
    assert lines() == 4


def test_a_closed_standard_error_stops_nothing(monkeypatch, capsys):
    closed = io.StringIO()
    closed.close()
    for stream in (closed, None):
        monkeypatch.setattr(sys, "stderr", stream)
        Log().say("news")
    assert capsys.readouterr().out == ""


@pytest.mark.slow
def test_a_jupyter_kernel_shows_progress_in_place_and_survives_an_interrupt(tmp_path):
    manager = pytest.importorskip("jupyter_client").KernelManager(transport="ipc", ip=str(tmp_path / "ipc"))
    write_sweep(tmp_path)
    write_sweep(tmp_path, stop="frames = 1e15", name="endless")
    manager.start_kernel(cwd=tmp_path)
    kernel, shown, interrupted = manager.blocking_client(), [], []

    def interrupt(message):
        if message["msg_type"] == "update_display_data" and not interrupted:
            interrupted.append(manager.interrupt_kernel())

    def execute(code, hook):
        return kernel.execute_interactive(code, output_hook=hook, timeout=DEADLINE)["content"]

    try:
        kernel.start_channels()
        kernel.wait_for_ready(DEADLINE)
        assert execute("import eccsim; eccsim.run('endless.toml')", interrupt)["ename"] == "KeyboardInterrupt"
        code = "assert (eccsim.run('sweep.toml').frame_errors == 300).all()"
        assert execute(code, shown.append)["status"] == "ok"
    finally:
        kernel.stop_channels()
        manager.shutdown_kernel(now=True)
    drawn = [message for message in shown if message["msg_type"].endswith("display_data")]
    assert [message["msg_type"] for message in drawn].count("display_data") == 1
    assert drawn[-1]["content"]["data"]["text/plain"].startswith("2/2 points")

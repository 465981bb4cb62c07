"""eccsim.run, on real kernels, a real cluster and a real store."""

import gc
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import get_task_stream
from distributed.scheduler import Computation, TaskGroup
from distributed.spans import Span

import eccsim
from eccsim.engine.execution import task
from eccsim.sweep.loading import make_plan
from eccsim.worker.chunk import run_chunk
from tests.engine.sweeps import (
    DEADLINE,
    in_one_chunk,
    python,
    results,
    wait_for,
    write_python_sweep,
    write_sweep,
)

RM = {"type": "reed-muller", "r": 1, "m": 5}


def small_sweep(**changes):
    keys = {
        "seed": 1,
        "channel": {"type": "bsc", "p": [0.1, 0.2]},
        "stop": {"frame_errors": 50},
        "code": [RM],
        "decoder": [{"type": "majority"}],
    }
    return eccsim.Sweep(**keys | changes)


@pytest.mark.parametrize(
    "options", [{"workers": 1}, {"workers": 3}, {"workers": 3, "chunk_frames": 777}], ids=str
)
def test_counts_do_not_depend_on_workers_or_chunks(folder, options):
    sweep = write_sweep(folder, stop="frame_errors = 300\nbit_errors = 1100")
    assert results(eccsim.run(sweep, **options)) == in_one_chunk(sweep)


def test_counts_do_not_depend_on_the_order_or_the_labels_of_entries(folder):
    def run(codes, values):
        sweep = small_sweep(code=codes, channel={"type": "bsc", "p": values})
        return results(eccsim.run(sweep, chunk_frames=301))

    one = run([{**RM, "name": "a"}, {**RM, "m": 4, "name": "b"}], [0.1, 0.2])
    other = run([{**RM, "m": 4, "name": "a"}, {**RM, "name": "b"}], [0.2, 0.1])
    assert len(one) == 4
    assert one == {({"a": "b", "b": "a"}[code], *rest): value for (code, *rest), value in other.items()}


def test_a_relative_error_stops_at_the_first_test_that_it_passes(folder):
    sweep = write_sweep(folder, p="0.15", stop="relative_error = 0.1")
    plan, frames = make_plan(sweep), 64
    while not plan.stop.met(run_chunk(plan.experiment, plan.points[0], 0, frames, None, plan.files).counts):
        frames = plan.stop.next_test(frames)
    for chunk_frames in (None, 333):
        dataset = eccsim.run(sweep, f"{chunk_frames}.zarr", chunk_frames=chunk_frames)
        assert (dataset.frames.item(), dataset.status.item()) == (frames, "done")


def test_a_grown_store_equals_one_made_in_one_go_and_a_looser_rule_takes_nothing_away(folder):
    small = small_sweep(channel={"type": "bsc", "p": 0.15}, stop={"frame_errors": 20})
    large = small_sweep(
        channel={"type": "bsc", "p": [0.1, 0.15]}, stop={"frame_errors": 90}, code=[RM, {**RM, "m": 4}]
    )
    eccsim.run(small, "grown.zarr")
    grown = eccsim.run(large, "grown.zarr")
    assert grown.drop_vars("seconds").equals(eccsim.run(large, "whole.zarr").drop_vars("seconds"))
    assert results(grown) == in_one_chunk(large) == results(eccsim.run(small, "grown.zarr"))


def test_a_point_without_errors_ends_at_its_cap(folder):
    sweep = small_sweep(channel={"type": "awgn", "ebn0_db": 30}, stop={"frame_errors": 100, "max_bits": 1e7})
    point = eccsim.run(sweep).squeeze()
    assert (point.status, point.frame_errors, point.frames) == ("capped", 0, 1_666_667)


def test_the_same_values_spelt_otherwise_need_no_work_and_no_cluster(folder):
    before = eccsim.run(write_sweep(folder, p='"0:0.1:0.3"', stop="frames = 1000"))
    after = eccsim.run(write_sweep(folder, p="[0.3]", stop="frames = 1000"), scheduler="tcp://127.0.0.1:1")
    assert after.p.values.tolist() == [0, 0.1, 0.2, 0.3]
    assert after.equals(before)


def test_a_sweep_without_a_store_resumes_itself_and_meets_no_other(folder, capsys):
    first = eccsim.run(small_sweep())
    for other in (small_sweep(seed=2), small_sweep(stop={"frame_errors": 5})):
        assert results(eccsim.run(other)) == in_one_chunk(other)
    assert "Nothing to do" not in capsys.readouterr().err
    assert eccsim.run(small_sweep()).equals(first)
    assert "Nothing to do" in capsys.readouterr().err


def test_max_time_returns_the_counts_so_far(folder):
    dataset = eccsim.run(write_sweep(folder, p="0.1", stop="frames = 1e15"), max_time=1)
    assert dataset.status.item() in ("pending", "partial")


def test_a_callers_client_is_left_open_and_clean_and_saw_readable_tasks(folder, threads):
    sweep = write_sweep(folder)
    with get_task_stream(threads) as stream:
        assert results(eccsim.run(sweep, client=threads, chunk_frames=1000)) == in_one_chunk(sweep)
    assert ("rm/majority", "p=0.1", "frames 0 to 999") in [entry["key"][:3] for entry in stream.data]
    wait_for(lambda: not threads.cluster.scheduler.tasks and not threads.futures)
    assert not task._files
    assert threads.submit(abs, -3).result() == 3


def test_the_scheduler_keeps_nothing_of_past_tasks(folder, threads):
    def kept():
        wait_for(lambda: not threads.cluster.scheduler.tasks)
        gc.collect()
        return sum(type(thing) in (TaskGroup, Span, Computation) for thing in gc.get_objects())

    before = kept()
    eccsim.run(write_sweep(folder, p="0.1", stop="frames = 40"), client=threads, chunk_frames=1)
    wait_for(lambda: kept() <= before)  # The scheduler lets go in its own thread. A leak stays for good.
    streams = threads.cluster.scheduler.stream_comms.values()
    assert {stream.recent_message_log.maxlen for stream in streams} == {10}


def test_a_worker_that_has_lost_the_files_gets_them_again(folder, threads):
    sweep = write_python_sweep(folder, ("Slow", "seconds = 0.001"), stop="frames = 1000")
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(eccsim.run, sweep, client=threads, chunk_frames=50)
        wait_for(task.is_busy)
        task._files.clear()  # as if it had restarted at the same address
    assert results(running.result()) == in_one_chunk(sweep)


def test_two_runs_off_the_main_thread_share_a_client(folder, threads):
    sweeps = [small_sweep(seed=1), small_sweep(seed=2)]
    with ThreadPoolExecutor(2) as pool:
        datasets = list(pool.map(lambda sweep: eccsim.run(sweep, client=threads), sweeps))
    assert [results(dataset) for dataset in datasets] == [in_one_chunk(sweep) for sweep in sweeps]


def test_an_exception_fails_its_point_alone_and_the_next_run_tries_again(folder, threads):
    flag = folder / "flag"
    flag.touch()
    sweep = write_python_sweep(folder, ("Fragile", f'flag = "{flag}"'), ("Slow", ""))
    with pytest.raises(eccsim.RunError, match=r"(?s)1 of 2 points failed.*in decode.*\[bold\]no luck"):
        eccsim.run(sweep, client=threads)
    status = eccsim.open("results/sweep.zarr").status.squeeze()
    assert (status.sel(decoder="fragile"), status.sel(decoder="slow")) == ("failed", "done")
    flag.unlink()
    assert results(eccsim.run(sweep, client=threads)) == in_one_chunk(sweep)


def test_warnings_are_shown_even_without_progress(folder, capsys):
    sweep = small_sweep(
        code=[{"type": "convolutional", "generators": ["6", "5"], "message_bits": 10}],
        decoder=[{"type": "viterbi"}],
    )
    eccsim.run(sweep, progress=False, max_time=0.001)
    assert "catastrophic" in capsys.readouterr().err


@pytest.mark.parametrize(
    "options",
    [
        {"chunk_frames": 0},
        {"chunk_frames": 1.5},
        {"max_time": "soon"},
        {"max_time": -1},
        {"workers": 0},
        {"store": ""},
        {"store": 3},
        {"cluster": "missing.toml"},
        {"client": "tcp://127.0.0.1:1"},
    ],
    ids=str,
)
def test_bad_arguments_make_no_store(folder, options):
    with pytest.raises(eccsim.InputError):
        eccsim.run(small_sweep(), **options)
    assert not list(folder.iterdir())


@pytest.mark.slow
def test_a_script_needs_no_main_guard_even_for_worker_processes(folder):
    sweep = write_python_sweep(folder, ("Slow", ""))
    script = folder / "script.py"
    script.write_text("import eccsim\nprint(eccsim.run('sweep.toml', workers=1).frame_errors.item())\n")
    with python(folder, script) as process:
        assert (process.wait(DEADLINE), process.out) == (0, "300\n"), process.err
    assert results(eccsim.open("results/sweep.zarr")) == in_one_chunk(sweep)

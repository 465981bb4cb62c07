import os
import shutil
import sys
from pathlib import Path

import pytest

import eccsim
from tests.engine.clusters.rigs.daemons import start_slurm
from tests.engine.clusters.rigs.network import PATH
from tests.engine.sweeps import write_python_sweep

pytestmark = pytest.mark.services

SHIPPED = Path(__file__).parents[3] / "cluster"
IMPATIENT = [
    sys.executable,
    "-c",
    "from eccsim.engine.clusters import jobs; jobs.RETRY_SECONDS = jobs.SURPLUS_SECONDS = 1;"
    "from eccsim.cli.main import main; main()",
]
PARENT = """
import multiprocessing, numba

class Parent:
    input = "hard"

    def __init__(self, code):
        assert numba.get_num_threads() == 1
        child = multiprocessing.get_context("fork").Process(target=int)
        child.start()
        child.join()

    def decode(self, received):
        return received
"""


@pytest.fixture
def head(network, tmp_path_factory):
    start_slurm(network, tmp_path_factory.mktemp("slurm"))  # a socket's path must be short
    search_path = [str(Path(sys.executable).parent), network.head.environment["PATH"]]
    network.head.environment["PATH"] = os.pathsep.join(search_path)
    return network.head


def queue(head):
    return head.run("squeue", "--noheader", "--format=%i").split()


def start_in_jobs(head, sweep, more="", cores=2, jobs=2):
    """The shipped file."""
    text = (SHIPPED / "slurm.toml").read_text().replace("cores = 16", f"cores = {cores}")
    text = text.replace('# address = "10.0.0.1"', f'address = "{head.address}"')
    options = f'shared_temp_directory = "{sweep.folder}"\nlog_directory = "{sweep.folder}/jobs"\n'
    (sweep.folder / "slurm.toml").write_text(text + options + more)
    return sweep.start(head, "--cluster", "slurm.toml", "--workers", jobs * cores, eccsim=IMPATIENT)


def test_the_laptops_counts_though_half_the_jobs_end(network, head, sweep, laptop):
    sweep.hold()
    run = start_in_jobs(head, sweep)
    network.wait_until(lambda: len(sweep.waiting()) == 4, "every core computes")
    first, second = sorted(queue(head))
    before = set(sweep.waiting())
    assert all(any(word.startswith("tls://") for word in p.parent().cmdline()) for p in before)

    head.run("scancel", first)  # SIGTERM, as at the wall time
    network.wait_until(lambda: len(set(sweep.waiting()) - before) == 2, "another job takes its place")
    assert f"Job {first} has no workers left" in network.log("run")
    assert second in queue(head)

    sweep.release()
    sweep.finish(network, run, laptop)
    network.wait_until(lambda: not queue(head), "the queue is empty")
    assert not list(sweep.folder.glob(".eccsim-tls-*"))


def test_queued_jobs_are_cancelled_when_the_run_is_stopped(network, head, sweep):
    run = start_in_jobs(head, sweep, 'job_extra_directives = ["--hold"]')
    network.wait_until(lambda: queue(head), "a job is queued")
    run.terminate()
    assert run.wait(120) == 143
    assert queue(head) == []


def test_jobs_end_by_themselves_after_kill_9(network, head, sweep):
    sweep.hold()
    run = start_in_jobs(head, sweep, cores=1)
    network.wait_until(sweep.waiting, "a job computes")
    run.kill()
    sweep.release()
    network.wait_until(lambda: not queue(head), "the queue is empty")


def test_a_refused_job_ends_the_run_with_slurms_reason(network, head, sweep):
    assert start_in_jobs(head, sweep, 'queue = "absent"').wait(120) == 1
    assert "sbatch refused the job: sbatch: error: invalid partition" in network.log("run")
    assert "Traceback" not in network.log("run")


def put_before(head, sweep, name, lines):
    """Shell lines that run before one of Slurm's commands, and may refuse in its place."""
    wrapper = sweep.signals / name
    wrapper.write_text(f'#!/bin/sh\n{lines}\nexec {shutil.which(name, path=PATH)} "$@"\n')
    wrapper.chmod(0o755)
    head.environment["PATH"] = os.pathsep.join([str(sweep.signals), head.environment["PATH"]])


def test_a_submit_limit_refuses_only_the_excess_which_is_tried_again(network, head, sweep):
    """Slurm's own limit needs an accounting database."""
    limit = sweep.signals / "limit"
    limit.write_text("2")
    refusal = "echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1"
    put_before(
        head, sweep, "sbatch", f"[ $(squeue --noheader | wc -l) -lt $(cat {limit}) ] || {{ {refusal}; }}"
    )
    run = start_in_jobs(head, sweep, 'job_extra_directives = ["--hold"]', jobs=3)
    network.wait_until(lambda: "Submitted" in network.log("run"), "the run goes on")
    assert "Going on with 2 of 3 jobs" in network.log("run")
    assert "QOSMaxSubmitJobPerUserLimit" in network.log("run")
    accepted = set(queue(head))
    assert len(accepted) == 2
    limit.write_text("3")
    network.wait_until(lambda: set(queue(head)) > accepted, "the third job is submitted")
    assert run.poll() is None


def test_jobs_that_cannot_be_cancelled_are_named(network, head, sweep):
    put_before(head, sweep, "scancel", "echo 'scancel: error: Socket timed out' >&2; exit 1")
    run = start_in_jobs(head, sweep, 'job_extra_directives = ["--hold"]')
    network.wait_until(lambda: "Waiting for workers" in network.log("run"), "the jobs are queued")
    run.terminate()
    assert run.wait(120) == 143
    assert "2 jobs could not be cancelled (scancel: error: Socket timed out)" in network.log("run")
    assert sorted(network.log("run").partition("run: scancel")[2].split()[:2]) == sorted(queue(head))


def test_a_job_that_dies_early_is_replaced_and_a_decoder_may_start_processes(network, head, sweep):
    write_python_sweep(sweep.folder, ("Parent", ""))
    (sweep.folder / "trial_decoders.py").write_text(PARENT)
    once = f'job_script_prologue = ["mkdir {sweep.signals}/died && exit 1"]'
    assert start_in_jobs(head, sweep, once, cores=1, jobs=1).wait(120) == 0, network.all_logs()
    assert "Job 1 ended before its first worker connected; submitting another" in network.log("run")
    assert eccsim.open(sweep.store)["status"].item() == "done"


def test_jobs_that_keep_dying_early_end_the_run_with_the_last_ones_log(network, head, sweep):
    assert start_in_jobs(head, sweep, 'python = "/absent/python"', jobs=1).wait(120) == 1
    assert "3 jobs in a row ended before a worker connected" in network.log("run")
    assert "/absent/python: No such file or directory" in network.log("run")
    assert queue(head) == []


def test_jobs_that_the_last_point_cannot_use_are_given_back(network, head, sweep):
    gate = sweep.signals / "gate"
    gate.touch()
    write_python_sweep(sweep.folder, ("Gated", f'gate = "{gate}"\nfree = 1'), stop="frames = 256")
    run = start_in_jobs(head, sweep, cores=1, jobs=3)
    network.wait_until(lambda: "Giving back" in network.log("run"), "jobs are given back")
    network.wait_until(lambda: len(queue(head)) == 1, "one job is left")
    gate.unlink()
    assert run.wait(120) == 0
    assert "will run again" not in network.log("run")
    assert eccsim.open(sweep.store)["frames"].item() == 256


def submit_script(network, sweep, *more, options=()):
    """Slurm binds no CPUs here, so only the job's environment says that it has one."""
    options = ["--parsable", f"--output={network.logs}/run.log", "--cpus-per-task=1", *options]
    script = [SHIPPED / "requeue.sbatch", *sweep.arguments(*more)]
    return network.head.run("sbatch", *options, *script, folder=sweep.folder).strip()


def state(head, job):
    fields = dict(word.partition("=")[::2] for word in head.run("scontrol", "show", "job", job).split())
    return fields["JobState"], int(fields["Restarts"])


def test_the_script_requeues_itself_at_the_wall_time_until_the_sweep_is_done(network, head, sweep, laptop):
    sweep.hold()
    job = submit_script(network, sweep)
    network.wait_until(sweep.waiting, "the job computes")
    assert len(head.processes("eccsim.engine.clusters.worker")) == 1
    head.run("scancel", "--batch", "--signal=USR1", job)
    network.wait_until(lambda: state(head, job)[1] == 1, "the job is requeued")
    assert "Stopped by SIGTERM" in network.log("run")
    sweep.release()
    network.wait_until(lambda: state(head, job) == ("COMPLETED", 1), "the job completes")
    sweep.assert_counts(laptop)


def test_the_script_requeues_itself_after_max_time(network, head, sweep):
    sweep.hold()
    job = submit_script(network, sweep, "--max-time", "1s")
    network.wait_until(lambda: state(head, job)[1] > 0, "the job is requeued")


def test_a_task_of_an_array_requeues_itself_alone(network, head, sweep):
    """The last task has the number of the whole array."""
    sweep.hold()
    array = submit_script(network, sweep, options=["--array=0-1", "--hold"])
    head.run("scontrol", "release", f"{array}_0")
    network.wait_until(sweep.waiting, "the first task computes")
    head.run("scancel", f"{array}_0")
    network.wait_until(lambda: state(head, f"{array}_0") == ("CANCELLED", 0), "it has ended")
    head.run("scontrol", "release", f"{array}_1")
    network.wait_until(sweep.waiting, "the last task computes")
    head.run("scancel", "--batch", "--signal=USR1", f"{array}_1")
    network.wait_until(lambda: state(head, f"{array}_1")[1] == 1, "it is requeued")
    assert state(head, f"{array}_0") == ("CANCELLED", 0)


def test_scancel_ends_the_script_for_good(network, head, sweep):
    sweep.hold()
    job = submit_script(network, sweep)
    network.wait_until(sweep.waiting, "the job computes")
    head.run("scancel", job)
    network.wait_until(lambda: state(head, job) == ("CANCELLED", 0), "the job is cancelled")
    assert "Stopped by SIGTERM" in network.log("run")


def test_the_script_does_not_requeue_a_failure(network, head, sweep):
    sweep.path.write_text("seed = 'none'")
    job = submit_script(network, sweep)
    network.wait_until(lambda: state(head, job) == ("FAILED", 0), "the job fails")
    assert "ExitCode=2:0" in head.run("scontrol", "show", "job", job)

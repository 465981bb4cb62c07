import os
import sys
from pathlib import Path

import pytest

from tests.engine.clusters.rigs.daemons import start_slurm

pytestmark = pytest.mark.services

SHIPPED = Path(__file__).parents[3] / "cluster"


@pytest.fixture
def head(network, tmp_path_factory):
    start_slurm(network, tmp_path_factory.mktemp("slurm"))  # a socket's path must be short
    search_path = [str(Path(sys.executable).parent), network.head.environment["PATH"]]
    network.head.environment["PATH"] = os.pathsep.join(search_path)
    return network.head


def queue(head):
    return head.run("squeue", "--noheader", "--format=%i").split()


def start_in_jobs(head, sweep, more="", cores=2):
    """The shipped file, for two jobs."""
    text = (SHIPPED / "slurm.toml").read_text().replace("cores = 16", f"cores = {cores}")
    text = text.replace('# address = "10.0.0.1"', f'address = "{head.address}"')
    options = f'shared_temp_directory = "{sweep.folder}"\nlog_directory = "{sweep.folder}/jobs"\n'
    (sweep.folder / "slurm.toml").write_text(text + options + more)
    return sweep.start(head, "--cluster", "slurm.toml", "--workers", 2 * cores)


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


def submit_script(network, sweep, *more):
    options = ["--parsable", f"--output={network.logs}/run.log", "--cpus-per-task=1"]
    script = [SHIPPED / "requeue.sbatch", *sweep.arguments("--workers", "1", *more)]
    return network.head.run("sbatch", *options, *script, folder=sweep.folder).strip()


def state(head, job):
    fields = dict(word.partition("=")[::2] for word in head.run("scontrol", "show", "job", job).split())
    return fields["JobState"], int(fields["Restarts"])


def test_the_script_requeues_itself_at_the_wall_time_until_the_sweep_is_done(network, head, sweep, laptop):
    sweep.hold()
    job = submit_script(network, sweep)
    network.wait_until(sweep.waiting, "the job computes")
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

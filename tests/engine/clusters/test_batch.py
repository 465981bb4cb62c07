"""The job scripts. Real jobs run in test_slurm.py."""

import re
import shlex
import stat
import sys
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from cryptography import x509

from eccsim.engine.clusters import batch
from eccsim.engine.clusters.cluster_file import read_cluster_file
from eccsim.engine.clusters.connect import connect
from eccsim.engine.clusters.jobs import GRACE_SECONDS, JobWatch
from eccsim.engine.clusters.scheduler import credentials
from eccsim.errors import InputError

SHIPPED = Path(__file__).parents[3] / "cluster"
SMALL = 'type = "slurm"\n[options]\ncores = 2\nmemory = "1GB"\n'


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a cluster file whose scheduler is on loopback, with the home folder in tmp_path."""
    monkeypatch.setenv("HOME", str(tmp_path))

    def write(text):
        (tmp_path / "cluster.toml").write_text('address = "127.0.0.1"\n' + text)
        return tmp_path / "cluster.toml"

    return write


@contextmanager
def job_script(path, processes=False):
    with batch.prepared(read_cluster_file(path), path, processes, print) as cluster, cluster:
        yield cluster.job_script()


def worker_option(script, flag):
    """The value that counts: the last."""
    words = shlex.split(script.strip().splitlines()[-1])[::-1]
    return words[words.index(flag) - 1]


def test_pbs_job_script(write):
    text = (
        (SHIPPED / "pbs.toml").read_text().replace("# queue", "queue").replace("# job_script", "job_script")
    )
    with job_script(write(text)) as script:
        assert [line for line in script.splitlines() if line.startswith("#PBS")] == [
            "#PBS -N eccsim-worker",
            "#PBS -q workq",
            "#PBS -l select=1:ncpus=16:mem=7630MB",
            "#PBS -l walltime=01:00:00",
        ]
        assert (
            f"module load python\n{sys.executable} -m distributed.cli.dask_worker tls://127.0.0.1:" in script
        )
        assert worker_option(script, "--nthreads") == "16"
        assert "--nworkers" not in script
        assert worker_option(script, "--memory-limit") == "0"
        assert worker_option(script, "--dashboard-address") == "127.0.0.1:0"


def test_a_users_decoder_gets_a_process_a_core(write):
    with job_script(write(SMALL.replace("2", '"2"')), processes=True) as script:
        assert (worker_option(script, "--nworkers"), worker_option(script, "--nthreads")) == ("2", "1")


def test_only_the_user_can_read_the_key_and_it_is_removed(write, tmp_path):
    with job_script(write(SMALL)) as script:
        key = Path(worker_option(script, "--tls-key"))
        assert "PRIVATE KEY" in key.read_text()
        assert "PRIVATE KEY" not in script
        assert key.parent.parent == tmp_path
        assert (stat.S_IMODE(key.stat().st_mode), stat.S_IMODE(key.parent.stat().st_mode)) == (0o600, 0o700)
    assert not key.parent.exists()


def test_a_node_whose_clock_is_a_day_behind_accepts_the_certificate(write):
    with job_script(write(SMALL)) as script:
        in_a_file = Path(worker_option(script, "--tls-cert")).read_text()
    for text in in_a_file, credentials(tls=True).tls_ca_file:
        valid_from = x509.load_pem_x509_certificate(text.encode()).not_valid_before_utc
        assert valid_from < datetime.now(UTC) - timedelta(days=1)


def test_tls_can_be_switched_off(write):
    with job_script(write("tls = false\n" + SMALL)) as script:
        assert " tcp://127.0.0.1:" in script
        assert "--tls" not in script


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('type = "slurm"', "cores is missing"),
        (SMALL.replace('"1GB"', "8"), "memory is 8; give it under [options] with a unit"),
        (SMALL.replace("1GB", "1 heap"), "refuses its options"),
        (SMALL + 'wall_time = "1:00"', 'did you mean "walltime"?'),
        (SMALL + "jobs = 3", "set jobs above it"),
        (SMALL + 'job_script_prologue = "module load python"', "must be a list"),
        (SMALL + 'shared_temp_directory = "~/absent"', "cannot write credentials"),
        (SMALL, "there is no sbatch command"),
    ],
)
def test_mistakes_are_explained_and_leave_no_credentials(write, tmp_path, monkeypatch, text, message):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match=re.escape(message)):
        connect(cluster=write(text), processes=False, say=print).__enter__()
    assert not list(tmp_path.glob(".eccsim*"))


def test_a_job_has_ended_when_all_its_workers_have_stayed_away():
    watch, jobs = JobWatch(), ["job1", "job2", "job10", "job11"]
    assert watch.ended(jobs, ["job1", "job2-0", "job2-1", "job10"], now=0) == []
    assert watch.ended(jobs, ["job2-1"], now=GRACE_SECONDS) == []
    # job10's worker was restarted, job2 has one left, and job11 is still queued.
    assert watch.ended(jobs, ["job2-1", "job10"], now=GRACE_SECONDS + 1) == ["job1"]
    assert watch.ended(jobs[1:], ["job10"], now=10 * GRACE_SECONDS) == ["job2"]

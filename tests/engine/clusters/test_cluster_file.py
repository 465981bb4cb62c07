import os
import re
from pathlib import Path

import pytest

from eccsim.engine.clusters import ssh
from eccsim.engine.clusters.cluster_file import read_cluster_file
from eccsim.engine.clusters.connect import connect
from eccsim.errors import InputError, RunError
from tests.engine.clusters.watching import DEADLINE_SECONDS, family, listening

SHIPPED = Path(__file__).parents[3] / "cluster"
LOCAL_CLASS = """
type = "distributed:LocalCluster"
dashboard = "127.0.0.1:0"
workers = 2

[options]
processes = false
n_workers = 0
threads_per_worker = 2
host = "127.0.0.1"
worker_dashboard_address = "127.0.0.1:0"
"""


def start(tmp_path, text, **arguments):
    (tmp_path / "cluster.toml").write_text(text)
    return connect(cluster=tmp_path / "cluster.toml", processes=False, say=print, **arguments)


@pytest.mark.parametrize("name", ["local", "ssh", "slurm", "pbs", "other"])
def test_shipped_files_are_valid_also_with_every_setting_switched_on(tmp_path, name):
    text = (SHIPPED / f"{name}.toml").read_text()
    (tmp_path / "all.toml").write_text(re.sub(r"^# (\w+ = )", r"\1", text, flags=re.MULTILINE))
    plain, full = read_cluster_file(SHIPPED / f"{name}.toml"), read_cluster_file(tmp_path / "all.toml")
    assert plain.model_fields_set < full.model_fields_set
    assert (plain.tls, plain.dashboard) == (True, "127.0.0.1:8787")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("jobs = 2", "type is missing"),
        ('type = "slrum"', 'did you mean "slurm"?'),
        ('type = "kubernetes"', 'as "module:Class"'),
        ('type = "no_such_cloud:Cluster"', 'cannot import "no_such_cloud"'),
        ('type = "distributed:LokalCluster"', 'did you mean "LocalCluster"?'),
        ('type = "pathlib:Path"', "is not a Dask cluster class"),
        ('type = "local"\nworker = 2', 'unknown key "worker"; did you mean "workers"?'),
        ('type = "local"\nworkers = 0', "workers is 0; it must be greater than or equal to 1"),
        ('type = "local"\nworkers = true', "workers is True; it must be a whole number"),
        ('type = "local"\ndashboard = ":8787"', "it must be HOST:PORT"),
        ('type = "ssh"', "the key hosts is missing"),
        ('type = "ssh"\nhosts = []', "at least 1 item"),
        ('type = "ssh"\nhosts = "a, b"', "list the hosts one by one"),
        ('type = "ssh"\nhosts = ["-v"]', "is not HOST or USER@HOST"),
        ('type = "ssh"\nhosts = ["a"]\naddress = "b:8786"', "no port"),
        ('type = "slurm"\nwalltime = "1:00:00"', "go under [options]"),
    ],
)
def test_mistakes_are_explained(tmp_path, text, message):
    (tmp_path / "cluster.toml").write_text(text)
    with pytest.raises(InputError, match=rf"cluster\.toml: .*{re.escape(message)}"):
        read_cluster_file(tmp_path / "cluster.toml")


def test_local_processes_and_the_flag_wins_over_the_file(tmp_path):
    with start(tmp_path, 'type = "Local"\nworkers = 50', workers=1) as client:
        assert client.submit(os.getpid).result(DEADLINE_SECONDS) != os.getpid()
        assert list(client.nthreads().values()) == [1]


@pytest.mark.parametrize(("cores", "workers"), [(None, 2), (6, 3)])
def test_a_named_class_gets_tls_is_scaled_and_is_closed_after_an_error(tmp_path, cores, workers):
    before = listening(family())

    def fail_midway():
        with start(tmp_path, LOCAL_CLASS, workers=cores) as client:
            client.wait_for_workers(workers, DEADLINE_SECONDS)
            assert len(client.cluster.worker_spec) == workers
            assert client.scheduler.address.startswith("tls://127.0.0.1:")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail_midway()
    assert listening(family()) == before


def test_a_class_without_tls_is_not_started_unprotected(tmp_path):
    with (
        pytest.raises(InputError, match="set tls = false"),
        start(tmp_path, 'type = "distributed:SSHCluster"'),
    ):
        pass


def test_a_port_in_use_is_reported(tmp_path):
    with start(tmp_path, LOCAL_CLASS) as client:
        port = client.scheduler.address.rpartition(":")[2]
        text = f'type = "slurm"\naddress = "127.0.0.1"\nport = {port}\ntls = false\n'
        with pytest.raises(RunError, match="already in use"):
            start(tmp_path, text + '[options]\ncores = 1\nmemory = "1GB"').__enter__()


def test_cores_are_shared_evenly_among_ssh_hosts():
    assert ssh.share(8, 3) == [3, 3, 2]
    assert ssh.share(1, 3) == [1, 0, 0]


def test_the_remote_python_is_quoted_for_the_shell():
    assert ssh.remote_command("~/my venv/python").startswith("'./my venv/python' -P -m ")

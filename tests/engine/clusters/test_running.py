import json
import socket

import dask.config
import pytest
from distributed import Security

from eccsim.engine.clusters import running
from eccsim.engine.clusters.connect import connect
from eccsim.errors import InputError, RunError
from tests.engine.clusters.rigs.loopback import cluster_of

IMPATIENT = {"distributed.comm.timeouts.connect": "500ms"}


def compute_on(scheduler):
    with connect(scheduler=scheduler, processes=False, say=print) as client:
        assert client.submit(pow, 2, 5).result() == 32
    assert client.status == "closed"


def tls_settings(folder, security):
    (folder / "cert.pem").write_text(security.tls_client_cert)
    (folder / "key.pem").write_text(security.tls_client_key)
    return {
        "distributed.comm.require-encryption": True,
        "distributed.comm.tls.ca-file": str(folder / "cert.pem"),
        "distributed.comm.tls.client.cert": str(folder / "cert.pem"),
        "distributed.comm.tls.client.key": str(folder / "key.pem"),
    }


def test_address_or_file_and_the_cluster_keeps_running(tmp_path):
    with cluster_of(1) as owner:
        owner.write_scheduler_file(tmp_path / "scheduler.json")
        compute_on(owner.scheduler.address)
        compute_on(owner.scheduler.address.removeprefix("tcp://"))
        compute_on(tmp_path / "scheduler.json")
        assert owner.submit(pow, 2, 6).result() == 64


def test_a_callers_client_is_used_and_left_open():
    said = []
    with cluster_of(1) as owner:
        with connect(client=owner, processes=True, say=said.append) as client:
            assert client is owner
        assert owner.submit(pow, 2, 6).result() == 64
        assert said == [f"Dashboard: {owner.dashboard_link}"]
    with pytest.raises(InputError, match="closed"), connect(client=owner, processes=False, say=print):
        pass


def test_dasks_tls_settings_are_honoured(tmp_path):
    security = Security.temporary()
    with cluster_of(1, security=security) as owner:
        address = owner.scheduler.address
        with pytest.raises(InputError, match="needs TLS credentials"):
            compute_on(address)
        with dask.config.set(tls_settings(tmp_path, security)):
            compute_on(address)
            compute_on(address.removeprefix("tls://"))
            with pytest.raises(InputError, match="is not encrypted"):
                compute_on(address.replace("tls://", "tcp://"))
            (tmp_path / "key.pem").unlink()
            with pytest.raises(InputError, match="cannot be loaded"):
                compute_on(address)
        others = {**tls_settings(tmp_path, Security.temporary()), **IMPATIENT}
        with dask.config.set(others), pytest.raises(RunError, match="certificate verify failed"):
            compute_on(address)


def test_a_workers_port_is_not_taken_for_a_schedulers():
    with cluster_of(1) as owner, pytest.raises(RunError, match="Worker listens there"):
        compute_on(*owner.nthreads())


@pytest.mark.parametrize("silent", [False, True], ids=["refusing", "silent"])
def test_an_unreachable_scheduler_is_named(silent):
    with socket.socket() as port, dask.config.set(IMPATIENT):
        port.bind(("127.0.0.1", 0))
        if silent:
            port.listen()
        address = f"tcp://127.0.0.1:{port.getsockname()[1]}"
        with pytest.raises(RunError, match=f"cannot reach a Dask scheduler at {address}"):
            compute_on(address)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "neither an address"),
        ('type = "slurm"', "use --cluster"),
        ("[]", 'JSON with an "address"'),
        (json.dumps({"address": "tcp://127.0.0.1"}), "missing port"),
        (json.dumps({"address": "tcp://127.0.0.1:99999"}), "1 to 65535"),
        (json.dumps({"address": "http://127.0.0.1:99999/status"}), "dashboard's address"),
    ],
)
def test_a_bad_scheduler_is_refused_before_connecting(tmp_path, monkeypatch, content, message):
    monkeypatch.setattr(running, "FILE_WAIT_SECONDS", 0)
    if content is not None:
        (tmp_path / "scheduler.json").write_text(content)
    with pytest.raises(InputError, match=message):
        compute_on(tmp_path / "scheduler.json")

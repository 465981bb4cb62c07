"""Clusters on this machine alone. Nothing listens on any address but 127.0.0.1."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import dask.config
from distributed import Client, Security
from distributed.comm import inproc

from eccsim.engine.clusters.hosts import Host, supervised, supervisor_command
from eccsim.engine.clusters.scheduler import DASHBOARD, LOOPBACK, credentials, own_cluster
from eccsim.engine.clusters.worker import WORKER_CONFIG, KernelWorker


@contextmanager
def threads(cores: int, say: Callable[[str], None]) -> Iterator[Client]:
    """One worker inside this process. The scheduler has no port at all, so nobody else can reach it."""
    # In-process addresses start with an IP address, which Dask finds by aiming a socket at the Internet.
    inproc.global_manager._ip = inproc.global_manager._ip or LOOPBACK
    security = Security(require_encryption=False)
    options = {"nthreads": cores, "protocol": "inproc", "security": security}
    workers = {"local": {"cls": KernelWorker, "options": options}}
    with ExitStack() as stack:
        # Without a time to live, the worker is not given up for dead when a laptop wakes from sleep.
        with dask.config.set({**WORKER_CONFIG, "distributed.scheduler.worker-ttl": None}):
            cluster = own_cluster(LOOPBACK, security, DASHBOARD, say, protocol="inproc", workers=workers)
            client = stack.enter_context(cluster)
        yield client


@contextmanager
def processes(
    cores: int, say: Callable[[str], None], *, tls: bool = True, dashboard: str = DASHBOARD
) -> Iterator[Client]:
    """One process a core. TLS keeps the machine's other users from running code through the ports."""
    security = credentials(tls)
    search_path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
    host = Host("local", supervisor_command(sys.executable), cores, {**os.environ, "PYTHONPATH": search_path})
    with (
        own_cluster(LOOPBACK, security, dashboard, say) as client,
        supervised([host], client, security, processes=True, say=say),
    ):
        yield client

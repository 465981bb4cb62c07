"""A scheduler and workers in the test's own process, which talk over loopback."""

from distributed import Security

from eccsim.engine.clusters.scheduler import LOOPBACK, own_cluster
from eccsim.engine.clusters.worker import KernelWorker


def cluster_of(*threads, security=None):
    """A client of workers with so many threads each, named from 0."""
    security = security or Security()
    workers = {
        number: {"cls": KernelWorker, "options": {"nthreads": size, "host": LOOPBACK, "security": security}}
        for number, size in enumerate(threads)
    }
    return own_cluster(LOOPBACK, security, f"{LOOPBACK}:0", print, workers=workers)

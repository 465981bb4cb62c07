"""Where a run computes: on this machine, on a running cluster, or on one that a file describes."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from numbers import Integral
from pathlib import Path

from distributed import Client

from eccsim.engine.clusters import local, running
from eccsim.engine.clusters.resources import raise_file_limit, usable_cores
from eccsim.errors import InputError
from eccsim.reading.text import FilePath


def connect(
    *,
    client: Client | None = None,
    workers: int | None = None,
    scheduler: FilePath | None = None,
    cluster: FilePath | None = None,
    processes: bool,
    say: Callable[[str], None],
    give_up: Callable[[str], None] | None = None,
) -> AbstractContextManager[Client]:
    """A client, possibly of a cluster that has no workers yet. Only what is started here is closed.

    The call checks its arguments and the cluster file. Nothing starts before the context is entered.
    `workers` is a number of cores. `processes` asks for one process a core, for code that holds the
    GIL. `say` gets the dashboard's address and news of the cluster, also from other threads.
    `give_up` is told why, if a cluster that has started turns out never to get workers.
    """
    _check_choice(client, workers, scheduler, cluster)
    cores = None if workers is None else int(workers)
    raise_file_limit()
    if client is not None:
        return running.borrow(client, say)
    if scheduler is not None:
        return running.join(scheduler, say)
    if cluster is not None:
        return _start(Path(cluster), cores, processes, say, give_up or say)
    return (local.processes if processes else local.threads)(cores or usable_cores(), say)


def _check_choice(client: object, workers: object, scheduler: object, cluster: object) -> None:
    choices = {"a client": client, "--scheduler": scheduler, "--cluster": cluster}
    given = [name for name, value in choices.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} each say where to compute; give only one")
    if workers is None:
        return
    if isinstance(workers, bool) or not isinstance(workers, Integral) or int(workers) < 1:
        raise InputError(f"--workers is {workers!r}; it must be a whole number of cores, 1 or more")
    if given and cluster is None:
        raise InputError(f"--workers cannot resize the running cluster that {given[0]} names; leave it out")


def _start(
    path: Path, cores: int | None, processes: bool, say: Callable[[str], None], give_up: Callable[[str], None]
) -> AbstractContextManager[Client]:
    from eccsim.engine.clusters import cluster_file, named, ssh

    file = cluster_file.read_cluster_file(path)
    match file:
        case cluster_file.Local():
            count = cores or file.workers or usable_cores()
            return local.processes(count, say, tls=file.tls, dashboard=file.dashboard)
        case cluster_file.Ssh():
            return ssh.start(file, path, cores, processes, say)
        case cluster_file.Batch():
            from eccsim.engine.clusters import batch  # needs dask-jobqueue, which the file's check found

            return batch.start(file, path, cores, processes, say, give_up)
        case _:
            return named.start(file, path, cores, say)

"""Any Dask cluster class that a cluster file names."""

import inspect
import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from distributed import Client, Scheduler

from eccsim.engine.clusters.cluster_file import Named, cluster_class
from eccsim.engine.clusters.resources import warn_of_file_limit
from eccsim.engine.clusters.scheduler import client_of, credentials, logs_are_wanted, quiet_logs, root_cause
from eccsim.errors import InputError, RunError

CLOSE_SECONDS = 300
"""Machines in a cloud take long to release, and cost money if they are not."""


def start(
    file: Named, path: Path, cores: int | None, say: Callable[[str], None]
) -> AbstractContextManager[Client]:
    cls = cluster_class(file.type, path)
    takes = inspect.signature(cls).parameters
    options = dict(file.options)
    if file.adaptive and not (cores or file.workers):
        raise InputError(f"{path}: an adaptive cluster needs a largest size; set workers, or give --workers")
    if file.tls:
        if "security" not in takes:
            raise InputError(
                f"{path}: {file.type} takes no `security`, so it cannot be given temporary credentials;"
                " protect it in another way, and set tls = false"
            )
        options.setdefault("security", credentials(tls=True))
    if "silence_logs" in takes and not logs_are_wanted():  # The class's default would undo `quiet_logs`.
        options.setdefault("silence_logs", logging.CRITICAL)
    if "dashboard_address" in takes:
        options.setdefault("dashboard_address", file.dashboard)
    elif "dashboard" in file.model_fields_set:
        raise InputError(f"{path}: {file.type} takes no dashboard address; leave dashboard out")
    return _started(partial(cls, **options), file, path, cores, say)


@contextmanager
def _started(
    make: Callable[[], Any], file: Named, path: Path, cores: int | None, say: Callable[[str], None]
) -> Iterator[Client]:
    with quiet_logs():
        try:
            cluster = make()
        except (TypeError, ValueError) as error:
            raise InputError(f"{path}: {file.type} refuses its options: {error}") from None
        except Exception as error:
            raise RunError(f"{path}: the cluster did not start: {root_cause(error)}") from None
        with client_of(cluster, say, CLOSE_SECONDS) as client:
            if file.adaptive and not hasattr(cluster, "adapt"):
                raise InputError(f"{path}: {file.type} cannot adapt its size; leave adaptive out")
            if cores:
                try:
                    if file.adaptive:
                        cluster.adapt(minimum=0, maximum_cores=cores)
                    else:
                        cluster.scale(cores=cores)
                except (TypeError, ValueError, RuntimeError):
                    raise InputError(
                        f"{path}: {file.type} cannot scale to a number of cores; leave --workers out,"
                        " and set workers in the file"
                    ) from None
            elif file.workers:
                if isinstance(getattr(cluster, "scheduler", None), Scheduler):  # It is in this process.
                    warn_of_file_limit(file.workers, say)
                if file.adaptive:
                    cluster.adapt(minimum=0, maximum=file.workers)
                else:
                    cluster.scale(file.workers)
            yield client

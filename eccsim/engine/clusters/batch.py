"""Workers in the jobs of a batch system, through dask-jobqueue. `jobs` keeps them submitted."""

import inspect
import ipaddress
import math
import os
import shlex
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import dask.config
from dask_jobqueue.core import JobQueueCluster
from distributed import Client, Security

from eccsim.engine.clusters.certificate import new_credentials, security_of
from eccsim.engine.clusters.cluster_file import Batch, cluster_class
from eccsim.engine.clusters.jobs import Jobs, refusal
from eccsim.engine.clusters.resources import warn_of_file_limit
from eccsim.engine.clusters.scheduler import (
    LOOPBACK,
    OwnScheduler,
    check_ports,
    client_of,
    own_address,
    protocol_of,
    quiet_logs,
    root_cause,
)
from eccsim.engine.clusters.supervisor import THREAD_POOLS
from eccsim.errors import InputError, RunError
from eccsim.reading.names import quoted, suggestion
from eccsim.store import time_limit

Say = Callable[[str], None]

CANCEL_SECONDS = 60
WORKER_ARGUMENTS = ["--memory-limit", "0", "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
"""No pausing near the memory limit, which the batch system enforces, and no web server for other hosts."""
WORKER_ENVIRONMENT = {**dict.fromkeys(THREAD_POOLS, "1"), "DASK_DISTRIBUTED__WORKER__DAEMON": "False"}
"""As on local workers, a user's decoder has one thread and may start processes. The user's own values win."""
OURS = {
    "n_workers": "jobs",
    "security": "tls",
    "dashboard_address": "dashboard",
    "host": "address",
}
"""Options of the class that are keys of the file."""
LISTS = ("job_script_prologue", "job_extra_directives", "job_directives_skip", "worker_extra_args")
INTERNAL = {"self", "scheduler", "job_cls", "scheduler_cls", "loop", "asynchronous", "silence_logs"}


def start(
    file: Batch, path: Path, cores: int | None, processes: bool, say: Say, give_up: Say
) -> AbstractContextManager[Client]:
    _check_options(cluster_class(file.type, path), file.options, path)
    return _started(file, path, cores, processes, say, give_up)


@contextmanager
def _started(
    file: Batch, path: Path, cores: int | None, processes: bool, say: Say, give_up: Say
) -> Iterator[Client]:
    with quiet_logs(), prepared(file, path, processes, say) as cluster, client_of(cluster, say) as client:
        each = _setting(type(cluster), file.options, "cores")
        command = shlex.split(cluster.job_cls.submit_command)[0]
        if shutil.which(command) is None:
            raise InputError(
                f"{path}: there is no {command} command here; run eccsim where jobs are submitted"
            )
        count = math.ceil(cores / each) if cores else file.jobs
        warn_of_file_limit(count * cluster.new_spec["options"]["processes"], say)
        jobs = Jobs(cluster, count, each, say, lambda reason: give_up(f"{path}: {reason}"))
        try:
            try:
                numbers = cluster.sync(jobs.start, callback_timeout=time_limit.timeout())
            except (OSError, RuntimeError, ValueError) as error:
                time_limit.check(command)
                raise RunError(f"{path}: {command} refused the job: {refusal(error)}") from None
            say(f"Submitted with {command}, {each} core{'s' * (each != 1)} a job: {', '.join(numbers)}")
            yield client
        finally:
            with suppress(TimeoutError):
                cluster.sync(jobs.cancel, callback_timeout=CANCEL_SECONDS)
            if warning := jobs.left_behind():
                say(warning)


@contextmanager
def prepared(file: Batch, path: Path, processes: bool, say: Callable[[str], None]) -> Iterator[Any]:
    """The cluster with its scheduler running and its workers' credentials on disk, but no job yet."""
    cls = cluster_class(file.type, path)
    shared = _setting(cls, file.options, "shared_temp_directory") or "~"
    with _credential_files(shared, path) if file.tls else nullcontext(Security()) as security:
        arguments = _setting(cls, file.options, "worker_extra_args") or []
        options = {
            "processes": _setting(cls, file.options, "cores") if processes else 1,
            "protocol": f"{protocol_of(security)}://",
            **file.options,
            "worker_extra_args": [*WORKER_ARGUMENTS, *arguments],
            "job_script_prologue": _prologue(cls, file.options),
            "scheduler_options": _scheduler_options(cls, file, say),
            "scheduler_cls": OwnScheduler,
            "security": security if security.require_encryption else None,
            "silence_logs": False,
        }
        try:
            cluster = cls(**options)
        except (ValueError, TypeError, ZeroDivisionError) as error:
            raise InputError(f"{path}: {cls.__name__} refuses its options: {error}") from None
        except (OSError, RuntimeError) as error:
            raise RunError(f"{path}: the cluster did not start: {root_cause(error)}") from None
        yield cluster


def _setting(cls: Any, options: dict[str, Any], key: str) -> Any:
    """An option from the file, or else from the site's or the user's jobqueue.yaml."""
    section = options.get("config_name") or cls.job_cls.config_name
    return options.get(key, dask.config.get(f"jobqueue.{section}.{key}", None))


def _prologue(cls: Any, options: dict[str, Any]) -> list[str]:
    if "csh" in (_setting(cls, options, "shebang") or ""):
        ours = [f"if (! $?{name}) setenv {name} {value}" for name, value in WORKER_ENVIRONMENT.items()]
    else:
        ours = [f"export {name}=${{{name}:-{value}}}" for name, value in WORKER_ENVIRONMENT.items()]
    theirs = _setting(cls, options, "job_script_prologue") or _setting(cls, options, "env_extra") or []
    return [*ours, *theirs]


def _check_options(cls: Any, options: dict[str, Any], path: Path) -> None:
    bases = [*cls.job_cls.__mro__, *cls.__mro__[: cls.__mro__.index(JobQueueCluster) + 1]]
    parameters = [value for base in bases for value in inspect.signature(base.__init__).parameters.values()]
    known = {value.name for value in parameters if value.kind is value.POSITIONAL_OR_KEYWORD} - INTERNAL
    for key, value in options.items():
        if key in OURS or key in Batch.model_fields:
            raise InputError(f"{path}: {key} does not go under [options]; set {OURS.get(key, key)} above it")
        if key not in known:
            raise InputError(f"{path}: unknown option {quoted(key)}; {suggestion(key, sorted(known))}")
        if key in LISTS and not (isinstance(value, list) and all(isinstance(item, str) for item in value)):
            raise InputError(f'{path}: {key} is {value!r}; it must be a list of texts, such as ["…"]')
    cores, memory = _setting(cls, options, "cores"), _setting(cls, options, "memory")
    if type(cores) is not int or cores < 1:
        found = "missing" if cores is None else repr(cores)
        raise InputError(f"{path}: cores is {found}; give one job's cores under [options], as in cores = 16")
    if not isinstance(memory, str) or memory.strip().isdigit():
        found = "missing" if memory is None else repr(memory)
        raise InputError(
            f'{path}: memory is {found}; give it under [options] with a unit, as in memory = "8GB"'
        )
    if not isinstance(options.get("scheduler_options", {}), dict):
        raise InputError(f"{path}: scheduler_options must be a table")


def _scheduler_options(cls: Any, file: Batch, say: Callable[[str], None]) -> dict[str, Any]:
    options: dict[str, Any] = {"dashboard_address": file.dashboard, "port": file.port}
    options.update(_setting(cls, file.options, "scheduler_options") or {})
    if file.address:
        options["host"] = file.address
    elif not ({"host", "interface"} & set(options) or _setting(cls, file.options, "interface")):
        address = options["host"] = own_address()
        if ipaddress.ip_address(address).is_loopback:
            say(
                f"This host's name stands for {address}, which other hosts cannot reach; set address for them"
            )
    if "host" in options:
        check_ports(options["host"], options["port"], file.dashboard)
    return options


@contextmanager
def _credential_files(parent: str, path: Path) -> Iterator[Security]:
    """Temporary credentials, in a new folder that only this user can enter. Job scripts are less private."""
    place = os.path.abspath(os.path.expanduser(os.path.expandvars(str(parent))))
    way_out = "set shared_temp_directory under [options] to a folder that the jobs can read"
    if shlex.quote(place) != place:  # dask-jobqueue does not quote it in the job script
        raise InputError(
            f"{path}: a job script cannot name the credentials' folder {quoted(place)}; {way_out}"
        )
    try:
        folder = tempfile.TemporaryDirectory(prefix=".eccsim-tls-", dir=place, ignore_cleanup_errors=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot write credentials in {place}: {error.strerror}; {way_out}"
        ) from None
    with folder as name:
        paths = Path(name, "key.pem"), Path(name, "certificate.pem")
        for pem, text in zip(paths, new_credentials(), strict=True):
            pem.touch(0o600)
            pem.write_text(text)
        yield security_of(*map(str, paths))

"""The cluster file: what to start, and how large."""

import importlib
import inspect
import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, field_validator

from eccsim.engine.clusters.scheduler import DASHBOARD
from eccsim.errors import InputError
from eccsim.reading.names import match, quoted, suggestion
from eccsim.reading.toml import read_toml

BATCH_SYSTEMS = {"slurm": "dask_jobqueue:SLURMCluster", "pbs": "dask_jobqueue:PBSCluster"}
TYPES = ("local", "ssh", *BATCH_SYSTEMS)
TYPE_RULE = 'it must be "local", "ssh", "slurm", "pbs", or a Dask cluster class as "module:Class"'
MOST_WORKERS = 100_000


def _no_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("it must be a whole number")
    return value


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


Count = Annotated[int, Field(ge=1, le=MOST_WORKERS), BeforeValidator(_no_truth_value)]
Texts = Annotated[list[str], BeforeValidator(_listed)]


class ClusterFile(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", str_strip_whitespace=True)

    type: str
    tls: bool = True
    dashboard: str = DASHBOARD

    @field_validator("dashboard")
    @classmethod
    def _host_and_port(cls, value: str) -> str:
        found = re.fullmatch(r"[\w.-]+:(\d{1,5})", value)
        if not found or int(found[1]) > 65535:
            raise ValueError(f'it must be HOST:PORT, such as "{DASHBOARD}"')
        return value


class AcrossHosts(ClusterFile):
    address: Annotated[str, Field(min_length=1)] | None = None
    port: Annotated[int, Field(ge=0, le=65535), BeforeValidator(_no_truth_value)] = 0

    @field_validator("address")
    @classmethod
    def _one_host(cls, value: str) -> str:
        if value == "0.0.0.0" or not re.fullmatch(r"[\w.-]+", value):
            raise ValueError("it must be the name or IPv4 address by which workers reach this host, no port")
        return value


class Local(ClusterFile):
    workers: Count | None = None


class Ssh(AcrossHosts):
    hosts: Annotated[Texts, Field(min_length=1)]
    cores: Count | None = None
    python: Annotated[str, Field(min_length=1)] | None = None
    ssh_options: Texts = []

    @field_validator("hosts")
    @classmethod
    def _names(cls, hosts: list[str]) -> list[str]:
        for host in hosts:
            if not re.fullmatch(r"(?!-)(\S+@)?\w[\w.-]*", host):
                raise ValueError(
                    f"{quoted(host)} is not HOST or USER@HOST; list the hosts one by one,"
                    ' and give a port as ssh_options = ["-p", "2222"]'
                )
        return hosts


class Batch(AcrossHosts):
    jobs: Count = 1
    options: dict[str, Any] = {}

    @field_validator("options")
    @classmethod
    def _counts_in_quotes(cls, options: dict[str, Any]) -> dict[str, Any]:
        quoted_counts = [
            key for key in ("cores", "processes") if re.fullmatch("[0-9]+", str(options.get(key)))
        ]
        return {**options, **{key: int(options[key]) for key in quoted_counts}}


class Named(ClusterFile):
    workers: Count | None = None
    adaptive: bool = False
    options: dict[str, Any] = {}


def read_cluster_file(path: Path) -> Local | Ssh | Batch | Named:
    """A file of type `slurm` or `pbs` comes back with its class as the type."""
    table = read_toml(path, {*Ssh.model_fields, *Batch.model_fields, *Named.model_fields})
    kind = table.get("type")
    if not isinstance(kind, str):
        found = "missing" if kind is None else repr(kind)
        raise InputError(f"{path}: type is {found}; {TYPE_RULE}")
    kind = kind.strip()
    if ":" not in kind:
        known = match(kind, TYPES)
        if known is None:
            hint = suggestion(kind, TYPES)
            raise InputError(f"{path}: type is {quoted(kind)}; {hint if hint.endswith('?') else TYPE_RULE}")
        kind = BATCH_SYSTEMS.get(known, known)
    model = _model(kind, path)
    keys = {match(key, model.model_fields) or key: value for key, value in table.items()}
    if len(keys) < len(table):
        raise InputError(f"{path}: two of the keys {', '.join(table)} spell the same one; keep one")
    try:
        return model.model_validate({**keys, "type": kind})
    except ValidationError as error:
        raise InputError("\n".join(f"{path}: {_explain(fault, model)}" for fault in error.errors())) from None


def cluster_class(kind: str, path: Path) -> Any:
    module, _, name = kind.partition(":")
    try:
        loaded = importlib.import_module(module)
    except (ImportError, ValueError, TypeError) as error:
        package = "dask-jobqueue" if module == "dask_jobqueue" else f"the package that has {quoted(module)}"
        raise InputError(f"{path}: cannot import {quoted(module)} ({error}); install {package}") from None
    found = getattr(loaded, name, None)
    classes = [key for key in dir(loaded) if key.endswith("Cluster")]
    if found is None:
        raise InputError(f"{path}: {module} has no {quoted(name)}; {suggestion(name, classes)}")
    # Some, such as distributed.SSHCluster, are functions that return a cluster.
    if not (hasattr(found, "scale") or (inspect.isfunction(found) and name in classes)):
        raise InputError(f"{path}: {kind} is not a Dask cluster class; {suggestion(name, classes)}")
    return found


def _model(kind: str, path: Path) -> type[Local | Ssh | Batch | Named]:
    if ":" not in kind:
        return Local if kind == "local" else Ssh
    return Batch if hasattr(cluster_class(kind, path), "job_script") else Named


def _explain(fault: Any, model: type[ClusterFile]) -> str:
    key = str(fault["loc"][0])
    if fault["type"] == "missing":
        return f"the key {key} is missing"
    if fault["type"] == "extra_forbidden":
        hint = suggestion(key, model.model_fields)
        if "options" in model.model_fields and not hint.endswith("?"):
            hint = f"the cluster class's own settings go under [options], and here {hint}"
        return f"unknown key {quoted(key)}; {hint}"
    rule = fault["msg"].removeprefix("Value error, ").replace("Input should", "it must")
    return f"{key} is {fault['input']!r:.200}; {rule}"

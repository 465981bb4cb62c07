"""The scheduler of a cluster that eccsim starts. It lives in the coordinator's process, and dies with it."""

import asyncio
import importlib
import importlib.util
import logging
import socket
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import dask.config
from distributed import Client, Scheduler, Security, SpecCluster
from distributed.spans import SpansSchedulerExtension
from distributed.utils import format_dashboard_link, silence_logging_cmgr
from tornado import web

from eccsim.engine.clusters.certificate import new_credentials, security_of
from eccsim.errors import RunError

LOOPBACK = "127.0.0.1"
DASHBOARD = f"{LOOPBACK}:8787"
CLOSE_SECONDS = 5
SHORT_HISTORY = {"distributed.admin.low-level-log-length": 10}
"""By default each worker's connection keeps its last 1,000 batches of messages, with their tasks."""


class OwnScheduler(Scheduler):
    """Its dashboard starts at the first visit: loading Bokeh takes longer than a small sweep."""

    def __init__(self, **options: Any) -> None:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", r"Port \d+ is already in use")  # the port in use is printed
            super().__init__(**{**options, "dashboard": False})
        # Both keep something of every graph for ever, and a run submits graphs for days.
        self.extensions["spans"] = NoSpans(self)
        self.computations = deque(maxlen=0)
        if has_dashboard():
            self.http_application.add_application(web.Application([(".*", FirstVisit, {"scheduler": self})]))


class NoSpans(SpansSchedulerExtension):
    def observe_tasks(self, *arguments: Any, **options: Any) -> dict[Any, Any]:
        return {}

    def heartbeat(self, *arguments: Any, **options: Any) -> None:
        pass


class FirstVisit(web.RequestHandler):
    """Puts the dashboard in its own place, and sends the browser there."""

    def initialize(self, scheduler: Scheduler) -> None:
        self.scheduler = scheduler

    async def get(self) -> None:
        dashboard = await asyncio.to_thread(importlib.import_module, "distributed.dashboard.scheduler")
        router = self.scheduler.http_application
        if self.application in router.applications:
            router.applications.remove(self.application)
            dashboard.connect(router, self.scheduler.http_server, self.scheduler)
        self.redirect("/" + self.request.path.lstrip("/\\"))


def has_dashboard() -> bool:
    return importlib.util.find_spec("bokeh") is not None


def credentials(tls: bool) -> Security:
    """New ones that exist only in memory, or else whatever Dask's configuration says."""
    return security_of(*new_credentials()) if tls else Security()


def protocol_of(security: Security) -> str:
    return "tls" if security.require_encryption else "tcp"


def own_address() -> str:
    """The address that this host's name stands for."""
    try:
        return socket.gethostbyname(socket.gethostname())
    except OSError:
        return LOOPBACK


def check_ports(host: str, port: int, dashboard: str) -> None:
    """Dask hides why a scheduler could not listen. A dashboard whose port is taken moves to another."""
    for what, address in {"scheduler": (host, port), "dashboard": (dashboard.rpartition(":")[0], 0)}.items():
        try:
            socket.create_server(address).close()
        except OSError as error:
            raise RunError(
                f"the {what} cannot listen on {address[0]}, port {address[1] or 'any'}: {error.strerror};"
                " in the cluster file, give an address of this host and a free port"
            ) from None


@contextmanager
def own_cluster(
    host: str,
    security: Security,
    dashboard: str,
    say: Callable[[str], None],
    *,
    protocol: str | None = None,
    port: int = 0,
    workers: dict[str, Any] | None = None,
) -> Iterator[Client]:
    """A scheduler that listens on `host` alone, and a client of it. `workers` is a Dask worker spec."""
    options = {
        "host": None if protocol == "inproc" else host,
        "port": port,
        "protocol": protocol or protocol_of(security),
        "security": security,
        "dashboard_address": dashboard,
    }
    check_ports(host, port, dashboard)
    with quiet_logs():
        try:
            cluster = SpecCluster(workers, {"cls": OwnScheduler, "options": options}, security=security)
        except (OSError, RuntimeError) as error:
            raise RunError(f"cannot start a Dask scheduler on {host}: {root_cause(error)}") from None
        with client_of(cluster, say) as client:
            yield client


@contextmanager
def client_of(cluster: Any, say: Callable[[str], None], seconds: float = CLOSE_SECONDS) -> Iterator[Client]:
    """A client of a cluster that has just started. The cluster is closed, whatever happens."""
    with ExitStack() as stack:
        stack.callback(close_in_time, cluster, seconds)
        client = Client(cluster, set_as_default=False)
        stack.callback(close_in_time, client)
        scheduler = getattr(cluster, "scheduler", None)
        if not isinstance(scheduler, Scheduler):
            if link := getattr(cluster, "dashboard_link", ""):
                say(f"Dashboard: {link}")
        elif has_dashboard():
            server: Any = scheduler.http_server
            host = socket.gethostname() if server.address in ("0.0.0.0", "::") else server.address
            say(f"Dashboard: {format_dashboard_link(host, server.port)}")
        yield client


def close_in_time(closable: Any, seconds: float = CLOSE_SECONDS) -> None:
    """Close a client or a cluster. Over a dead link, its goodbyes would never be answered."""
    with suppress(OSError):  # TimeoutError is one
        if isinstance(closable, Client | SpecCluster):
            closable.close(timeout=seconds)
        else:
            closable.close()


def root_cause(error: BaseException) -> str:
    """Dask wraps the reason for a failure in layers of "failed to start"."""
    while error.__cause__ is not None:
        error = error.__cause__
    return str(error).strip() or type(error).__name__


def logs_are_wanted() -> bool:
    """Dask logs every lost worker with a traceback. Only those who configure its logging get that."""
    return bool(dask.config.get("logging", None) or dask.config.get("distributed.logging", None))


@contextmanager
def quiet_logs() -> Iterator[None]:
    with ExitStack() as stack:
        if not logs_are_wanted():
            stack.enter_context(silence_logging_cmgr(logging.CRITICAL + 1))
            stack.enter_context(dask.config.set(SHORT_HISTORY))
            for logger in map(logging.getLogger, ("bokeh", "tornado")):
                stack.callback(logger.setLevel, logger.level)
                logger.setLevel(logging.CRITICAL)
        yield

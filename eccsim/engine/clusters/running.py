"""Clusters that somebody else started, and that keep running afterwards."""

import asyncio
import json
import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path

import dask.config
from dask.utils import parse_timedelta
from distributed import Client, Security, rpc
from distributed.comm import parse_address, parse_host_port
from distributed.utils import LoopRunner

from eccsim.engine.clusters.scheduler import close_in_time, quiet_logs, root_cause
from eccsim.errors import InputError, RunError
from eccsim.reading.names import quoted
from eccsim.reading.text import FilePath, read_text
from eccsim.store import time_limit

HOST_AND_PORT = re.compile(r"([\w.-]+|\[[\w:.%]+\]):\d+")
FILE_WAIT_SECONDS = 86_400
"""A scheduler's file appears when its job has left the queue."""
NAME_WAIT_SECONDS = 30
"""For a bare name, which is more likely a host that lacks its port."""
TLS_SETTINGS = "distributed.comm.tls.ca-file, .client.cert and .client.key in Dask's configuration"


def borrow(client: Client, say: Callable[[str], None]) -> AbstractContextManager[Client]:
    if not isinstance(client, Client):
        raise InputError(
            f"client is a {type(client).__name__}; it must be a distributed.Client, "
            "such as Client(cluster) or Client(address)"
        )
    if client.status in ("closing", "closed"):
        raise InputError("the client is closed; pass an open one")
    if client.asynchronous:
        raise InputError("the client is asynchronous; pass one made without asynchronous=True")
    return _borrowed(client, say)


def join(scheduler: FilePath, say: Callable[[str], None]) -> AbstractContextManager[Client]:
    """A client of the scheduler at an address, or of the one in a scheduler file."""
    security = Security()
    given = os.fspath(scheduler)
    if _names_a_file(given) and not _is_written(Path(given).expanduser()):
        return _joined_later(given, security, say)
    return _joined(_address(given, security), security, say)


@contextmanager
def _borrowed(client: Client, say: Callable[[str], None]) -> Iterator[Client]:
    with suppress(KeyError):  # the scheduler serves none
        if link := client.dashboard_link:
            say(f"Dashboard: {link}")
    yield client


@contextmanager
def _joined_later(given: str, security: Security, say: Callable[[str], None]) -> Iterator[Client]:
    path = Path(given).expanduser()
    bare = path.name == given and path.suffix != ".json"
    seconds = min(FILE_WAIT_SECONDS, NAME_WAIT_SECONDS) if bare else FILE_WAIT_SECONDS
    say(f"Waiting for the scheduler file {path} to be written. An address would look like tcp://HOST:8786.")
    deadline = time.monotonic() + seconds
    while not _is_written(path) and time.monotonic() < deadline:
        time_limit.sleep(0.1, f"the scheduler file {path}")
    with _joined(_address(given, security), security, say) as client:
        yield client


@contextmanager
def _joined(address: str, security: Security, say: Callable[[str], None]) -> Iterator[Client]:
    seconds = parse_timedelta(dask.config.get("distributed.comm.timeouts.connect"))
    with quiet_logs(), ExitStack() as stack:
        say(f"Connecting to {address}")
        runner = LoopRunner()
        runner.start()
        stack.callback(runner.stop)
        try:
            runner.run_sync(_greet, address, security, seconds, callback_timeout=time_limit.timeout())
            client = Client(address, loop=runner.loop, security=security, set_as_default=False)
        except Exception as error:  # another program's bytes can upset Dask in any way
            time_limit.check(f"the scheduler at {address}")
            raise RunError(
                f"cannot reach a Dask scheduler at {address} ({root_cause(error)}); check the port, that the"
                " scheduler is running, that no firewall is in the way, and that both sides agree on TLS"
            ) from None
        stack.callback(close_in_time, client)
        yield stack.enter_context(_borrowed(client, say))


async def _greet(address: str, security: Security, seconds: float) -> None:
    """A Client waits for ever on a port that accepts it and says nothing, as a dashboard's does."""
    try:
        async with (
            asyncio.timeout(seconds + 1),
            rpc(address, timeout=seconds, connection_args=security.get_connection_args("client")) as peer,
        ):
            kind = (await peer.identity())["type"]
    except TimeoutError:
        raise OSError("no answer") from None
    if kind.endswith(("Worker", "Nanny")):
        raise OSError(f"a {kind} listens there")


def _names_a_file(given: str) -> bool:
    return "://" not in given and (os.path.exists(given) or not HOST_AND_PORT.fullmatch(given.strip()))


def _is_written(path: Path) -> bool:
    return os.path.exists(path) and path.stat().st_size > 0


def _address(given: str, security: Security) -> str:
    """The scheduler's, checked against Dask's settings for TLS."""
    text = given.strip()
    if _names_a_file(given):
        text = _read_scheduler_file(Path(given).expanduser())
    elif "://" not in text:
        text = f"{'tls' if security.require_encryption else 'tcp'}://{text}"
    try:
        scheme, place = parse_address(text)
        if scheme in ("http", "https"):
            raise ValueError("that is a dashboard's address, not the scheduler's")
        if scheme in ("tcp", "tls") and not 0 < parse_host_port(place)[1] < 65536:
            raise ValueError("the port must be from 1 to 65535")
    except ValueError as error:
        raise InputError(
            f"--scheduler {quoted(text)}: {error}; write it like tcp://HOST:8786 or tls://HOST:8786"
        ) from None
    _check_security(text, security)
    return text


def _read_scheduler_file(path: Path) -> str:
    if not os.path.exists(path):
        raise InputError(
            f"--scheduler {quoted(str(path))} is neither an address such as tcp://HOST:8786"
            " nor an existing scheduler file"
        )
    text = read_text(path)
    try:
        address = json.loads(text)["address"]
    except (ValueError, KeyError, TypeError, RecursionError):
        address = None
    if not isinstance(address, str):
        raise InputError(
            f'{path}: a scheduler file is JSON with an "address", as `dask scheduler --scheduler-file`'
            " writes it; to start a cluster from a TOML file, use --cluster"
        )
    return address


def _check_security(address: str, security: Security) -> None:
    try:
        context = security.get_connection_args("client")["ssl_context"]
    except OSError as error:
        raise InputError(f"Dask's TLS credentials cannot be loaded: {error}; check {TLS_SETTINGS}") from None
    if address.startswith("tls://") and context is None:
        raise InputError(f"{address} needs TLS credentials; set {TLS_SETTINGS}")
    if address.startswith("tcp://") and security.require_encryption:
        raise InputError(
            f"{address} is not encrypted, and Dask's distributed.comm.require-encryption is set;"
            " use the scheduler's tls:// address"
        )

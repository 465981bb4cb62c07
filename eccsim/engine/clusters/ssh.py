"""Workers on hosts that OpenSSH reaches, with the user's own keys, aliases and jump hosts.

Dask's SSHCluster cannot take temporary credentials, and leaves its workers running when it is killed.
"""

import ipaddress
import re
import shlex
import shutil
import socket
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from distributed import Client
from distributed.utils import get_ip

from eccsim.engine.clusters.cluster_file import Ssh
from eccsim.engine.clusters.hosts import Host, supervised, supervisor_command
from eccsim.engine.clusters.scheduler import credentials, own_address, own_cluster
from eccsim.errors import InputError

SSH_DEFAULTS = ("BatchMode=yes", "ConnectTimeout=20", "ServerAliveInterval=15", "ServerAliveCountMax=4")
"""Never ask for a password, and notice a dead link within a minute. The file's options come first and win."""


def start(
    file: Ssh, path: Path, cores: int | None, processes: bool, say: Callable[[str], None]
) -> AbstractContextManager[Client]:
    if shutil.which("ssh") is None:
        raise InputError(f"{path}: there is no ssh command on this host; install an OpenSSH client")
    ssh = ["ssh", *file.ssh_options, *(f"-o{setting}" for setting in SSH_DEFAULTS), "-T"]
    remote = remote_command(file.python or sys.executable)
    shares = share(cores, len(file.hosts)) if cores else [file.cores] * len(file.hosts)
    hosts = [
        Host(name, [*ssh, name, remote], count)
        for name, count in zip(file.hosts, shares, strict=True)
        if count != 0
    ]
    names = [_real_name(ssh, host.name, path) for host in hosts]
    return _started(file, hosts, file.address or _address_towards(names), processes, say)


@contextmanager
def _started(
    file: Ssh, hosts: list[Host], address: str, processes: bool, say: Callable[[str], None]
) -> Iterator[Client]:
    security = credentials(file.tls)
    with (
        own_cluster(address, security, file.dashboard, say, port=file.port) as client,
        supervised(hosts, client, security, processes=processes, say=say),
    ):
        yield client


def share(cores: int, hosts: int) -> list[int]:
    return [cores // hosts + (number < cores % hosts) for number in range(hosts)]


def remote_command(python: str) -> str:
    """For the remote shell. It starts in the home folder, so `~/` needs no expanding."""
    return shlex.join(supervisor_command(re.sub("^~/", "./", python)))


def _real_name(ssh: list[str], host: str, path: Path) -> str:
    """The name behind an alias in the user's SSH configuration. Nothing is contacted."""
    settings = subprocess.run([*ssh, "-G", host], capture_output=True, text=True, stdin=subprocess.DEVNULL)
    found = re.search(r"^hostname (.+)$", settings.stdout, re.MULTILINE)
    if found is None:
        raise InputError(f"{path}: ssh refuses its options for {host}: {settings.stderr.strip()}")
    return found[1]


def _address_towards(names: list[str]) -> str:
    """This host's address on the route to the first of the others, or on loopback if there are no others."""
    unknown = False
    for name in names:
        try:
            address = socket.gethostbyname(name)
        except (OSError, UnicodeError):  # only a jump host may know it
            unknown = True
            continue
        if not ipaddress.ip_address(address).is_loopback:
            return get_ip(address)
    return own_address() if unknown else get_ip(address)

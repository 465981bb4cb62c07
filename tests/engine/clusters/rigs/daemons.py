"""Real Slurm and OpenSSH servers inside a test's network, with keys and state of their own."""

import os
import socket
import subprocess

from tests.engine.clusters.rigs.network import require

SLURM_CONF = """
ClusterName=test
SlurmctldHost={name}({address})
SlurmUser=root
AuthInfo=socket={folder}/munge.socket,cred_expire=5
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
NodeName={name} NodeAddr={address} CPUs=16 RealMemory=16000
PartitionName=all Nodes={name} Default=YES State=UP
"""

SSHD_CONFIG = """
ListenAddress {address}
HostKey {folder}/host_key
AuthorizedKeysFile {folder}/user_key.pub
AuthenticationMethods publickey
PermitRootLogin prohibit-password
PidFile none
StrictModes no
UsePAM no
"""

SSH_CONFIG = """
Host {alias}
    HostName {address}
    IdentityFile {folder}/user_key
    IdentitiesOnly yes
    IdentityAgent none
    UserKnownHostsFile {folder}/known_hosts
"""


def start_slurm(network, folder):
    """A Slurm with one node, on the network's head."""
    require("munged", "slurmctld", "slurmd", "sbatch")
    head = network.head
    for name in ("state", "spool"):
        (folder / name).mkdir(parents=True)
    (folder / "munge.key").touch(0o600)
    (folder / "munge.key").write_bytes(os.urandom(128))
    name = socket.gethostname().partition(".")[0]
    (folder / "slurm.conf").write_text(SLURM_CONF.format(name=name, address="127.0.0.1", folder=folder))
    head.environment["SLURM_CONF"] = str(folder / "slurm.conf")
    files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
    head.start("munged", "munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
    network.wait_until((folder / "munge.socket").exists, "munged listens")
    head.start("slurmctld", "slurmctld", "-D")
    head.start("slurmd", "slurmd", "-D")
    network.wait_until(lambda: head.run("sinfo", "--noheader", "--format=%t") == "idle\n", "the node is idle")


def start_sshd(network, folder):
    """A server on every node. The returned client configuration knows them as node1, node2, …"""
    require("sshd", "ssh", "ssh-keygen")
    folder.mkdir()
    for key in ("host_key", "user_key"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / key], check=True)
    (folder / "known_hosts").write_text("* " + (folder / "host_key.pub").read_text())
    aliases = {f"node{number}": node for number, node in enumerate(network.nodes, 1)}
    (folder / "config").write_text(
        "".join(
            SSH_CONFIG.format(alias=a, address=node.address, folder=folder) for a, node in aliases.items()
        )
    )
    for alias, node in aliases.items():
        (folder / alias).write_text(SSHD_CONFIG.format(address=node.address, folder=folder))
        node.hide("/run")
        node.run("mkdir", "/run/sshd")
        node.start(f"sshd-{alias}", "/usr/sbin/sshd", "-D", "-e", "-f", folder / alias)
    network.wait_until(lambda: all("listening" in network.log(f"sshd-{a}") for a in aliases), "sshd listens")
    return folder / "config"

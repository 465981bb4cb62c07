"""Hosts made of network namespaces. They share a switch, and have no route to anywhere else."""

import os
import shutil
import subprocess
from contextlib import suppress

import psutil
import pytest

from tests.engine.clusters.watching import DEADLINE_SECONDS, alive, wait_until

PATH = os.pathsep.join([os.environ["PATH"], "/usr/sbin", "/sbin"])

# Keeps new namespaces alive. If pytest is killed, its input ends, and it takes their processes with it.
HOLDER = """
echo made
read never
for process in /proc/[0-9]*; do
    [ $process != /proc/$$ ] && [ $process/ns/net -ef /proc/$$/ns/net ] && kill -9 ${process#/proc/}
done
"""


def require(*programs):
    """Skip without root or one of the programs. In CI, where nothing may go unchecked, fail."""
    missing = [name for name in ("ip", "unshare", "nsenter", *programs) if not shutil.which(name, path=PATH)]
    if missing:
        reason = f"{', '.join(missing)} not installed; run .ci/install-services"
    elif subprocess.run(["unshare", "--net", "--mount", "true"], capture_output=True).returncode:
        reason = "making network namespaces needs root"
    else:
        return
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


class Host:
    """A network namespace and a mount namespace, and all the processes that were started in them."""

    def __init__(self, address, logs):
        self.address = address
        self.logs = logs
        self.environment = {**os.environ, "PATH": PATH, "TMPDIR": str(logs.parent)}
        self._children = []
        self._holder = subprocess.Popen(
            ["unshare", "--net", "--mount", "sh", "-c", HOLDER],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        assert self._holder.stdout.readline() == b"made\n"
        self.pid = self._holder.pid
        self._namespace = os.readlink(f"/proc/{self.pid}/ns/net")
        assert self._namespace != os.readlink("/proc/self/ns/net")
        self.run("ip", "link", "set", "lo", "up")

    def _inside(self, command, folder):
        entering = ["nsenter", f"--target={self.pid}", "--net", "--mount", "env", f"--chdir={folder}"]
        return [*entering, *map(str, command)]

    def run(self, *command, folder="/"):
        done = subprocess.run(
            self._inside(command, folder),
            env=self.environment,
            capture_output=True,
            text=True,
            timeout=DEADLINE_SECONDS,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def start(self, name, *command, folder="/"):
        """Start a process whose output goes to the log called `name`."""
        with open(self.logs / f"{name}.log", "ab") as log:
            process = subprocess.Popen(
                self._inside(command, folder),
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        self._children.append(process)
        return process

    def hide(self, folder):
        self.run("mount", "-t", "tmpfs", "hidden", folder)

    def processes(self, named=""):
        found = []
        for process in psutil.process_iter():
            with suppress(OSError, psutil.Error):
                inside = os.readlink(f"/proc/{process.pid}/ns/net") == self._namespace
                if inside and process.pid != self.pid and named in " ".join(process.cmdline()):
                    found.append(process)
        return list(filter(alive, found))

    def close(self):
        def kill_all():
            left = self.processes()
            for process in left:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            return not left

        wait_until(kill_all, "the host's processes are gone")
        for child in self._children:
            child.wait()
        self._holder.communicate()


class Network:
    def __init__(self, logs):
        self.logs = logs
        self.head = Host("10.77.0.1", logs)
        self.nodes = []
        self.head.run("ip", "link", "add", "name", "switch", "type", "bridge")
        self._bring_up(self.head, "switch")

    def add_node(self):
        node = Host(f"10.77.0.{11 + len(self.nodes)}", self.logs)
        self.nodes.append(node)
        peer = ["peer", "name", "wire", "netns", node.pid]
        self.head.run("ip", "link", "add", "name", self._port(node), "type", "veth", *peer)
        self.plug(node)
        self._bring_up(node, "wire")
        return node

    def plug(self, node):
        self.head.run("ip", "link", "set", self._port(node), "master", "switch", "up")

    def cut(self, node):
        """Packets vanish both ways, and neither side is told."""
        self.head.run("ip", "link", "set", self._port(node), "nomaster")

    def log(self, name):
        return (self.logs / f"{name}.log").read_text(errors="replace")

    def all_logs(self):
        return "\n".join(
            f"--- {path.stem}\n{self.log(path.stem)[-3000:]}" for path in self.logs.glob("*.log")
        )

    def wait_until(self, condition, what):
        return wait_until(condition, what, self.all_logs)

    def close(self):
        for host in (self.head, *self.nodes):
            host.close()

    def _port(self, node):
        return f"port{self.nodes.index(node)}"

    @staticmethod
    def _bring_up(host, device):
        host.run("ip", "address", "add", f"{host.address}/24", "dev", device)
        host.run("ip", "link", "set", device, "up")

"""Real processes that use a store, and a way to talk to them."""

import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[2]

HOLD = """
import socket, sys
from eccsim.errors import RunError
from eccsim.store import lease
from eccsim.store.writer import Writer
from tests.store.plans import advance, make_plan

store, lease.LEASE, host = sys.argv[1], float(sys.argv[2]), sys.argv[3]
if host:
    socket.gethostname = lambda: host
plan = make_plan()
try:
    with Writer(store, plan) as writer:
        while True:
            advance(writer, plan, plan.points[0], 5)
            writer.checkpoint()
            print("saved", flush=True)
            if not sys.stdin.readline():
                break
except RunError as error:
    print(error)
"""


@contextmanager
def holder(store, lease, host=""):
    """A writer that has saved five frames. It saves five more for each line that it is sent."""
    command = [sys.executable, "-c", HOLD, str(store), str(lease), host]
    with subprocess.Popen(
        command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            assert process.stdout.readline() == "saved\n"
            yield process
        finally:
            process.kill()

"""The process that keeps one host's workers alive for as long as the coordinator lives, and no longer.

Its orders are one line of JSON on standard input, so no key is ever on a disk or a command line. When
that input ends, be it by kill -9 or a closed SSH connection, it kills the workers. It runs none of their
code, so a decoder that hangs with the GIL cannot keep it from doing so.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
from typing import Any

READY = "eccsim supervisor is ready"
NEVER_JOINED = 3
"""The exit status of a worker that could not reach the scheduler. A new one would fare no better."""
POLL_SECONDS = 1
THREAD_POOLS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def start_worker(orders: dict[str, Any], scratch: str) -> subprocess.Popen[bytes]:
    # Every core has a chunk already, so libraries' own thread pools would only fight over them.
    environment = {**dict.fromkeys(THREAD_POOLS, "1"), **os.environ, "TMPDIR": scratch}
    command = [sys.executable, "-P", "-u", "-X", "faulthandler", "-m", "eccsim.engine.clusters.worker"]
    worker = subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0, env=environment)
    assert worker.stdin is not None
    worker.stdin.write(json.dumps(orders).encode() + b"\n")
    return worker


def supervise(orders: dict[str, Any], scratch: str, ended: threading.Event) -> None:
    """Replace workers that die, until the end or until none can reach the scheduler."""
    from dask.system import cpu_count

    cores = orders["cores"] or cpu_count()
    count, threads = (cores, 1) if orders["processes"] else (1, cores)
    workers: list[subprocess.Popen[bytes]] = []
    started = 0
    try:
        while count and not ended.is_set():
            while len(workers) < count:
                # A new name each time: the scheduler may not have noticed yet that the last one is gone.
                name = f"{orders['name']}-{os.getpid()}-{started}"
                workers.append(start_worker({**orders, "name": name, "threads": threads}, scratch))
                started += 1
            ended.wait(POLL_SECONDS)
            # An SSH server finds out that the other side gave up on a cut link only when it sends something.
            print(flush=True)
            for worker in [worker for worker in workers if worker.poll() is not None]:
                workers.remove(worker)
                if worker.returncode == NEVER_JOINED:
                    count -= 1
                elif worker.returncode:
                    print(f"a worker process {_ending(worker.returncode)}; starting another", flush=True)
    except BrokenPipeError:
        pass  # nobody is listening any more
    finally:
        for worker in workers:
            worker.kill()
        for worker in workers:
            worker.wait()


def _ending(status: int) -> str:
    return f"ended with status {status}" if status > 0 else f"died ({signal.strsignal(-status)})"


def main() -> None:
    orders = json.loads(sys.stdin.readline() or sys.exit())
    ended = threading.Event()

    def watch() -> None:
        while os.read(0, 1):
            pass
        ended.set()

    threading.Thread(target=watch, daemon=True).start()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    print(READY, flush=True)
    with tempfile.TemporaryDirectory(prefix="eccsim-workers-", ignore_cleanup_errors=True) as scratch:
        supervise(orders, scratch, ended)


if __name__ == "__main__":
    main()

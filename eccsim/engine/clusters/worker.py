"""A Dask worker for kernels, and the process that a supervisor runs one in."""

import asyncio
import json
import os
import sys
import threading
import traceback
from typing import Any

import dask.config
from distributed import Security, Worker
from distributed.comm import get_address_host
from distributed.utils import get_ip

from eccsim.engine.clusters.scheduler import LOOPBACK, quiet_logs, root_cause
from eccsim.engine.clusters.supervisor import NEVER_JOINED

WORKER_CONFIG = {"distributed.worker.profile.enabled": False}
"""The profiler takes the GIL a hundred times a second, and cannot see into a kernel."""
JOIN_SECONDS = 60


class KernelWorker(Worker):
    def __init__(self, scheduler: str, **options: Any) -> None:
        # Chunks hold no data that could be spilled, so a memory limit could only pause the worker for good.
        super().__init__(scheduler, memory_limit=0, dashboard_address=f"{LOOPBACK}:0", **options)

    async def close(self, **options: Any) -> str | None:  # type: ignore[override]
        """A kernel cannot be interrupted, and its result is not wanted: do not wait for it."""
        return await super().close(**{**options, "executor_wait": False})


async def serve(orders: dict[str, Any]) -> int:
    scheduler = orders["scheduler"]
    with quiet_logs(), dask.config.set(WORKER_CONFIG):
        try:
            worker = await KernelWorker(
                scheduler,
                name=orders["name"],
                nthreads=orders["threads"],
                host=get_ip(get_address_host(scheduler)),
                security=Security(**orders["security"]),
                death_timeout=JOIN_SECONDS,
            )
        except (OSError, RuntimeError, ValueError) as error:
            print(f"a worker cannot join {scheduler}: {root_cause(error)}", file=sys.stderr)
            return NEVER_JOINED
        await worker.finished()
    return 0


def end_with_supervisor() -> None:
    """The supervisor holds this process's standard input open for as long as it lives."""
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        while os.read(lifeline, 1):
            pass
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


def main() -> None:
    orders = json.loads(sys.stdin.readline() or sys.exit())
    end_with_supervisor()
    try:
        status = asyncio.run(serve(orders))
    except Exception:
        traceback.print_exc()
        status = NEVER_JOINED
    os._exit(status)  # without waiting for threads that a user's decoder may have started


if __name__ == "__main__":
    main()

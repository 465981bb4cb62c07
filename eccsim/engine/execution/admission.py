"""Which workers may be used. Dask checks its own versions, but knows nothing of our kernels."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from distributed import Client

from eccsim import __version__
from eccsim.engine.execution import task
from eccsim.plan.definition import Files
from eccsim.plan.plan import STREAM_VERSION
from eccsim.simd.cache import kernel_digest

PARALLEL_TRANSFERS = 8
"""Each holds a copy of the files in the coordinator's memory."""
TRANSFER_SECONDS = 300
DISMISS_SECONDS = 1


class Admission:
    def __init__(self, client: Client, run: str, files: Files) -> None:
        self._client, self._run, self._files = client, run, dict(files)
        self._kernels = kernel_digest()
        self._transfers = asyncio.Semaphore(PARALLEL_TRANSFERS)

    async def admit(self, address: str) -> tuple[str, str | None]:
        """The worker's name, and what is wrong with it. If nothing is, it now has the run's files."""
        found = (await self._client.run(_interview(), workers=[address]))[address]
        name = address if found["name"] == address else f"{found['name']} ({address})"
        fault = self._fault(found)
        if fault is None:
            async with self._transfers, asyncio.timeout(TRANSFER_SECONDS):
                await self._client.run(task.admit, self._run, address, self._files, workers=[address])
        return name, fault

    def dismiss(self, addresses: list[str]) -> None:
        """Free the files on workers that outlive the run, as far as they answer."""
        if addresses and self._client.status == "running":
            with suppress(OSError):  # TimeoutError is one
                self._client.run(
                    task.dismiss,
                    self._run,
                    workers=addresses,
                    on_error="ignore",
                    callback_timeout=DISMISS_SECONDS,
                )

    def _fault(self, found: dict[str, Any]) -> str | None:
        way_out = f"install this eccsim ({__version__}) there and restart it"
        if "error" in found:
            return f"it cannot import eccsim ({found['error']}); {way_out}"
        if found["streams"] != STREAM_VERSION:
            return f"its random streams are version {found['streams']}, not {STREAM_VERSION}; {way_out}"
        if found["kernels"] != self._kernels:
            return f"its eccsim ({found['version']}) has other kernels; {way_out}"
        return None


def _interview() -> Callable[..., Any]:
    """A nested function travels as code and not as a name, so a worker without eccsim can run it."""

    async def interview(dask_worker: Any) -> dict[str, Any]:
        import asyncio
        from importlib import import_module

        def look() -> dict[str, Any]:
            try:
                import_module("eccsim.engine.execution.task")
                return {
                    "version": import_module("eccsim").__version__,
                    "streams": import_module("eccsim.plan.plan").STREAM_VERSION,
                    "kernels": import_module("eccsim.simd.cache").kernel_digest(),
                }
            except Exception as error:
                return {"error": f"{type(error).__name__}: {error}"}

        # Imports can take minutes on a shared disk, and the worker's heart must beat meanwhile.
        return {"name": str(dask_worker.name), **await asyncio.to_thread(look)}

    return interview

"""What dask-jobqueue does not ask a batch system: which jobs have ended, why, and whether a cancel worked."""

import asyncio
import os
import re
import shlex
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from dask_jobqueue.core import Job

COMMAND_SECONDS = 30
LOG_LINES = 20
LOG_BYTES = 1 << 13
SLURM_ENDED = {"BF", "CA", "CD", "CG", "DL", "F", "NF", "OOM", "PR", "TO"}


class BatchSystem:
    def __init__(self, submit_command: str) -> None:
        self._kind = Path(shlex.split(submit_command)[0]).name

    async def listing(self) -> dict[str, bool] | None:
        """For each job that the system lists, whether it has ended. None if it cannot be asked."""
        user = f"--user={os.getuid()}"
        command = {
            "sbatch": ["squeue", "--noheader", "--all", "--states=all", "--format=%i %t", user],
            "qsub": ["qstat"],
            "bsub": ["bjobs"],
        }.get(self._kind)
        if command is None:
            return None
        succeeded, output = await _call(command)
        if not succeeded and "No unfinished job found" not in output:
            return None
        rows = re.findall(r"^\s*(\d+)\S*[ \t]*(\S*)", output, re.MULTILINE)
        return {number: self._kind == "sbatch" and state in SLURM_ENDED for number, state in rows}

    async def cancel(self, job: Any) -> str | None:
        """What the command said, if it failed. A job's own `close` would hide that."""
        if any(
            {"close", "_close_job"} & vars(cls).keys() for cls in type(job).__mro__ if cls not in Job.__mro__
        ):
            with suppress(OSError):
                await job.close()  # A site's own class knows better.
            return None
        succeeded, output = await _call([*shlex.split(job.cancel_command), job.job_id])
        return None if succeeded else " ".join(output.split()) or "it failed without a word"


def log_files(job: Any) -> list[Path]:
    """In `log_directory`, or else where batch systems put them by default: the folder of the submission."""
    number = re.escape(job.job_id)
    pattern = rf".*(?<!\d){number}(?!\d).*" if job.log_directory else rf"slurm-{number}\.out|.+\.[eo]{number}"
    with suppress(OSError):
        paths = Path(job.log_directory or ".").iterdir()
        return sorted(path for path in paths if re.fullmatch(pattern, path.name) and path.is_file())
    return []


def log_of(job: Any) -> str:
    """The last lines of a job's logs, or how to get some."""
    parts = []
    for path in log_files(job):
        with suppress(OSError), path.open("rb") as file:
            file.seek(max(path.stat().st_size - LOG_BYTES, 0))
            if lines := file.read(LOG_BYTES).decode(errors="replace").strip().splitlines():
                parts += [f"{path} ends with:", *(f"    {line}" for line in lines[-LOG_LINES:])]
    return "\n".join(parts) or (
        f"It left no log in {job.log_directory or os.getcwd()}. Set log_directory under [options] to a folder"
        " that the jobs can write and this host can read."
    )


async def _call(command: Sequence[str]) -> tuple[bool, str]:
    """Whether it succeeded, and all that it printed."""
    # Defaults for squeue in the environment would hide jobs.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("SQUEUE_")}
    try:
        process = await asyncio.create_subprocess_exec(
            *command,
            stdin=asyncio.subprocess.DEVNULL,
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.STDOUT,
            env=environment,
            start_new_session=True,  # A second Ctrl-C must not strike a cancel.
        )
    except OSError as error:
        return False, f"{command[0]}: {error.strerror}"
    try:
        output, _ = await asyncio.wait_for(process.communicate(), COMMAND_SECONDS)
    except TimeoutError:
        return False, f"{command[0]} did not answer"
    finally:
        if process.returncode is None:
            with suppress(ProcessLookupError):
                process.kill()
    return process.returncode == 0, output.decode(errors="replace")

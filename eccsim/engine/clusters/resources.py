"""What this process may use: cores and open files."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress

from dask.system import cpu_count

FILES_A_WORKER = 5
"""Its stream, its heartbeat, the scheduler's calls to it, and both ends of the client's call on the way."""
OTHER_FILES = 64
MOST_FILES = (1 << 20, 10_240)
"""Where the hard limit is infinite. macOS may refuse more than the second."""


def usable_cores() -> int:
    """By CPU affinity and cgroup, and by the Slurm job's share where Slurm enforces neither."""
    share = os.environ.get("SLURM_CPUS_PER_TASK", "")
    return min(cpu_count(), int(share)) if share.isdecimal() and int(share) else cpu_count()


def raise_file_limit() -> None:
    """As `dask scheduler` does. It must come before the scheduler, which sizes its pool by the limit."""
    if sys.platform == "win32":
        return
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    for most in MOST_FILES:
        wanted = most if hard == resource.RLIM_INFINITY else min(most, hard)
        with suppress(ValueError, OSError):
            if 0 <= soft < wanted:
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
            return


def warn_of_file_limit(workers: int, say: Callable[[str], None]) -> None:
    if sys.platform == "win32":
        return
    import resource

    limit, needed = resource.getrlimit(resource.RLIMIT_NOFILE)[0], workers * FILES_A_WORKER + OTHER_FILES
    if 0 <= limit < needed:
        say(
            f"warning: {workers} workers need about {needed} open files here, and the hard limit"
            f" (ulimit -Hn) is {limit}, enough for {max(limit - OTHER_FILES, 0) // FILES_A_WORKER}."
            " Have it raised, or use fewer workers."
        )

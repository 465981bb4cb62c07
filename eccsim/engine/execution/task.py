"""What runs on a worker: one task is one chunk."""

import operator
import pickle
import threading
import traceback
from dataclasses import dataclass
from functools import partial
from typing import Any

from eccsim.engine.scheduling.ledger import Chunk
from eccsim.plan.counts import Span
from eccsim.plan.definition import Files
from eccsim.plan.plan import Experiment, Point
from eccsim.plugins.modules import with_own_paths
from eccsim.worker.chunk import run_chunk

_files: dict[str, Files] = {}
"""By the run that sent them. Several runs may share a worker."""
_busy: set[int] = set()


@dataclass(frozen=True)
class Raised:
    """A chunk's exception, as text: the exception itself might not survive the journey."""

    traceback: str


def admit(run: str, files: Files) -> None:
    _files[run] = files


def dismiss(run: str) -> None:
    _files.pop(run, None)


def order(run: str, experiment: Experiment, point: Point, chunk: Chunk) -> tuple[Any, ...]:
    """A Dask task. Only the worker unpacks it, so the scheduler needs no eccsim and has little to do."""
    return operator.call, (pickle.loads, pickle.dumps(partial(perform, run, experiment, point, chunk)))


def perform(run: str, experiment: Experiment, point: Point, chunk: Chunk) -> Span | Raised | None:
    """None from a worker that was not admitted: it has replaced another at the same address."""
    files = _files.get(run)
    if files is None:
        return None
    _busy.add(threading.get_ident())
    try:
        return run_chunk(experiment, point, chunk.first, chunk.frames, chunk.budget, files)
    except BaseException:  # A user's decoder may even call sys.exit, which must not end the worker.
        return Raised(with_own_paths(traceback.format_exc().rstrip()))
    finally:
        _busy.discard(threading.get_ident())


def is_busy() -> bool:
    """Whether a chunk is running in this process."""
    return bool(_busy)

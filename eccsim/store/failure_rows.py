"""The recorded failed frames of chosen points, gathered from a store's files of rows."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from eccsim import limits
from eccsim.plan.counts import Failures, Progress
from eccsim.plan.window import FIRST_FAILURES
from eccsim.store.backend import Backend
from eccsim.store.commit import Contents
from eccsim.store.records import FAILURE, decode_failures
from eccsim.store.snapshot import Damage, read_data


def read_failures(backend: Backend, contents: Contents, wanted: Mapping[int, int]) -> dict[int, Failures]:
    """The first so many of each point, by its number. A point that has lost some of them is left out."""
    numbers = np.array(sorted(wanted), np.int64)
    sizes = np.array([min(wanted[number], limits.RECORDED_FAILURES) for number in numbers.tolist()], np.int64)
    ends = np.cumsum(sizes)
    table = np.full((sizes.sum(), 2), -1, np.int64)
    # The newest files come first, since a run that is going on deletes those soonest.
    for name in reversed(contents.failures if len(table) else ()):
        rows = _rows(backend, name)
        place = np.searchsorted(numbers, rows["point"]).clip(max=len(numbers) - 1)
        own = (numbers[place] == rows["point"]) & (rows["failure"] < sizes[place])
        rows, place = rows[own], place[own]
        table[(ends - sizes)[place] + rows["failure"]] = np.column_stack([rows["frame"], rows["bit_errors"]])
    lost = np.concatenate([[0], np.cumsum(table[:, 0] < 0)])
    whole = lost[ends] == lost[ends - sizes]
    found = zip(numbers[whole].tolist(), (ends - sizes)[whole].tolist(), ends[whole].tolist(), strict=True)
    return {number: table[first:end] for number, first, end in found}


def with_first_failures(
    backend: Backend, contents: Contents, progress: Mapping[int, Progress]
) -> dict[int, Progress]:
    """From these, a window's search can tell what each short run of a point gave."""
    wanted = {number: min(point.counted.frame_errors, FIRST_FAILURES) for number, point in progress.items()}
    found = read_failures(backend, contents, {number: size for number, size in wanted.items() if size})
    return {**progress, **{n: replace(progress[n], first_failures=rows) for n, rows in found.items()}}


def _rows(backend: Backend, name: str) -> NDArray[np.void]:
    try:
        return decode_failures(read_data(backend, name))
    except Damage:
        return np.empty(0, FAILURE)

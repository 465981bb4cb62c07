"""The words on which an iterative decoder ends a point's failed frames."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eccsim.errors import RunError
from eccsim.plan.counts import Failures
from eccsim.plan.definition import Files
from eccsim.plan.plan import Experiment, Point
from eccsim.reading.names import quoted
from eccsim.simd.planes import BATCH, Planes
from eccsim.worker.chunk import chain_of, run_chunk


class Ending(NamedTuple):
    """One code block that was decoded wrongly."""

    failure: int
    """Its frame's place among the point's failed frames, counting from 1."""
    frame: int
    block: int
    wrong: NDArray[np.intp]
    """The positions at which the final word is not the codeword, whether they were sent or not."""


def endings(experiment: Experiment, point: Point, failures: Failures, files: Files) -> Iterator[Ending]:
    """Each frame must fail again as the store recorded it."""
    chain = chain_of(experiment, point, files)
    differences: dict[int, Planes] = {}

    def watch(block: int, _: int) -> None:
        assert chain.decoder.word is not None
        differences[block] = chain.decoder.word ^ chain.codeword

    for places in _neighbours(failures[:, 0], chain.decoder.lanes):
        first, last = failures[places[[0, -1]], 0].tolist()
        chain.watcher = watch
        try:
            span = run_chunk(experiment, point, first, last + 1 - first, None, files)
        finally:
            chain.watcher = None
        if not np.array_equal(span.failures, failures[places]):
            raise RunError(
                f"the frames from {first} to {last} no longer fail as the store recorded for"
                f" {quoted(point.decoder.label)}; the decoder has changed since the run, so use the release"
                " that made the store"
            )
        for place, frame in zip(places.tolist(), failures[places, 0].tolist(), strict=True):
            group, lane = divmod(frame % BATCH, 64)
            for block, difference in differences.items():
                if (wrong := np.flatnonzero(difference[:, group] >> lane & 1)).size:
                    yield Ending(place + 1, frame, block, wrong)


def _neighbours(frames: NDArray[np.int64], lanes: int) -> list[NDArray[np.intp]]:
    """The places of frames that are best decoded in one go: those of one batch with no idle group between."""
    apart = (np.diff(frames // BATCH) > 0) | (np.diff(frames // lanes) > 1)
    return np.split(np.arange(frames.size), np.flatnonzero(apart) + 1) if frames.size else []

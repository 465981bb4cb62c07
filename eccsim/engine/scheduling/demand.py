"""How many threads the rest of a run can use, for clusters that grow and shrink."""

import itertools
import math
from typing import NamedTuple

from eccsim.engine.scheduling import forecast, sizing
from eccsim.engine.scheduling.planner import Planner

METADATA = "eccsim-demand"
"""Under this key, a Dask scheduler's metadata has each run's client and Demand."""
SAMPLE = 500
"""The points that are looked at. The others are taken to be like them."""
WORTH_A_THREAD_SECONDS = 1.0


class Demand(NamedTuple):
    seconds: float
    """Of work for one thread, which the run will probably need."""
    threads: float
    """More could not be given work. Infinite while some point's speed is unknown."""


def demand_of(planner: Planner) -> Demand:
    stride = math.ceil(len(planner.open) / SAMPLE) or 1
    tracks = [planner.tracks[index] for index in itertools.islice(planner.open, 0, None, stride)]
    seconds = threads = 0.0
    for track in tracks:
        ledger, frame_seconds = track.ledger, planner.frame_seconds(track)
        if frame_seconds is None:
            seconds, threads = seconds + WORTH_A_THREAD_SECONDS, math.inf
            continue
        seconds += max(forecast.cautious_frames(ledger) - ledger.seen.frames, 1) * frame_seconds
        left = (forecast.expected_frames(ledger) if ledger.seen.frames else ledger.cap) - ledger.seen.frames
        piece = sizing.chunk_frames(0, WORTH_A_THREAD_SECONDS, frame_seconds, track.point.decoder.builtin)
        threads += max(math.ceil(left / piece), 1)
    scale = len(planner.open) / max(len(tracks), 1)
    return Demand(seconds * scale, threads * scale)

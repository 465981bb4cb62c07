"""How long a chunk should be. Sizes follow the clock, which is safe because counts do not depend on them."""

import math
from dataclasses import dataclass

BATCH = 512
"""Kernels work on aligned batches of this many frames, so edges on its multiples cost nothing."""
SMALL_BATCH = 64
"""The same, where frames are so slow that a whole batch would take too long."""
TASKS_A_SECOND = 300
CHUNKS_A_SECOND = 2000
"""About what a coordinator manages. Chunks so short that it would need more only leave threads idle."""
LONGEST_SECONDS = 30.0


@dataclass(slots=True)
class Speed:
    """One point's recent speed. Long chunks weigh most, and old ones fade."""

    frames: float = 0.0
    seconds: float = 0.0

    def record(self, frames: int, seconds: float) -> None:
        self.frames = self.frames / 2 + frames
        self.seconds = self.seconds / 2 + seconds

    @property
    def frame_seconds(self) -> float | None:
        return max(self.seconds / self.frames, 1e-10) if self.frames else None


def longest_seconds(threads: int) -> float:
    """Long enough that the coordinator keeps up with the cluster, short enough that a kill costs little."""
    at_half_load = threads / (CHUNKS_A_SECOND / 2)
    return min(max(min(threads / 64, 5.0), at_half_load, 1.0), LONGEST_SECONDS)


def chunk_seconds(threads: int, workers: int, chunks_out: int, spent: float, share: float | None) -> float:
    """The length to aim at, for a point that has had `spent` seconds in this run.

    `share` is the point's likely remaining work for each of the threads that it runs on. It is None where
    no other chunk depends on where this one ends.
    """
    longest = longest_seconds(threads)
    seconds = min(4 * spent, longest, math.inf if share is None else max(share / 2, 0.2))
    crowd = min(threads, 4 * chunks_out)  # While few chunks are out, short ones cannot flood anything.
    shortest = crowd * max(1 / CHUNKS_A_SECOND, workers / max(threads, 1) / TASKS_A_SECOND)
    return max(seconds, min(shortest, longest), 0.1)


def chunk_frames(first: int, seconds: float, frame_seconds: float | None, builtin: bool) -> int:
    """About `seconds` of frames from `first`, ending on a batch's edge. A probe if the speed is unknown."""
    smallest = SMALL_BATCH if builtin else 1
    if frame_seconds is None:
        frames, grain = smallest, smallest
    else:
        frames = int(seconds / frame_seconds)
        # Rounding down to one or two whole batches would make a large cluster's chunks far too many.
        whole_batches = frames >= 8 * BATCH or (builtin and BATCH * frame_seconds <= 0.6)
        grain = BATCH if whole_batches else SMALL_BATCH if frames >= BATCH else smallest
    return max((first + frames) // grain, first // grain + 1) * grain - first

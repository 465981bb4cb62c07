"""A toy experiment whose errors are given by a formula, to drive the planner without kernels."""

import numpy as np

from eccsim import limits
from eccsim.plan.counts import Counts, Progress, Span
from eccsim.plan.definition import Definition
from eccsim.plan.plan import CodeEntry, DecoderEntry, Experiment, Plan, Point

BITS = 8


def toy_plan(stop, values, decoders=("a",), builtin=False):
    code = CodeEntry("code", Definition("code", "uncoded", {}, {}), BITS, BITS, 1.0, BITS)
    kind = "none" if builtin else "toy:Decoder"
    entries = [DecoderEntry(label, Definition(label, kind, {}, {}), False) for label in decoders]
    points = tuple(Point(code, decoder, value) for decoder in entries for value in values)
    return Plan(Experiment(1, "bsc", "p"), stop, points)


def nothing_stored(point):
    return Progress()


class Frames:
    """A point whose failed frames are listed beforehand. Frame f has 1 + f % 5 bit errors if it fails."""

    def __init__(self, fer, seed, failures=4000, frame_seconds=1e-3):
        gaps = np.random.default_rng(seed).geometric(fer, failures) if fer else np.empty(0, int)
        self.failed = np.cumsum(gaps) - 1
        self.frame_seconds = frame_seconds

    def span(self, first, end):
        failed = self.failed[np.searchsorted(self.failed, first) : np.searchsorted(self.failed, end)]
        errors = 1 + failed % 5
        frames = end - first
        counts = Counts(
            frames,
            len(failed),
            frames * BITS,
            int(errors.sum()),
            int((errors**2).sum()),
            iterations=(first + end - 1) * frames // 2,
            seconds=frames * self.frame_seconds,
        )
        return Span(first, counts, np.stack([failed, errors], axis=1)[: limits.RECORDED_FAILURES])

    def run(self, chunk):
        """What a worker returns: the chunk, cut on the frame that meets its budget."""
        budget, end = chunk.budget, chunk.end
        if budget is not None:
            failed = self.failed[np.searchsorted(self.failed, chunk.first) :]
            needed = budget.frame_errors
            if budget.bit_errors:
                needed = max(needed, 1 + np.searchsorted(np.cumsum(1 + failed % 5), budget.bit_errors))
            if needed <= len(failed):
                last = int(failed[needed - 1]) if needed else 0
                end = min(end, max(last + 1, chunk.first + max(budget.frames, 1)))
        return self.span(chunk.first, end)

    def sequential(self, stop, start=0):
        """The definition of the answer: frame by frame from `start`, until the rule ends the point."""
        failed = set(self.failed.tolist())
        counted = self.span(0, start).counts
        while (status := stop.status(counted, BITS)) in ("pending", "partial"):
            frame = counted.frames
            errors = (1 + frame % 5) * (frame in failed)
            counted += Counts(1, int(errors > 0), BITS, errors, errors**2, frame)
        return counted, status

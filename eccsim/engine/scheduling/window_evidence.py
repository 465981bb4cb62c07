"""What a point has shown so far, in terms that do not depend on how it was cut into chunks."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from eccsim.plan.counts import Counts, Failures
from eccsim.plan.stop import StopRule
from eccsim.plan.window import FIRST_FAILURES, Rules


class Depth(IntEnum):
    """How far a point is run. Each is the start of the next."""

    NONE = 0
    GLANCE = 1
    PROBE = 2
    FULL = 3


NO_RUN = StopRule(max_frames=0)


@dataclass(slots=True)
class Evidence:
    rules: Rules
    bits: int
    counted: Counts
    first_failures: Failures

    def rule(self, depth: Depth) -> StopRule:
        return (NO_RUN, self.rules.glance, self.rules.probe, self.rules.full)[depth]

    def add(self, counted: Counts, failures: Failures) -> None:
        """`failures` are those since the last call."""
        if len(self.first_failures) == self.counted.frame_errors < FIRST_FAILURES:
            self.first_failures = np.concatenate([self.first_failures, failures])[:FIRST_FAILURES]
        self.counted = counted

    def result(self, depth: Depth) -> Counts | None:
        """The counts with which a run to this depth ends, once the point has got that far."""
        rule = self.rule(depth)
        if rule.status(self.counted, self.bits) in ("pending", "partial"):
            return None
        if rule is self.rules.full or self._lost:
            return self.counted
        cap = rule.cap(self.bits)
        failed = self.first_failures[self.first_failures[:, 0] < cap][: rule.frame_errors]
        return self._counts(failed, int(failed[-1, 0]) + 1 if len(failed) == rule.frame_errors else cap)

    def opening(self) -> Counts | None:
        """The counts up to the last of the first failures, once there are so many."""
        failed = self.first_failures
        if len(failed) < FIRST_FAILURES or self.counted.sums:
            return None
        return self._counts(failed, int(failed[-1, 0]) + 1)

    @property
    def _lost(self) -> bool:
        """In a damaged store."""
        return len(self.first_failures) < min(self.counted.frame_errors, FIRST_FAILURES)

    def _counts(self, failed: Failures, frames: int) -> Counts:
        return Counts(frames, len(failed), frames * self.bits, int(failed[:, 1].sum()))

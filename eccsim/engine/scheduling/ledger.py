"""The book-keeping of one point. Whatever the chunks and their order, it counts the same frames."""

from bisect import insort
from dataclasses import dataclass, replace

import numpy as np

from eccsim import limits
from eccsim.plan.counts import NO_FAILURES, Failures, Progress, Span, Status
from eccsim.plan.stop import Budget, StopRule


@dataclass(frozen=True, slots=True)
class Chunk:
    """A range of one point's frames, which one thread runs in one go."""

    point: int
    """An index into the plan's points."""
    first: int
    frames: int
    budget: Budget | None
    """Exact if all earlier frames were counted when the chunk was made; otherwise at least enough."""

    @property
    def end(self) -> int:
        return self.first + self.frames


class Ledger:
    """Each frame that a point may need is counted, ahead (finished, but past a gap), lent, or free."""

    def __init__(self, index: int, stop: StopRule, bits_per_frame: int, stored: Progress) -> None:
        self.index = index
        self.stop = stop
        self.bits_per_frame = bits_per_frame
        self.cap = stop.cap(bits_per_frame)
        self.counted = stored.counted
        self.status: Status = stop.status(self.counted, bits_per_frame)
        self.error = ""
        self.lent: dict[int, Chunk] = {}
        self.ahead = {span.first: span for span in stored.ahead if self.ended or self._usable(span)}
        self.seen = sum((span.counts for span in self.ahead.values()), self.counted)
        """All finished frames, counted or not: a guide to the rates, never a result."""
        self.barrier = self.cap
        """Frames from here on are not worth running before their turn."""
        self._budgets: dict[int, Budget | None] = {}  # of the spans ahead that this run made
        self._errors: dict[int, str] = {}
        self._new_failures: list[Failures] = []
        self._free = self._gaps()
        self._advance()

    @property
    def ended(self) -> bool:
        return self.status not in ("pending", "partial")

    @property
    def next_free(self) -> int | None:
        """The first frame of the next chunk, if there can be one."""
        return self._free[0][0] if self._free and not self.ended else None

    def lend(self, frames: int) -> Chunk:
        """The next chunk, of at most `frames` frames."""
        first, free_end = self._free.pop(0)
        end = min(first + frames, free_end, self.stop.next_test(first) or free_end)
        if end < free_end:
            self._free.insert(0, (end, free_end))
        # The errors in the frames between are not known yet, so this may ask for too many, never too few.
        budget = self.stop.budget(replace(self.counted, frames=first))
        chunk = self.lent[first] = Chunk(self.index, first, end - first, budget)
        return chunk

    def awaits(self, chunk: Chunk) -> bool:
        return self.lent.get(chunk.first) == chunk

    def finish(self, chunk: Chunk, span: Span) -> None:
        del self.lent[chunk.first]
        if span.end < chunk.end:
            insort(self._free, (span.end, chunk.end))
            if chunk.budget is not None and _spends(span, chunk.budget):  # The point stops no later.
                self.barrier = min(self.barrier, span.end)
        if self.counted.frame_errors >= limits.RECORDED_FAILURES:
            span = replace(span, failures=NO_FAILURES)
        self.ahead[span.first] = span
        self._budgets[span.first] = chunk.budget
        self.seen += span.counts
        self._advance()

    def take_back(self, chunk: Chunk) -> None:
        del self.lent[chunk.first]
        insort(self._free, (chunk.first, chunk.end))

    def fail(self, chunk: Chunk, error: str) -> None:
        """The point fails when its count reaches this chunk. It may well stop before."""
        del self.lent[chunk.first]
        self._errors[chunk.first] = error
        self.barrier = min(self.barrier, chunk.first)
        self._advance()

    def report(self) -> tuple[Progress, Failures]:
        """What to store, and the failed frames that were counted since the last report."""
        failures = np.concatenate(self._new_failures) if self._new_failures else NO_FAILURES
        self._new_failures.clear()
        ahead = tuple(self.ahead[first] for first in sorted(self.ahead))
        return Progress(self.counted, ahead, self.status, self.error), failures

    def _usable(self, span: Span) -> bool:
        """A span stored under another rule may run across a frame at which this one has to look."""
        test = self.stop.next_test(span.first)
        return not span.first < self.cap < span.end and (test is None or span.end <= test)

    def _gaps(self) -> list[tuple[int, int]]:
        spans = [self.ahead[first] for first in sorted(self.ahead) if first < self.cap]
        firsts = [self.counted.frames, *(span.end for span in spans)]
        ends = [*(span.first for span in spans), self.cap]
        return [(first, end) for first, end in zip(firsts, ends, strict=True) if first < end]

    def _advance(self) -> None:
        while not self.ended and (span := self.ahead.pop(self.counted.frames, None)):
            if self._overshoots(span, self._budgets.pop(span.first, None)):
                insort(self._free, (span.first, span.end))
                self.barrier = span.first
                return
            room = limits.RECORDED_FAILURES - self.counted.frame_errors
            if room > 0 and len(span.failures):
                self._new_failures.append(span.failures[:room])
            self.counted += span.counts
            self.status = self.stop.status(self.counted, self.bits_per_frame)
        if not self.ended and self.counted.frames in self._errors:
            self.status, self.error = "failed", self._errors[self.counted.frames]
        if self.ended:
            self.lent.clear()
        if self.status in ("done", "capped"):
            # What an earlier run stored stays, since it may have served a stricter rule.
            self.ahead = {first: span for first, span in self.ahead.items() if first not in self._budgets}

    def _overshoots(self, span: Span, ran_with: Budget | None) -> bool:
        """Whether the rule may have been met before the last frame of the span that is next in turn."""
        missing = self.stop.budget(self.counted)
        if missing is None or missing == ran_with or span.counts.frames <= max(missing.frames, 1):
            return False
        return self.stop.met(self.counted + span.counts)


def _spends(span: Span, budget: Budget) -> bool:
    """If not, a short span was only cut so that its sums fit the kernels' counters."""
    counts = span.counts
    return (
        counts.frame_errors >= budget.frame_errors
        and counts.bit_errors >= budget.bit_errors
        and counts.frames >= budget.frames
    )

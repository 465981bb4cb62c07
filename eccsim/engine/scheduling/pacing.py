"""How often the coordinator and a worker talk, and how much work the worker must hold in between."""

from dataclasses import dataclass

from eccsim.engine.scheduling.sizing import CHUNKS_A_SECOND

BUNDLES_A_SECOND = 100
"""For all workers together, while none runs low."""
REPORTS_A_SECOND = 400
ROUND_TRIP_SECONDS = 0.05
HEAVIEST = 0.8
"""However long the chunks, a quarter as many wait as run."""


@dataclass(frozen=True, slots=True)
class Pace:
    """For a cluster of this size."""

    workers: int
    threads: int

    @property
    def refill_seconds(self) -> float:
        """Between two bundles for one worker."""
        return self.workers / BUNDLES_A_SECOND

    @property
    def report_seconds(self) -> float:
        """How long a worker keeps a result, so that others can travel with it."""
        return max(self.workers / REPORTS_A_SECOND, 0.01)

    def weight(self, seconds: float) -> float:
        """The share of a thread that a chunk of this length keeps busy.

        Its successor arrives a delay after it ends, so by Little's law a thread needs
        (seconds + delay) / seconds such chunks. A worker is full when its chunks weigh as much as it has
        threads. Shorter chunks than the coordinator can supply gain nothing from a deeper queue.
        """
        delay = self.refill_seconds + self.report_seconds + ROUND_TRIP_SECONDS
        seconds = max(seconds, self.threads / CHUNKS_A_SECOND, 1 / CHUNKS_A_SECOND)
        return min(seconds / (seconds + delay), HEAVIEST)

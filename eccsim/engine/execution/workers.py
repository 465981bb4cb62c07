"""What the coordinator knows of one worker: the chunks that it holds, and how it is doing."""

import math
from dataclasses import dataclass, field
from typing import Any

from distributed import Future

from eccsim.engine.scheduling.ledger import Chunk
from eccsim.engine.scheduling.point_queue import Pair


@dataclass(eq=False, slots=True)
class Task:
    """The Dask task of one bundle."""

    sent: float
    future: Future[Any] | None = None
    serials: set[int] = field(default_factory=set)
    """Of its chunks that are still expected."""


@dataclass(eq=False, slots=True)
class Assignment:
    """A chunk on a worker."""

    chunk: Chunk
    task: Task
    weight: float
    overdue: bool = False


@dataclass(eq=False)
class Worker:
    address: str
    name: str
    threads: int
    assignments: dict[int, Assignment] = field(default_factory=dict)
    """By serial number, in the order in which they start."""
    tasks: set[Task] = field(default_factory=set)
    load: float = 0.0
    """The weight of its chunks. It is full when that reaches its threads."""
    withdrawn: list[int] = field(default_factory=list)
    """Its next bundle tells it of these."""
    pair: Pair | None = None
    refilled: float = -math.inf
    answered: float = -math.inf
    late: bool = False
    """It has an overdue chunk, and has returned nothing since."""
    paused: bool = False
    lost_chunks: bool = False

    def assign(self, serial: int, assignment: Assignment) -> None:
        self.assignments[serial] = assignment
        assignment.task.serials.add(serial)
        self.load += assignment.weight

    def unassign(self, serial: int) -> Chunk:
        assignment = self.assignments.pop(serial)
        assignment.task.serials.remove(serial)
        self.load = self.load - assignment.weight if self.assignments else 0.0
        return assignment.chunk

    def release(self, task: Task) -> list[Chunk]:
        """Forget a task, which Dask drops if it has not started. Returns the chunks that it owed."""
        self.tasks.discard(task)
        if task.future is not None:
            task.future.release()
        return [self.unassign(serial) for serial in sorted(task.serials)]


def names(workers: list[Worker]) -> str:
    return f"Worker {workers[0].name}" + (f" and {len(workers) - 1} more" if len(workers) > 1 else "")

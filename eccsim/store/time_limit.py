"""A run's time limit, for whatever waits before the work begins: a store's lease, or a cluster."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_deadline = ContextVar("deadline", default=math.inf)


class OutOfTime(Exception):
    """The time limit has passed during a wait. The text says for what."""


@contextmanager
def until(deadline: float) -> Iterator[None]:
    """Limit this thread's waits. `deadline` is on the monotonic clock."""
    token = _deadline.set(deadline)
    try:
        yield
    finally:
        _deadline.reset(token)


def seconds_left() -> float:
    return max(_deadline.get() - time.monotonic(), 0.0)


def timeout() -> float | None:
    """The time left, for functions that take None for no limit."""
    return None if _deadline.get() == math.inf else max(seconds_left(), 1e-3)


def check(waiting_for: str) -> None:
    if not seconds_left():
        raise OutOfTime(waiting_for)


def sleep(seconds: float, waiting_for: str) -> None:
    check(waiting_for)
    time.sleep(min(seconds, seconds_left()))

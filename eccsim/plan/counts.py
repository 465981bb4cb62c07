"""What running frames yields. Counts add exactly, in any order; rates come afterwards."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Status = Literal["pending", "partial", "done", "capped", "failed", "skipped"]

Failures = NDArray[np.int64]
"""One row a failed frame, in order: its number and its bit errors."""

NO_FAILURES: Failures = np.empty((0, 2), np.int64)

NOT_COUNTED = -1
"""In place of a count that some of the frames did not keep."""


@dataclass(frozen=True, slots=True)
class Counts:
    frames: int = 0
    frame_errors: int = 0
    bits: int = 0
    bit_errors: int = 0
    bit_errors_squared: int = 0
    """The sum over frames of their bit errors squared."""
    iterations: int = 0
    sums: Mapping[str, Fraction] = field(default_factory=dict)
    """A weighted estimator's exact sums, by name. A missing one is zero."""
    seconds: float = field(default=0.0, compare=False)
    undetected_errors: int = 0
    """Wrong frames that the receiver took for right, or NOT_COUNTED."""
    ml_errors: int = 0
    """Wrong frames whose decoded codeword is likelier than the sent one, or NOT_COUNTED."""

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            self.frames + other.frames,
            self.frame_errors + other.frame_errors,
            self.bits + other.bits,
            self.bit_errors + other.bit_errors,
            self.bit_errors_squared + other.bit_errors_squared,
            self.iterations + other.iterations,
            {**self.sums, **{name: total + self.sums.get(name, 0) for name, total in other.sums.items()}},
            self.seconds + other.seconds,
            _sum_if_counted(self.undetected_errors, other.undetected_errors),
            _sum_if_counted(self.ml_errors, other.ml_errors),
        )


def _sum_if_counted(one: int, other: int) -> int:
    return NOT_COUNTED if NOT_COUNTED in (one, other) else one + other


@dataclass(frozen=True, slots=True)
class Span:
    """A finished range of one point's frames."""

    first: int
    counts: Counts
    failures: Failures = field(default_factory=lambda: NO_FAILURES, compare=False)
    """The range's first `limits.RECORDED_FAILURES` failed frames."""

    @property
    def end(self) -> int:
        return self.first + self.counts.frames


@dataclass(frozen=True, slots=True)
class Progress:
    """All the finished work of one point."""

    counted: Counts = field(default_factory=Counts)
    """The unbroken run of frames from 0: the point's result."""
    ahead: tuple[Span, ...] = ()
    """Ranges not counted yet, in order and disjoint."""
    status: Status = "pending"
    error: str = ""
    """Why the point failed, if it did."""
    first_failures: Failures = field(default_factory=lambda: NO_FAILURES, compare=False)
    """The first few of the counted failed frames. A store gives them only to a plan with a window."""

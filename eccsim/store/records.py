"""How a point's progress and its failed frames are written down."""

import json
import re
from fractions import Fraction
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from eccsim import limits
from eccsim.plan.counts import NOT_COUNTED, Counts, Failures, Progress, Span, Status

FAILURE = np.dtype([("point", "<u4"), ("failure", "<u2"), ("frame", "<i8"), ("bit_errors", "<u4")])
"""`failure` is the frame's place among its point's failed frames, from 0."""

STATUSES = frozenset(get_args(Status))
DYADIC = re.compile(r"(-?0x[0-9a-f]+)p-([0-9]{1,6})")


def encode_progress(number: int, progress: Progress) -> bytes:
    """One line of JSON."""
    room = limits.RECORDED_FAILURES - progress.counted.frame_errors
    ahead = []
    for span in progress.ahead:
        # Failures that the frames before them push out of the point's first 1,000 are never needed.
        ahead.append([span.first, _encode_counts(span.counts), span.failures[: max(room, 0)].tolist()])
        room -= span.counts.frame_errors
    record = [number, progress.status, _encode_counts(progress.counted), ahead, progress.error]
    return json.dumps(record, separators=(",", ":"), default=int).encode() + b"\n"


def decode_progress(data: bytes) -> dict[int, Progress]:
    """The lines of a counts file, by point number."""
    points = {}
    for number, status, counted, ahead, error in json.loads(b"[%s]" % b",".join(data.splitlines())):
        if status not in STATUSES:
            raise ValueError(f"{status!r} is not a status")
        spans = tuple(
            Span(first, _decode_counts(counts), np.array(failures, np.int64).reshape(-1, 2))
            for first, counts, failures in ahead
        )
        points[number] = Progress(_decode_counts(counted), spans, status, error)
    return points


def encode_failures(number: int, before: int, failures: Failures) -> bytes:
    """The failed frames that follow the point's first `before`, as far as they are recorded."""
    kept = failures[: max(limits.RECORDED_FAILURES - before, 0)]
    if not len(kept):
        return b""
    rows = np.empty(len(kept), FAILURE)
    rows["point"] = number
    rows["failure"] = np.arange(before, before + len(kept))
    rows["frame"], rows["bit_errors"] = kept.T
    return rows.tobytes()


def decode_failures(data: bytes) -> NDArray[np.void]:
    return np.frombuffer(data, FAILURE, len(data) // FAILURE.itemsize)


def _encode_counts(counts: Counts) -> list[Any]:
    return [
        counts.frames,
        counts.frame_errors,
        counts.bits,
        counts.bit_errors,
        counts.bit_errors_squared,
        counts.iterations,
        float(counts.seconds),
        {name: _encode_sum(total) for name, total in counts.sums.items()},
        counts.undetected_errors,
        counts.ml_errors,
    ]


def _decode_counts(fields: list[Any]) -> Counts:
    *integers, seconds, sums = fields[:8]
    frames, frame_errors, bits, bit_errors, squared, iterations = integers
    if not all(type(count) is int and count >= 0 for count in integers) or max(integers[:4]) >> 63:
        raise ValueError(f"{integers} are not counts")
    exact = {name: _decode_sum(text) for name, text in sums.items()}
    # Format 1 ends after the sums. A point without frames has missed nothing.
    undetected, ml = kinds = fields[8:] or [NOT_COUNTED if frames else 0] * 2
    if not all(type(count) is int and NOT_COUNTED <= count < 1 << 63 for count in kinds):
        raise ValueError(f"{kinds} are not counts")
    return Counts(
        frames, frame_errors, bits, bit_errors, squared, iterations, exact, float(seconds), undetected, ml
    )


def _encode_sum(total: Fraction) -> str:
    """As a hexadecimal float of any length: 3/8 is 0x3p-3."""
    if total.denominator.bit_count() != 1:
        raise ValueError(f"the sum {total} is not a sum of floats")
    return f"{total.numerator:#x}p-{total.denominator.bit_length() - 1}"


def _decode_sum(text: str) -> Fraction:
    if not (match := DYADIC.fullmatch(text)):
        raise ValueError(f"{text!r} is not a sum")
    return Fraction(int(match[1], 16), 1 << int(match[2]))

"""Counting errors, frame by frame in order, so that a chunk can end on the exact frame."""

from typing import NamedTuple

import numpy as np

from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, load, put
from eccsim.simd.operations import lowest_bit
from eccsim.simd.planes import BATCH, Array, Planes, any_set

FIRST, END, EARLIEST, WANTED_FRAMES, WANTED_BITS = range(5)
FRAME_ERRORS, BIT_ERRORS, SQUARED, ITERATIONS, UNDETECTED, ML_ERRORS = range(5, 11)
"""Places in `Tally.totals`. The run ends at END, or from EARLIEST on once it has the errors wanted."""


class Tally(NamedTuple):
    totals: Array
    failures: Array
    """One row for each of the first failed frames: its number, its bit errors and its tag."""
    tags: Array
    """A number for each frame of the batch, which a biased channel leaves for its estimator."""
    wrong_bits: Array
    """For each frame of the batch. All zero between batches."""
    failed: Array
    """One bit for each frame of the batch, as are the next two."""
    accepted: Array
    """The receiver took the frame for right."""
    likelier: Array
    """The decoded word is likelier than the one that was sent."""


def new_tally(failures: int) -> Tally:
    return Tally(
        np.zeros(ML_ERRORS + 1, np.int64),
        np.zeros((failures, 3), np.int64),
        np.zeros(BATCH, np.int64),
        np.zeros(BATCH, np.int32),
        *np.zeros((3, BATCH // 64), np.int64),
    )


@inline
def _add_failure(tally: Tally, frame: int, lane: int) -> None:
    totals, wrong, number = tally.totals, np.int64(tally.wrong_bits[lane]), tally.totals[FRAME_ERRORS]
    if number < len(tally.failures):
        tally.failures[number, 0], tally.failures[number, 1] = frame, wrong
        tally.failures[number, 2] = tally.tags[lane]
    totals[FRAME_ERRORS] += 1
    totals[BIT_ERRORS] += wrong
    totals[SQUARED] += wrong * wrong
    accepted = tally.accepted[lane >> 6] >> (lane & 63) & 1
    totals[UNDETECTED] += accepted
    totals[ML_ERRORS] += accepted & tally.likelier[lane >> 6] >> (lane & 63)
    if totals[FRAME_ERRORS] >= totals[WANTED_FRAMES] and totals[BIT_ERRORS] >= totals[WANTED_BITS]:
        totals[END] = min(totals[END], max(frame + 1, totals[EARLIEST]))


@kernel
def count_errors(
    batch: int, counted: Array, truth: Planes, decoded: Planes, iterations: Array, tally: Tally
) -> None:
    totals, wrong_bits = tally.totals, tally.wrong_bits
    for group in range(BATCH // 64):
        put(tally.failed, group, 0)
    for row in counted:
        if any_set(load(truth, row) ^ load(decoded, row)):
            for group in range(BATCH // 64):
                wrong = truth[row, group] ^ decoded[row, group]
                tally.failed[group] |= wrong
                while wrong:
                    lane = 64 * group + lowest_bit(wrong)
                    put(wrong_bits, lane, item(wrong_bits, lane) + 1)
                    wrong &= wrong - 1
    for group in range(BATCH // 64):
        failed = tally.failed[group]
        while failed:
            lane = 64 * group + lowest_bit(failed)
            if totals[FIRST] <= batch + lane < totals[END]:
                _add_failure(tally, batch + lane, lane)
            wrong_bits[lane] = 0
            failed &= failed - 1
    for lane in range(max(totals[FIRST] - batch, 0), min(totals[END] - batch, len(iterations))):
        totals[ITERATIONS] += iterations[lane]

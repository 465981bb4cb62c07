"""Successive-cancellation list decoding: which frames get which list, and which path wins."""

import numpy as np
from pydantic import Field

from eccsim.codes.code import Code
from eccsim.decoders.polar.lanes import permute
from eccsim.decoders.polar.list_walk import walk
from eccsim.decoders.polar.paths import (
    EMPTY,
    PARENTS,
    RIVALS,
    WORD,
    Paths,
    Shape,
    new_paths,
    own_lanes,
    widest,
)
from eccsim.decoders.polar.rules import in_steps
from eccsim.decoders.polar.schedule import Wanted, schedule
from eccsim.decoders.polar.tree import TreeCode, TreeDecoder, TreeParameters
from eccsim.decoders.polar.word_checks import word_checks
from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, load, load_sixteen, put, store, vectors
from eccsim.simd.operations import bits, convert, is_float, lowest_bit, splat, where
from eccsim.simd.planes import FLOAT_LANES, Array, by_group, group_of
from eccsim.simd.stage import Stage

LONGEST_LIST = 1024
"""A path takes 8 bytes a position, so the longest list on the longest code takes 0.5 GB on each core."""
_POOLED = 64
"""An adaptive list takes so many frames at a time, so that those which fail can share vectors."""


class SuccessiveCancellationList(TreeDecoder):
    """Successive-cancellation list decoding, for polar and Reed–Muller codes.

    It keeps the `list_size` likeliest paths after each bit. At the end it takes the likeliest whose CRC
    holds, or the likeliest of all if there is no such path or no CRC.
    """

    counts_ml_errors = True

    class Parameters(TreeParameters):
        list_size: int = Field(8, ge=1, le=LONGEST_LIST, description="the paths that it keeps")
        adaptive: bool = Field(
            False, description="starts with a list of 1, and doubles it up to list_size while the CRC fails"
        )

    def __init__(self, code: TreeCode, parameters: Parameters) -> None:
        longest = parameters.list_size
        self.prepare(code, "soft", _POOLED if parameters.adaptive else FLOAT_LANES)
        doubling = [1 << power for power in range((longest - 1).bit_length()) if parameters.adaptive]
        shapes = np.array(
            [(size, 1 << (size - 1).bit_length(), widest(size)) for size in (*doubling, longest)]
        )
        steps, checks = schedule(code, Wanted(frozen_llrs=True, parity_shortcut=False)), word_checks(code)
        paths = new_paths(code.length, longest, parameters.precision)
        winners = vectors(len(self.llrs) * -(-code.length // WORD), np.int32)
        queue, exact = np.zeros(self.lanes, np.int64), parameters.rule == "exact"
        self.each_group = [
            Stage(_decode, shapes, steps, exact, checks, self.llrs, paths, queue, winners),
            Stage(_to_planes, winners, by_group(self.give_codewords(code), winners)),
        ]

    @classmethod
    def misfit(cls, code: Code, parameters: Parameters) -> str | None:
        if reason := super().misfit(code, parameters):
            return reason
        if parameters.adaptive and code.crc is None:
            return (
                "adaptive = true grows the list while the CRC fails, and this code has no CRC; "
                'give the code one, such as crc = "crc11", or remove adaptive'
            )
        return None


@inline
def _start(llrs: Array, queue: Array, first: int, count: int, paths: Paths, shape: Shape) -> None:
    """One path for each of the `count` frames from `first` in the queue. Spare lanes repeat the last."""
    tree, width, length = paths.tree, shape.width, llrs.shape[1]
    for lane in range(FLOAT_LANES):
        put(paths.state, lane, item(queue, first + min(lane >> lowest_bit(shape.span), count - 1)))
    frames = load(paths.state, PARENTS)
    for group in range(len(llrs)):
        is_theirs = frames >> 4 == group
        if not bits(is_theirs):
            continue
        for position in range(length):
            llr, row = permute(load(llrs, group * length + position), frames), (length + position) * width
            before = load_sixteen(tree, row)
            root = where(
                is_theirs, convert(llr if is_float(before) else in_steps(llr), tree.dtype.type), before
            )
            for part in range(width):
                store(tree, row + part, root)
    for part in range(width):
        store(paths.scores, part, where(own_lanes(part) & shape.span - 1 == 0, 0, splat(EMPTY, llrs)))


@inline
def _check(checks: Array, paths: Paths, width: int) -> None:
    """The row RIVALS gets the metrics of the paths whose CRC holds."""
    words = checks.shape[1] - 1
    for part in range(width):
        metrics = load(paths.scores, part)
        for check in range(len(checks)):
            total = splat(checks[check, words], paths.words)
            for row in range(words):
                total ^= load(paths.words, row * width + part) & item(checks, check * (words + 1) + row)
            for shift in 16, 8, 4, 2, 1:
                total ^= total >> shift
            metrics = where(total & 1 == 0, metrics, EMPTY)
            if not bits(metrics < EMPTY):
                break
        store(paths.scores, RIVALS * width + part, metrics)


@inline
def _best(scores: Array, first: int, size: int) -> int:
    """The place of the first of the least scores."""
    best = first
    for place in range(first + 1, first + size):
        if item(scores, place) < item(scores, best):
            best = place
    return best


@kernel
def _decode(
    _: int,
    shapes: Array,
    steps: Array,
    exact: bool,
    checks: Array,
    llrs: Array,
    paths: Paths,
    queue: Array,
    winners: Array,
) -> None:
    """Each list in turn decodes the frames in the queue. Those whose CRC fails stay in it."""
    waiting, words = len(queue), len(winners) // len(llrs)
    for frame in range(waiting):
        put(queue, frame, frame)
    for turn in range(len(shapes)):
        shape = Shape(shapes[turn, 0], shapes[turn, 1], shapes[turn, 2], lowest_bit(llrs.shape[1]))
        together, row, failed = max(FLOAT_LANES // shape.span, 1), shape.width * FLOAT_LANES, 0
        for first in range(0, waiting, together):
            count = min(together, waiting - first)
            _start(llrs, queue, first, count, paths, shape)
            if shape.width == 1 and not exact:
                walk(steps, paths, Shape(shape.size, shape.span, 1, shape.levels), False)
            elif shape.width == 2 and not exact:
                walk(steps, paths, Shape(shape.size, 32, 2, shape.levels), False)
            else:
                walk(steps, paths, shape, exact)
            _check(checks, paths, shape.width)
            for number in range(count):
                frame = item(queue, first + number)
                lane = _best(paths.scores, RIVALS * row + number * shape.span, shape.size) - RIVALS * row
                if item(paths.scores, RIVALS * row + lane) == EMPTY:
                    lane = _best(paths.scores, number * shape.span, shape.size)
                    put(queue, failed, frame)
                    failed += 1
                for word in range(words):
                    place = (frame // FLOAT_LANES * words + word) * FLOAT_LANES + frame % FLOAT_LANES
                    put(winners, place, item(paths.words, word * row + lane))
        waiting = failed


@kernel
def _to_planes(frame: int, winners: Array, word: Array) -> None:
    words = (len(word) + WORD - 1) // WORD
    for part in range(len(winners) // words):
        group = group_of(frame, winners) + part
        for row in range(words):
            packed = load(winners, part * words + row)
            for position in range(row * WORD, min((row + 1) * WORD, len(word))):
                put(word, position * word.shape[1] + group, bits(packed < 0))
                packed <<= 1

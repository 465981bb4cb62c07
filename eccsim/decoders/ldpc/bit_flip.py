"""Bit flipping, on bit planes."""

from functools import lru_cache

from pydantic import Field

from eccsim import limits, parameters
from eccsim.codes.block import BlockCode
from eccsim.codes.code import Code
from eccsim.codes.ldpc.standard import StandardLdpc
from eccsim.codes.matrix import Matrix
from eccsim.decoders.decoder import Decoder
from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, load, put, store
from eccsim.simd.operations import lowest_bit, short_loop, splat
from eccsim.simd.planes import BATCH, Array, Planes, any_set, count_up, planes
from eccsim.simd.stage import Stage
from eccsim.simd.vector import Lanes

_transposed = lru_cache(maxsize=8)(Matrix.transposed)


class BitFlip(Decoder):
    """Bit flipping for any block code: each iteration flips all the bits that fail the most checks."""

    iterative = True
    takes_puncturing = False

    class Parameters(parameters.Parameters):
        iterations: int = Field(25, ge=1, le=limits.ITERATIONS, description="the most iterations")

    def __init__(self, code: BlockCode, parameters: Parameters) -> None:
        self.prepare(code, "hard", BATCH)
        rows = code.flipping_checks
        columns = _transposed(rows)
        digits = max(int(rows.column_weights.max()).bit_length(), 2)
        self.word = planes(code.length)
        graph = rows.starts, rows.ones, columns.starts, columns.ones
        scratch = planes(rows.rows), planes(digits * code.length), planes(digits), planes(1)
        self.each_group = [
            Stage(
                _bit_flip, parameters.iterations, *graph, *scratch, self.received, self.word, self.iterations
            )
        ]
        self.after_batch = code.extractor(self.word, self.message)

    @classmethod
    def treats_words_alike(cls, code: Code, parameters: Parameters, ties: bool) -> bool:
        return True

    @classmethod
    def misfit(cls, code: Code, parameters: Parameters) -> str | None:
        if isinstance(code, StandardLdpc) and code.can_hide_bits:
            return "the code leaves bits unsent, and bit flipping cannot tell them from zeros"
        return None if isinstance(code, BlockCode) else "it decodes only block codes"


@inline
def _check(starts: Array, ones: Array, word: Planes, syndrome: Planes) -> Lanes:
    """Fill the syndrome. Gives the frames that fail a check."""
    failing = splat(0, word)
    for row in range(len(syndrome)):
        parity = splat(0, word)
        for entry in range(item(starts, row), item(starts, row + 1)):
            short_loop()
            parity ^= load(word, item(ones, entry))
        store(syndrome, row, parity)
        failing |= parity
    return failing


@inline
def _count_failed_checks(starts: Array, ones: Array, syndrome: Planes, digits: int, counts: Planes) -> None:
    """Each bit's count in binary. The two low digits, all that most codes need, stay in registers."""
    zero = splat(0, counts)
    for position in range(len(starts) - 1):
        first, units, twos = position * digits, zero, zero
        for digit in range(2, digits):
            short_loop()
            store(counts, first + digit, zero)
        for entry in range(item(starts, position), item(starts, position + 1)):
            short_loop()
            failed = load(syndrome, item(ones, entry))
            carry = units & failed
            if digits > 2:
                count_up(counts, first + 2, digits - 2, twos & carry)
            units, twos = units ^ failed, twos ^ carry
        store(counts, first, units)
        store(counts, first + 1, twos)


@inline
def _agrees(counts: Planes, first: int, largest: Planes, lowest: int) -> Lanes:
    """The frames in which a count has the digits of `largest`, from `lowest` up."""
    same = splat(-1, counts)
    for digit in range(lowest, len(largest)):
        short_loop()
        same &= ~(load(counts, first + digit) ^ load(largest, digit))
    return same


@inline
def _find_largest(counts: Planes, positions: int, largest: Planes) -> None:
    """From the top digit down: it is 1 if it is so in any count that has kept up so far."""
    for digit in range(len(largest) - 1, -1, -1):
        found = splat(0, counts)
        for position in range(positions):
            first = position * len(largest)
            found |= load(counts, first + digit) & _agrees(counts, first, largest, digit + 1)
        store(largest, digit, found)


@inline
def _record(frames: Lanes, number: int, spill: Planes, iterations: Array) -> None:
    store(spill, 0, frames)
    for group in range(BATCH // 64):
        left = item(spill, group)
        while left:
            put(iterations, 64 * group + lowest_bit(left), number)
            left &= left - 1


@kernel
def _bit_flip(
    _: int,
    limit: int,
    row_starts: Array,
    row_ones: Array,
    column_starts: Array,
    column_ones: Array,
    syndrome: Planes,
    counts: Planes,
    largest: Planes,
    spill: Planes,
    received: Planes,
    word: Planes,
    iterations: Array,
) -> None:
    for position in range(len(word)):
        store(word, position, load(received, position))
    active = splat(-1, word)
    for done in range(limit):
        failing = _check(row_starts, row_ones, word, syndrome)
        _record(active & ~failing, done, spill, iterations)
        active = failing
        if not any_set(active):
            return
        _count_failed_checks(column_starts, column_ones, syndrome, len(largest), counts)
        _find_largest(counts, len(word), largest)
        for position in range(len(word)):
            flip = active & _agrees(counts, position * len(largest), largest, 0)
            store(word, position, load(word, position) ^ flip)
    _record(active, limit, spill, iterations)

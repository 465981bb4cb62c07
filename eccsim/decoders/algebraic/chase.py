"""Chase's second algorithm (1972)."""

import numpy as np
from pydantic import Field

from eccsim import parameters
from eccsim.codes.algebraic.bch import Bch
from eccsim.codes.code import Code
from eccsim.codes.golay import Golay
from eccsim.codes.hamming import Hamming
from eccsim.decoders.algebraic.corrector import Corrector, corrector, within
from eccsim.decoders.algebraic.sliced_field import blend
from eccsim.decoders.block.coset_leaders import coset_leader_stages
from eccsim.decoders.decoder import Decoder
from eccsim.simd.compile import kernel
from eccsim.simd.groups import InParts
from eccsim.simd.memory import item, load, put, store, vectors
from eccsim.simd.moves import copy_rows, fill_rows
from eccsim.simd.operations import bits, lowest_bit, magnitude, mask, splat, where
from eccsim.simd.planes import BATCH, FLOAT_LANES, Array, Planes, by_group, planes
from eccsim.simd.stage import Stage

MOST_TEST_BITS = 16


class Chase(Decoder):
    """Chase-2 decoding of BCH, Hamming and Golay codes.

    It flips the least reliable bits in every way, decodes each such word up to half the designed distance,
    and picks the likeliest codeword. If it finds none, it gives the hard decisions.
    """

    counts_ml_errors = True
    code: Bch | Hamming | Golay

    class Parameters(parameters.Parameters):
        test_bits: int = Field(
            4, ge=0, le=MOST_TEST_BITS, description="the least reliable bits; each one more doubles the work"
        )

    def __init__(self, code: Bch | Hamming | Golay, parameters: Parameters) -> None:
        self.prepare(code, "soft", BATCH)
        self.word, self.accepted = word, accepted = planes(code.length), planes(1)
        self._known = np.zeros(code.length, np.bool_)
        hard, trial, candidate, cheaper = (
            planes(code.length),
            planes(code.length),
            planes(code.length),
            planes(1),
        )
        hard_groups, candidate_groups, cheaper_groups = (
            by_group(rows, self.llrs) for rows in (hard, candidate, cheaper)
        )
        weakest = np.zeros((min(parameters.test_bits, code.length), BATCH), np.int32)
        least, tried = vectors(len(self.llrs), np.float32), np.zeros(1, np.int64)
        decoding = _corrector(code, trial, candidate)
        found = by_group(decoding.found, self.llrs)
        each_pattern = [
            Stage(_next_pattern, weakest, tried, trial),
            *decoding.stages,
            Stage(
                _compare, self.llrs, self._known, hard_groups, candidate_groups, found, least, cheaper_groups
            ),
            Stage(_keep, cheaper, candidate, word, accepted),
        ]
        self.each_group = [
            Stage(_start, self.llrs, vectors(code.length, np.float32), hard_groups, weakest, least, tried),
            copy_rows(hard, trial),
            copy_rows(hard, word),
            fill_rows(accepted, 0),
            InParts(each_pattern, FLOAT_LANES << len(weakest)),  # one turn for each pattern
        ]
        self.after_batch = code.extractor(word, self.message)

    def expect(self, known: Array, unsent: Array) -> None:
        super().expect(known, unsent)
        self._known[known] = True

    def radius(self) -> int:
        return (_distance(self.code) - 1) // 2

    @classmethod
    def treats_words_alike(cls, code: Code, parameters: Parameters, ties: bool) -> bool:
        return True

    @classmethod
    def misfit(cls, code: Code, parameters: Parameters) -> str | None:
        return (
            None
            if isinstance(code, Bch | Hamming | Golay)
            else "it decodes only BCH, Hamming and Golay codes"
        )


def _distance(code: Bch | Hamming | Golay) -> int:
    if isinstance(code, Bch):
        return code.designed_distance
    return 3 if isinstance(code, Hamming) else code.length - 16


def _corrector(code: Bch | Hamming | Golay, received: Planes, word: Planes) -> Corrector:
    if isinstance(code, Bch):
        return corrector(code, received, word)
    found = planes(1)
    nearest = coset_leader_stages(code, received, word)
    return Corrector([*nearest, fill_rows(found, 1), within(_distance(code), received, word, found)], found)


@kernel
def _start(
    _: int, llrs: Array, sizes: Array, hard: Array, weakest: Array, least: Array, tried: Array
) -> None:
    """Takes hard decisions, and finds the least reliable bits. Of equal ones, the first is taken first."""
    put(tried, 0, 0)
    for group in range(len(llrs)):
        values = llrs[group]
        store(least, group, splat(np.inf, least))
        for position in range(len(values)):
            store(sizes, position, magnitude(load(values, position)))
            hard[position, group] = bits(load(values, position) < 0)
        for places in weakest:
            smallest, place = splat(np.inf, sizes), splat(0, places)
            for position in range(len(sizes)):
                smaller = load(sizes, position) < smallest
                smallest, place = (
                    where(smaller, load(sizes, position), smallest),
                    where(smaller, position, place),
                )
            store(places, group, place)
            for lane in range(FLOAT_LANES):
                sizes[places[group * FLOAT_LANES + lane], lane] = np.inf


@kernel
def _next_pattern(_: int, weakest: Array, tried: Array, trial: Planes) -> None:
    """In the order of the Gray code, so that one bit changes."""
    if tried[0]:
        places = weakest[lowest_bit(tried[0])]
        for lane in range(BATCH):
            trial[item(places, lane), lane >> 6] ^= 1 << (lane & 63)
    tried[0] += 1


@kernel
def _compare(
    _: int,
    llrs: Array,
    known: Array,
    hard: Array,
    candidate: Array,
    found: Array,
    least: Array,
    cheaper: Array,
) -> None:
    """A codeword costs the |LLR| of each bit that differs from the hard decision. The first wins a tie."""
    groups = len(llrs)
    for group in range(groups):
        values, valid, cost = llrs[group], np.int64(item(found, group)), splat(0, least)
        for position in range(len(values) if valid else 0):
            ones = np.int64(item(candidate, position * groups + group))
            differs = mask(ones ^ item(hard, position * groups + group), cost)
            cost = where(differs, cost + magnitude(load(values, position)), cost)
            valid &= ~ones if known[position] else -1
        better = mask(valid, cost) & (cost < load(least, group))
        store(least, group, where(better, cost, load(least, group)))
        put(cheaper, group, bits(better))


@kernel
def _keep(_: int, cheaper: Planes, candidate: Planes, word: Planes, accepted: Planes) -> None:
    for position in range(len(word)):
        store(word, position, blend(load(cheaper, 0), load(candidate, position), load(word, position)))
    store(accepted, 0, load(accepted, 0) | load(cheaper, 0))

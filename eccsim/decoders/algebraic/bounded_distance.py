"""The algebraic decoder."""

from functools import cached_property

import numpy as np

from eccsim import parameters
from eccsim.channels.channel import Channel
from eccsim.codes.algebraic.bch import Bch
from eccsim.codes.algebraic.reed_solomon import ReedSolomon
from eccsim.codes.code import Code, as_bits, as_frames
from eccsim.decoders.algebraic.corrector import Corrector, corrector, within
from eccsim.decoders.algebraic.erasures import fill_erased
from eccsim.decoders.algebraic.sliced_field import blend
from eccsim.decoders.decoder import ERASED, Decoder
from eccsim.simd.compile import kernel
from eccsim.simd.memory import load, store
from eccsim.simd.moves import fill_rows
from eccsim.simd.planes import BATCH, Array, Planes, pack, planes, unpack
from eccsim.simd.stage import Stage


class Algebraic(Decoder):
    """Bounded-distance decoding of BCH and Reed–Solomon codes, by Berlekamp–Massey, on hard decisions.

    It gives the codeword for which 2·errors + erasures is below the designed distance, be it the one that
    was sent or not. If there is none, it gives the received bits. The BEC and puncturing make erasures.
    """

    code: Bch | ReedSolomon
    word: Planes
    accepted: Planes
    erased: Planes

    class Parameters(parameters.Parameters):
        pass

    def __init__(self, code: Bch | ReedSolomon, parameters: Parameters) -> None:
        self.prepare(code, "hard", BATCH)
        self.word, self.accepted, self.erased = planes(code.length), planes(1), planes(code.length)
        self.message = self.word[: code.k]
        self._known = self._unsent = np.empty(0, np.int64)
        self.each_group = self._errors_alone

    def expect(self, known: Array, unsent: Array) -> None:
        self._known, self._unsent = known.astype(np.int64), unsent
        for stages in "_errors_alone", "_with_erasures":
            vars(self).pop(stages, None)
        self._start(erasures=False)

    def attach(self, channel: Channel, frames: Array) -> None:
        self._start(channel.erases)

    def _start(self, erasures: bool) -> None:
        self.erased[:] = 0
        self.erased[self._unsent] = -1
        self.each_group = self._with_erasures if erasures or self._unsent.size else self._errors_alone

    @cached_property
    def _errors_alone(self) -> list[Stage]:
        return self._adopting(corrector(self.code, self.received, self.word), self.word, first=True)

    @cached_property
    def _with_erasures(self) -> list[Stage]:
        code, received, erased = self.code, self.received, self.erased
        if isinstance(code, ReedSolomon):
            return self._adopting(corrector(code, received, self.word, erased), self.word, first=True)
        # All 0s or all 1s get at least half of the erased bits right, which leaves at most t errors.
        filled, candidate = planes(code.length), planes(code.length)
        trial = corrector(code, filled, candidate)
        trial.stages.append(within(code.designed_distance, received, candidate, trial.found, erased))
        return [
            stage
            for bit in (0, 1)
            for stage in (
                Stage(fill_erased, bit, received, erased, filled),
                *self._adopting(trial, candidate, first=not bit),
            )
        ]

    def _adopting(self, trial: Corrector, candidate: Planes, first: bool) -> list[Stage]:
        otherwise = self.received if first else self.word
        adopt = Stage(_adopt, self._known, candidate, trial.found, otherwise, self.word, self.accepted)
        return [*trial.stages, *[fill_rows(self.accepted, 0)] * first, adopt]

    def radius(self) -> int:
        return self.erasure_radius() // 2

    def erasure_radius(self) -> int:
        """This many erasures are always filled in."""
        return max(
            self.code.designed_distance - 1 - np.unique(self._unsent // self.code.symbol_bits).size, -1
        )

    def _checked(self, received: Array) -> Array:
        rows = as_frames(received, self.code.n, "a received word")
        as_bits(np.where(rows == ERASED, 0, rows), f"beside {ERASED} for an erasure, a hard decoder's input")
        return rows.astype(np.uint8)

    def _decode_batch(self, rows: Array) -> int:
        erased = rows == ERASED
        self._start(bool(erased.any()))
        pack(erased, self.erased)
        return super()._decode_batch(rows * ~erased)

    def input_rows(self, first: int, end: int, positions: Array) -> Array:
        erased = unpack(self.erased, first, end)[:, positions]
        return np.where(erased, np.uint8(ERASED), super().input_rows(first, end, positions))

    @classmethod
    def treats_words_alike(cls, code: Code, parameters: Parameters, ties: bool) -> bool:
        return True

    @classmethod
    def misfit(cls, code: Code, parameters: Parameters) -> str | None:
        return None if isinstance(code, Bch | ReedSolomon) else "it decodes only BCH and Reed–Solomon codes"


@kernel
def _adopt(
    _: int, known: Array, candidate: Planes, found: Planes, otherwise: Planes, word: Planes, accepted: Planes
) -> None:
    """A candidate with a 1 where every codeword has 0 is none."""
    good = load(found, 0)
    for position in known:
        good &= ~load(candidate, position)
    for position in range(len(word)):
        store(word, position, blend(good, load(candidate, position), load(otherwise, position)))
    store(accepted, 0, load(accepted, 0) | good)

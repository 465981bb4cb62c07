"""What min-sum and sum-product share: their parameters, and the buffers of a schedule."""

from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from eccsim import limits, parameters
from eccsim.codes.block import BlockCode
from eccsim.codes.code import Code
from eccsim.codes.ldpc.general import Ldpc
from eccsim.codes.linear import Linear
from eccsim.codes.matrix import Matrix
from eccsim.decoders.decoder import Decoder, too_large
from eccsim.decoders.ldpc.check_nodes import Rule
from eccsim.decoders.ldpc.lane_pool import collect_words, new_pool
from eccsim.decoders.ldpc.quantising import Quantiser, as_they_are, in_steps, quantise
from eccsim.decoders.ldpc.schedules import Messages, graph_of, schedule_kernel
from eccsim.decoders.ldpc.strip_schedule import Frames, place_signs, spreading_kernel, strip_kernel
from eccsim.decoders.ldpc.strips import Layout
from eccsim.simd.memory import vectors
from eccsim.simd.planes import FLOAT_LANES, Array, Planes, by_group, planes
from eccsim.simd.stage import Stage
from eccsim.simd.vector import VECTOR_BYTES

_schedule_kernel, _strip_kernel = cache(schedule_kernel), cache(strip_kernel)
_spreading_kernel = cache(spreading_kernel)


class ScheduleParameters(parameters.Parameters):
    iterations: int = Field(20, ge=1, le=limits.ITERATIONS, description="the most iterations")
    schedule: Literal["layered", "flooding"] = Field(
        "layered", description="when a check's replies take effect"
    )


class Arithmetic(NamedTuple):
    rule: Rule
    settings: Any
    dtype: np.dtype[Any] = np.dtype(np.float32)
    quantiser: Quantiser | None = None

    @property
    def lanes(self) -> int:
        return VECTOR_BYTES // self.dtype.itemsize


class BeliefPropagation(Decoder):
    iterative = True

    def beliefs(self) -> Array:
        """Each position's LLR at the end, after `decode` of a single word."""
        if self._layout is None:
            found = (self.totals if self.iterations[0] else self._channel)[:, 0]
        else:
            found, wanted = np.empty(self.code.length), self._layout.wanted
            found[wanted[wanted >= 0]] = self.totals.ravel()[: wanted.size][wanted >= 0]
        return found / self._steps_per_llr

    def propagate(
        self,
        code: BlockCode,
        schedule: ScheduleParameters,
        arithmetic: Arithmetic,
        layout: Layout | None = None,
    ) -> None:
        """Prepare the decoder, with frames side by side unless there is a `layout`."""
        self.prepare(code, "soft", arithmetic.lanes if layout is None else FLOAT_LANES)
        self.can_hide_bits = arithmetic.quantiser is not None
        self._steps_per_llr = arithmetic.quantiser[0] if arithmetic.quantiser else 1.0
        self._layout, self.word = layout, planes(code.length)
        if layout is None:
            self._across_frames(code.checks, schedule, arithmetic, self.word)
        else:
            self._along_circulants(layout, schedule, arithmetic, self.word)
        self.after_batch += code.extractor(self.word, self.message)

    def _across_frames(
        self, checks: Matrix, schedule: ScheduleParameters, arithmetic: Arithmetic, sliced: Planes
    ) -> None:
        rule, settings, dtype, quantiser = arithmetic
        self._channel = llrs = vectors(checks.columns, dtype) if quantiser else self.llrs[0]
        if quantiser:
            self.each_group.append(Stage(quantise, quantiser, self.llrs, llrs))
        layered = schedule.schedule == "layered"
        self.totals = vectors(checks.columns, dtype)
        channel, earlier = (self.totals if layered else vectors(checks.columns, dtype) for _ in range(2))
        scratch = vectors(3 * int(checks.row_weights.max(initial=0)), dtype)
        messages = Messages(vectors(checks.ones.size, dtype), scratch, channel, earlier, self.totals)
        word = by_group(sliced, llrs)
        pool = new_pool(word, self.iterations)
        arguments = schedule.iterations, settings, graph_of(checks, arithmetic.lanes), llrs, messages, pool
        self.each_group.append(Stage(_schedule_kernel(rule, layered), False, *arguments))
        self.after_batch += [
            Stage(_schedule_kernel(rule, layered), True, *arguments),
            Stage(collect_words, pool.words, word),
        ]

    def _along_circulants(
        self, layout: Layout, schedule: ScheduleParameters, arithmetic: Arithmetic, sliced: Planes
    ) -> None:
        (rule, settings, dtype, quantiser), (strips, size, positions, wanted) = arithmetic, layout
        # With an odd number of vectors each, the frames fall into different sets of the cache.
        channel = vectors(FLOAT_LANES * (positions.size // arithmetic.lanes | 1), dtype).reshape(
            FLOAT_LANES, -1
        )
        self.totals = vectors(size // arithmetic.lanes, dtype)
        signs, square = vectors(positions.size // FLOAT_LANES, np.int32), vectors(FLOAT_LANES, np.float32)
        frames = Frames(channel, self.totals, vectors(len(strips.places), dtype), signs, self.iterations)
        spread = _spreading_kernel(in_steps if quantiser else as_they_are)
        self.each_group += [
            Stage(spread, quantiser or (1.0, 0), positions, self.llrs[0], square, channel),
            Stage(_strip_kernel(rule), schedule.iterations, settings, strips, frames),
            Stage(place_signs, wanted, signs, by_group(sliced, signs)),
        ]

    @classmethod
    def treats_words_alike(cls, code: Code, parameters: Any, ties: bool) -> bool:
        return not ties

    @classmethod
    def correction(cls, code: BlockCode) -> str | None:
        if isinstance(code, Ldpc | Linear) and (code.checks.row_weights == 1).any():
            return "A check on one bit now forces that bit to 0"
        return None

    @classmethod
    def misfit(cls, code: Code, parameters: Any) -> str | None:
        if not isinstance(code, BlockCode):
            return "it decodes only block codes"
        return too_large(code.check_ones * VECTOR_BYTES, "use a sparser parity-check matrix")

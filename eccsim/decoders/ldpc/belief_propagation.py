"""What min-sum and sum-product share: their parameters, and the buffers of a schedule."""

from functools import cache
from typing import Any, Literal

from pydantic import Field

from eccsim import limits, parameters
from eccsim.codes.block import BlockCode
from eccsim.codes.code import Code
from eccsim.decoders.decoder import Decoder, too_large
from eccsim.decoders.ldpc.lane_pool import collect_words, new_pool
from eccsim.decoders.ldpc.schedules import Messages, Rule, schedule_kernel
from eccsim.simd.memory import vectors
from eccsim.simd.planes import Array, by_group, planes
from eccsim.simd.stage import Stage
from eccsim.simd.vector import VECTOR_BYTES

_kernel = cache(schedule_kernel)


class ScheduleParameters(parameters.Parameters):
    iterations: int = Field(20, ge=1, le=limits.ITERATIONS, description="the most iterations")
    schedule: Literal["layered", "flooding"] = Field(
        "layered", description="when a check's replies take effect"
    )


class BeliefPropagation(Decoder):
    iterative = True

    def beliefs(self) -> Array:
        """Each position's LLR at the end, after `decode` of a single word."""
        return (self.totals if self.iterations[0] else self._llrs)[:, 0]

    def propagate(
        self, code: BlockCode, schedule: ScheduleParameters, rule: Rule, settings: Any, llrs: Array
    ) -> None:
        """Add the stages that decode `llrs`, which has one vector a position."""
        checks, layered, dtype = code.checks, schedule.schedule == "layered", llrs.dtype
        self._llrs = llrs
        self.totals, self.word = vectors(code.length, dtype), planes(code.length)
        channel, earlier = (self.totals if layered else vectors(code.length, dtype) for _ in range(2))
        scratch = vectors(3 * int(checks.row_weights.max(initial=0)), dtype)
        messages = Messages(vectors(checks.ones.size, dtype), scratch, channel, earlier, self.totals)
        word = by_group(self.word, llrs)
        pool = new_pool(word, self.iterations)
        arguments = schedule.iterations, settings, checks.starts, checks.ones, llrs, messages, pool
        self.each_group.append(Stage(_kernel(rule, layered), False, *arguments))
        self.after_batch = [
            Stage(_kernel(rule, layered), True, *arguments),
            Stage(collect_words, pool.words, word),
            *code.extractor(self.word, self.message),
        ]

    @classmethod
    def treats_words_alike(cls, code: Code, parameters: Any, ties: bool) -> bool:
        return not ties

    @classmethod
    def misfit(cls, code: Code, parameters: Any) -> str | None:
        if not isinstance(code, BlockCode):
            return "it decodes only block codes"
        return too_large(code.check_ones * VECTOR_BYTES, "use a sparser parity-check matrix")

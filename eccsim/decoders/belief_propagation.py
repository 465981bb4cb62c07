"""What min-sum and sum-product share: their parameters, and the buffers of a schedule."""

from functools import cache
from typing import Any, Literal

import numpy as np
from pydantic import Field

from eccsim import limits, parameters
from eccsim.codes.block import BlockCode
from eccsim.codes.code import Code
from eccsim.decoders.decoder import Decoder, too_large
from eccsim.decoders.schedules import Rule, schedule_kernel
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

    totals: Array
    """Each position's belief after the last iteration on the last group of lanes."""

    def propagate(
        self, code: BlockCode, schedule: ScheduleParameters, rule: Rule, settings: Any, llrs: Array
    ) -> None:
        """Add the stages that decode `llrs`, which has one vector a position."""
        checks, layered, dtype = code.checks, schedule.schedule == "layered", llrs.dtype
        self.totals, self.word = vectors(code.length, dtype), planes(code.length)
        word = by_group(self.word, llrs)
        buffers = (
            vectors(checks.ones.size, dtype),
            vectors(2 * int(checks.row_weights.max(initial=0)), dtype),
            self.totals,
            vectors(0 if layered else code.length, dtype),
            np.zeros(code.length, word.dtype),
        )
        arguments = (
            schedule.iterations,
            settings,
            checks.starts,
            checks.ones,
            llrs,
            *buffers,
            word,
            self.iterations,
        )
        self.each_group.append(Stage(_kernel(rule, layered), *arguments))
        self.after_batch = code.extractor(self.word, self.message)

    @classmethod
    def misfit(cls, code: Code, parameters: Any) -> str | None:
        if not isinstance(code, BlockCode):
            return "it decodes only block codes"
        return too_large(code.check_ones * VECTOR_BYTES, "use a sparser parity-check matrix")

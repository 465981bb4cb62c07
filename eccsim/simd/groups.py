"""Running stages that work on 16 frames over a wider group."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from eccsim.simd.calls import Call, call
from eccsim.simd.compile import kernel
from eccsim.simd.planes import FLOAT_LANES, Array
from eccsim.simd.stage import Stage


class InParts(Stage):
    """All the stages on the first 16 of `lanes` frames, then on the next 16, so that buffers stay small."""

    def __init__(self, stages: Sequence[Stage], lanes: int) -> None:
        self.stages = stages
        super().__init__(_in_parts, lanes, np.array([stage.call[:2] for stage in stages], np.int64))

    @cached_property
    def call(self) -> Call:
        own = super().call
        return own._replace(owner=(own.owner, self.stages))  # the table has only their addresses


@kernel
def _in_parts(frame: int, lanes: int, calls: Array) -> None:
    for first in range(frame, frame + lanes, FLOAT_LANES):
        for stage in range(len(calls)):
            call(calls[stage, 0], calls[stage, 1], first)

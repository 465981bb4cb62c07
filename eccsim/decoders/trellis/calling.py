"""A stage whose kernel calls other stages."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from eccsim.simd.calls import Call
from eccsim.simd.stage import Stage


class Calling(Stage):
    """The kernel's first argument holds their addresses. They are compiled only when it is about to run."""

    def __init__(self, stages: Sequence[Stage], kernel: Any, *arguments: Any) -> None:
        self.stages = stages
        super().__init__(kernel, np.zeros((len(stages), 2), np.int64), *arguments)

    def __call__(self, frame: int) -> None:
        self._link()
        super().__call__(frame)

    @cached_property
    def call(self) -> Call:
        self._link()
        own = super().call
        return own._replace(owner=(own.owner, self.stages))

    def _link(self) -> None:
        self.arguments[0][:] = [stage.call[:2] for stage in self.stages]

"""The loop over batches. It is compiled once, and calls any list of stages, a user's Python included."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from eccsim.chain.tally import EARLIEST, END, FIRST, FRAME_ERRORS, WANTED_BITS, WANTED_FRAMES, Tally
from eccsim.simd.calls import Call, call, python_call
from eccsim.simd.compile import kernel
from eccsim.simd.planes import BATCH, Array
from eccsim.simd.stage import Stage

AnyStage = Callable[[int], None]
"""A `Stage`, or a Python function. Either is given the first frame of its batch or group."""


class Section(NamedTuple):
    """Stages that run one after another on each group of `lanes` frames, before the next section starts."""

    stages: Sequence[AnyStage]
    lanes: int = BATCH


class Totals(NamedTuple):
    frames: int
    frame_errors: int
    bit_errors: int
    bit_errors_squared: int
    iterations: int
    undetected_errors: int
    ml_errors: int


class Loop:
    """A call that runs the frames from totals[FIRST] to totals[END]. All compiling happens beforehand."""

    def __init__(self, sections: Sequence[Section], totals: Array) -> None:
        self._totals = totals
        self._raised: list[BaseException] = []
        self._calls = [self._call(stage) for section in sections for stage in section.stages]
        calls = np.array([call[:2] for call in self._calls], np.int64).reshape(-1, 2)
        ends = np.cumsum([len(section.stages) for section in sections])
        layout = np.array([(end, section.lanes) for end, section in zip(ends, sections, strict=True)])
        self._arguments = calls, layout, totals
        _run_batches(calls, layout, np.zeros_like(totals))

    def __call__(self) -> None:
        _run_batches(*self._arguments)
        if self._raised:
            raise self._raised.pop()

    def _call(self, stage: Any) -> Call:
        if isinstance(stage, Stage):
            return stage.call
        raised, totals = self._raised, self._totals

        def guarded(frame: int) -> None:
            try:
                if not raised:
                    stage(frame)
            except BaseException as error:  # It cannot pass through compiled code, so it ends the loop.
                raised.append(error)
                totals[END] = totals[FIRST]

        return python_call(guarded)


def run_frames(sections: Sequence[Section], frames: int, totals: Array | None = None) -> None:
    """Frames 0 to `frames`, with nothing counted."""
    totals = np.zeros(END + 1, np.int64) if totals is None else totals
    totals[FIRST], totals[END] = 0, frames
    Loop(sections, totals)()


class Run(NamedTuple):
    loop: Loop
    tally: Tally

    def __call__(
        self, first: int, frames: int, frame_errors: int = 0, bit_errors: int = 0, fewest: int = 1
    ) -> Totals:
        """Run the frames. If errors are asked for, end on the first frame from `fewest` on that has them."""
        totals = self.tally.totals
        totals[:] = 0
        totals[FIRST], totals[END] = first, first + frames
        totals[EARLIEST] = first + (fewest if frame_errors or bit_errors else frames)
        totals[WANTED_FRAMES], totals[WANTED_BITS] = frame_errors, bit_errors
        self.loop()
        return Totals(int(totals[END]) - first, *totals[FRAME_ERRORS:].tolist())


@kernel
def _run_batches(calls: Array, layout: Array, totals: Array) -> None:
    batch = totals[FIRST] & -BATCH
    while batch < totals[END]:
        first = 0
        for section in range(len(layout)):
            end, lanes = layout[section, 0], layout[section, 1]
            for frame in range(max(batch, totals[FIRST] & -lanes), min(batch + BATCH, totals[END]), lanes):
                for stage in range(first, end):
                    call(calls[stage, 0], calls[stage, 1], frame)
            first = end
        batch += BATCH

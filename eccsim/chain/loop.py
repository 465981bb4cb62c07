"""The loop over batches. It is compiled, unless a stage is a user's Python."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from eccsim.chain.tally import EARLIEST, END, FIRST, FRAME_ERRORS, WANTED_BITS, WANTED_FRAMES, Tally
from eccsim.simd.compile import kernel
from eccsim.simd.planes import BATCH, Array
from eccsim.simd.stage import Linked, Stage, call_all, link


class Stages(NamedTuple):
    before: Sequence[Any]
    """Once a batch."""
    each_group: Sequence[Any]
    after: Sequence[Any]


class Totals(NamedTuple):
    frames: int
    frame_errors: int
    bit_errors: int
    bit_errors_squared: int
    iterations: int


class Run(NamedTuple):
    loop: Callable[[], None]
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


def make_loop(stages: Stages, lanes: int, totals: Array) -> Callable[[], None]:
    """A call that runs the frames from totals[FIRST] to totals[END]. All compiling happens here."""
    if not all(isinstance(stage, Stage) for stage in stages.each_group):
        link([stage for part in stages for stage in part if isinstance(stage, Stage)])
        return lambda: _interpreted_loop(stages, lanes, totals)
    loop = Stage(_compiled_loop, *map(link, stages), totals)
    loop.address()
    return lambda: loop(lanes)


@kernel
def _compiled_loop(lanes: int, before: Linked, each_group: Linked, after: Linked, totals: Array) -> None:
    batch = totals[FIRST] & -BATCH
    while batch < totals[END]:
        call_all(before, batch)
        for frame in range(max(batch, totals[FIRST] & -lanes), min(batch + BATCH, totals[END]), lanes):
            call_all(each_group, frame)
        call_all(after, batch)
        batch += BATCH


def _interpreted_loop(stages: Stages, lanes: int, totals: Array) -> None:
    """Here the last of `each_group` is the user's decoder, which is told which of its lanes count."""
    first = int(totals[FIRST])
    *channel, decode = stages.each_group
    batch = first & -BATCH
    while batch < (end := int(totals[END])):
        for stage in stages.before:
            stage(batch)
        for frame in range(max(batch, first & -lanes), min(batch + BATCH, end), lanes):
            for stage in channel:
                stage(frame)
            decode(max(frame, first) - batch, min(frame + lanes, end) - batch)
        for stage in stages.after:
            stage(batch)
        batch += BATCH

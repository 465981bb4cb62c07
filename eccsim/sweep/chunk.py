"""Running a range of one point's frames: the work of one task."""

import threading
import time
from collections import OrderedDict
from dataclasses import dataclass

from eccsim import limits
from eccsim.chain import tally as places
from eccsim.chain.chain import Chain
from eccsim.chain.loop import make_loop
from eccsim.channels.channel import channel_at
from eccsim.channels.streams import stream_key
from eccsim.simd.planes import BATCH, Array, Bits, unpack
from eccsim.sweep.build import build_code, build_decoder
from eccsim.sweep.counts import Counts, Span
from eccsim.sweep.definition import Files
from eccsim.sweep.plan import Experiment, Point
from eccsim.sweep.stop import Budget

__all__ = ["BATCH", "Replay", "replay_frame", "run_chunk"]

_KEPT_CHAINS = 16
_KEPT_BITS = 1 << 16
"""A thread keeps the chains that it used last, while their frames are this short in all."""

_local = threading.local()


@dataclass(frozen=True)
class Replay:
    message: Bits
    codeword: Bits
    received: Array
    """Bits or LLRs, as the decoder takes them."""
    decoded: Bits
    bit_errors: int
    iterations: int


def run_chunk(
    experiment: Experiment, point: Point, first: int, frames: int, budget: Budget | None, files: Files
) -> Span:
    """Run up to `frames` frames from `first`, and fewer if they meet the budget."""
    chain, tally = _chain(experiment, point, files), places.new_tally(limits.RECORDED_FAILURES)
    channel = channel_at(experiment.channel, experiment.axis, point.value, chain.code.rate)
    key = stream_key(experiment.seed, point.code.definition.digest, point.value)
    stages = chain.stages(channel, key, chain.channel_stages(channel, key), tally)
    loop = make_loop(stages, chain.decoder.lanes, tally.totals)

    bits = chain.code.bits_counted(experiment.count)
    frames = min(frames, limits.FRAMES // bits**2)  # or the sum of squares could pass int64
    budget = budget or Budget(frames=frames)
    earliest = first + min(max(budget.frames, 1), frames)
    end = first + frames if budget.frame_errors or budget.bit_errors else earliest
    totals = tally.totals
    totals[[places.FIRST, places.END, places.EARLIEST]] = first, end, earliest
    totals[[places.WANTED_FRAMES, places.WANTED_BITS]] = budget.frame_errors, budget.bit_errors
    began = time.perf_counter()
    loop()
    seconds = time.perf_counter() - began

    frames = int(totals[places.END]) - first
    frame_errors, bit_errors, squared, iterations = totals[places.FRAME_ERRORS :].tolist()
    counts = Counts(frames, frame_errors, frames * bits, bit_errors, squared, iterations, seconds=seconds)
    return Span(first, counts, tally.failures[:frame_errors, :2].copy())


def replay_frame(experiment: Experiment, point: Point, frame: int, files: Files) -> Replay:
    counts = run_chunk(experiment, point, frame, 1, None, files).counts
    chain, lanes = _chain(experiment, point, files), (frame % BATCH, frame % BATCH + 1)
    return Replay(
        unpack(chain.message, *lanes)[0, : chain.code.k],
        unpack(chain.codeword, *lanes)[0, chain.code.sent],
        chain.decoder.input_rows(*lanes)[0],
        unpack(chain.decoder.message, *lanes)[0],
        counts.bit_errors,
        counts.iterations,
    )


def _chain(experiment: Experiment, point: Point, files: Files) -> Chain:
    chains: OrderedDict[object, Chain] = vars(_local).setdefault("chains", OrderedDict())
    key = point.code.definition, point.decoder.definition, experiment.source, experiment.count
    if key not in chains:
        while len(chains) >= _KEPT_CHAINS or sum(chain.code.length for chain in chains.values()) > _KEPT_BITS:
            chains.popitem(last=False)
        code = build_code(point.code.definition, files)
        chains[key] = Chain(
            build_decoder(point.decoder.definition, code, files), experiment.source, experiment.count
        )
    chains.move_to_end(key)
    return chains[key]

"""Running a range of one point's frames: the work of one task."""

import threading
import time
from dataclasses import dataclass, replace

import numpy as np

from eccsim import limits
from eccsim.chain.chain import Chain
from eccsim.chain.loop import Totals
from eccsim.chain.tally import new_tally
from eccsim.channels.channel import Channel, channel_at
from eccsim.channels.philox import Key
from eccsim.channels.streams import stream_key
from eccsim.importance.choice import make_sampler
from eccsim.importance.sampler import Sampler
from eccsim.plan.counts import NO_FAILURES, Counts, Span
from eccsim.plan.definition import Files
from eccsim.plan.plan import Experiment, Point
from eccsim.plan.stop import Budget
from eccsim.simd.planes import BATCH, Array, Bits, unpack
from eccsim.worker.build import build_code, build_decoder
from eccsim.worker.lru_cache import LruCache

__all__ = ["BATCH", "Replay", "replay_frame", "run_chunk"]

_SLICE = 1 << 16
_SAMPLERS: LruCache[Sampler] = LruCache(lambda sampler: sampler.table_bytes + 4096, 1 << 28)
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
    chain, bits = _chain(experiment, point, files), point.code.bits_per_frame
    channel = channel_at(experiment.channel, experiment.axis, point.value, chain.code.rate)
    key = stream_key(experiment.seed, point.code.definition.digest, point.value)
    frames = min(frames, limits.FRAMES // bits**2)  # or the sum of squares could pass int64
    budget = budget or Budget(frames=frames)
    fewest = min(max(budget.frames, 1), frames)
    if not budget.frame_errors and not budget.bit_errors:
        frames = fewest
    if experiment.estimator == "importance":
        sampler = _SAMPLERS.get(
            (experiment, point.code.definition, point.decoder.definition, point.value),
            lambda: make_sampler(chain, channel, experiment.seed, point.code.definition.digest),
        )
        return _weighted_span(sampler, chain, channel, key, first, frames, bits)
    tally = new_tally(limits.RECORDED_FAILURES)
    run = chain.bind(channel, key, chain.noise(channel, key), tally)
    began = time.perf_counter()
    totals = run(first, frames, budget.frame_errors, budget.bit_errors, fewest)
    return Span(first, _counts(totals, bits, began), tally.failures[: totals.frame_errors, :2].copy())


def _weighted_span(
    sampler: Sampler, chain: Chain, channel: Channel, key: Key, first: int, frames: int, bits: int
) -> Span:
    """In slices, since each failed frame has to be weighed."""
    tally = new_tally(min(frames, _SLICE))
    run = chain.bind(channel, key, sampler.noise(chain, key, tally.tags), tally)
    counts, recorded = Counts(), NO_FAILURES
    while (left := frames - counts.frames) > 0:
        began, start = time.perf_counter(), first + counts.frames
        totals = run(start, min(left, _SLICE - start % _SLICE))
        failed = tally.failures[: totals.frame_errors]
        sums = sampler.sums(totals.frames, failed[:, 2].copy(), failed[:, 1])
        counts += replace(_counts(totals, bits, began), sums=sums)
        recorded = np.concatenate([recorded, failed[: limits.RECORDED_FAILURES - len(recorded), :2]])
    return Span(first, counts, recorded)


def _counts(totals: Totals, bits: int, began: float) -> Counts:
    return Counts(bits=totals.frames * bits, seconds=time.perf_counter() - began, **totals._asdict())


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
    """Each thread keeps those that it used last, up to 64 MB, and always one."""
    if not hasattr(_local, "chains"):
        _local.chains = LruCache(lambda chain: chain.buffer_bytes + (1 << 20), 1 << 26)

    def build() -> Chain:
        code = build_code(point.code.definition, files)
        return Chain(
            build_decoder(point.decoder.definition, code, files), experiment.source, experiment.count
        )

    key = point.code.definition, point.decoder.definition, experiment.source, experiment.count
    return _local.chains.get(key, build)

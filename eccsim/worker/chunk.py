"""Running a range of one point's frames: the work of one task."""

import threading
import time
from dataclasses import dataclass, replace

import numpy as np

from eccsim import limits
from eccsim.chain.chain import Chain
from eccsim.chain.loop import Totals
from eccsim.chain.tally import new_tally
from eccsim.channels.channel import Channel
from eccsim.channels.philox import Key
from eccsim.channels.streams import stream_key
from eccsim.importance.choice import make_sampler
from eccsim.importance.sampler import Sampler
from eccsim.link.keys import demapper_of
from eccsim.plan.counts import NO_FAILURES, NOT_COUNTED, Counts, Span
from eccsim.plan.definition import Files
from eccsim.plan.plan import Experiment, Point
from eccsim.plan.stop import Budget
from eccsim.simd.planes import BATCH, Array, Bits, unpack
from eccsim.worker.build import build_channel, build_decoder, build_link
from eccsim.worker.lru_cache import LruCache

__all__ = ["BATCH", "Replay", "chain_of", "replay_frame", "run_chunk"]

_SLICE = 1 << 16
_SAMPLERS: LruCache[Sampler] = LruCache(lambda sampler: sampler.table_bytes + 4096, 1 << 28)
_local = threading.local()


@dataclass(frozen=True)
class Replay:
    message: Bits
    codeword: Bits
    """In the order sent."""
    received: Array
    """For each of those, the bit or the LLR that the decoder takes."""
    decoded: Bits
    bit_errors: int
    iterations: int


def run_chunk(
    experiment: Experiment, point: Point, first: int, frames: int, budget: Budget | None, files: Files
) -> Span:
    """Run up to `frames` frames from `first`, and fewer if they meet the budget."""
    chain, bits = chain_of(experiment, point, files), point.code.bits_per_frame
    channel = build_channel(experiment, point.value, chain.link, files)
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
    run = chain.bind(channel, key, tally)
    began = time.perf_counter()
    totals = run(first, frames, budget.frame_errors, budget.bit_errors, fewest)
    ml = chain.counts_ml_errors and channel.is_memoryless
    counts = _counts(totals, bits, began, chain.recovery.judges, ml)
    return Span(first, counts, tally.failures[: totals.frame_errors, :2].copy())


def _weighted_span(
    sampler: Sampler, chain: Chain, channel: Channel, key: Key, first: int, frames: int, bits: int
) -> Span:
    """In slices, since each failed frame has to be weighed."""
    tally = new_tally(min(frames, _SLICE))
    run = chain.bind(channel, key, tally, sampler.noise(chain, key, tally.tags))
    counts, recorded = Counts(), NO_FAILURES
    while (left := frames - counts.frames) > 0:
        began, start = time.perf_counter(), first + counts.frames
        totals = run(start, min(left, _SLICE - start % _SLICE))
        failed = tally.failures[: totals.frame_errors]
        sums = sampler.sums(totals.frames, failed[:, 2].copy(), failed[:, 1])
        counts += replace(_counts(totals, bits, began, False, False), sums=sums)
        recorded = np.concatenate([recorded, failed[: limits.RECORDED_FAILURES - len(recorded), :2]])
    return Span(first, counts, recorded)


def _counts(totals: Totals, bits: int, began: float, undetected: bool, ml: bool) -> Counts:
    totals = totals._replace(
        undetected_errors=totals.undetected_errors if undetected else NOT_COUNTED,
        ml_errors=totals.ml_errors if ml else NOT_COUNTED,
    )
    return Counts(bits=totals.frames * bits, seconds=time.perf_counter() - began, **totals._asdict())


def replay_frame(experiment: Experiment, point: Point, frame: int, files: Files) -> Replay:
    chain, lanes = chain_of(experiment, point, files), (frame % BATCH, frame % BATCH + 1)
    sent, received = {}, {}

    def watch(block: int, _: int) -> None:
        order = chain.link.orders[block]
        sent[block] = unpack(chain.codeword, *lanes)[0, order]
        received[block] = chain.decoder.input_rows(*lanes, order)[0]

    chain.watcher = watch
    try:
        counts = run_chunk(experiment, point, frame, 1, None, files).counts
    finally:
        chain.watcher = None
    return Replay(
        unpack(chain.sender.payload, *lanes)[0],
        np.concatenate(list(sent.values())),
        np.concatenate(list(received.values())),
        unpack(chain.recovery.payload, *lanes)[0],
        counts.bit_errors,
        counts.iterations,
    )


def chain_of(experiment: Experiment, point: Point, files: Files) -> Chain:
    """Each thread keeps those that it used last, up to 64 MB, and always one."""
    if not hasattr(_local, "chains"):
        _local.chains = LruCache(lambda chain: chain.buffer_bytes + (1 << 20), 1 << 26)

    def build() -> Chain:
        definition = point.decoder.definition
        link, decoder = build_decoder(definition, build_link(point.code.definition, files), files)
        demapper = demapper_of(definition.parameters) or "exact"
        return Chain(decoder, experiment.source, experiment.count, link, demapper)

    key = point.code.definition, point.decoder.definition, experiment.source, experiment.count
    return _local.chains.get(key, build)

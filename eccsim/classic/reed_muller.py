"""RM(1,5) on AWGN with hard decisions, as the course program runs it: LFSR messages and ran1 noise."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from eccsim.chain.loop import Loop, Run, Section
from eccsim.chain.tally import count_errors, new_tally
from eccsim.classic.gaussian import DiscPoints, harmless_radius, noise, noise_sigma, squared_radius
from eccsim.classic.lfsr import PERIOD, lfsr_period
from eccsim.classic.ran1 import Ran1
from eccsim.codes.reed_muller import ReedMuller
from eccsim.decoders.block.majority import Majority
from eccsim.decoders.block.ml import MaximumLikelihood
from eccsim.decoders.decoder import Decoder
from eccsim.plan.counts import Status
from eccsim.simd.compile import kernel
from eccsim.simd.memory import item, load, put, store
from eccsim.simd.planes import BATCH, Array, Planes, pack, planes
from eccsim.simd.stage import Stage

M = 5
K, N = M + 1, 1 << M
PAIRS_A_FRAME = N // 2
BLOCK = 4 * BATCH
"""The frames whose noise is drawn at a time. It stays in the cache."""


@dataclass(frozen=True)
class FrameCount:
    ebn0_db: float
    frame_errors_wanted: int
    frames: int
    frame_errors: int
    status: Status


def run_reed_muller(
    decoder: str, targets: Sequence[int], values: Sequence[float], seed: int, max_frames: int
) -> Iterator[FrameCount]:
    """One whole run for each target. A point's counts come often, and are `partial` but for the last."""
    link = _Link(decoder)
    for target in targets:
        disc = DiscPoints(Ran1(seed), BLOCK * PAIRS_A_FRAME)
        for ebn0_db in values:
            for frames, errors in link.count(disc, ebn0_db, target, max_frames):
                status: Status = (
                    "done" if errors == target else "capped" if frames == max_frames else "partial"
                )
                yield FrameCount(ebn0_db, target, frames, errors, status)


class _Link:
    """The product's encoder, decoder and counting, around the course's source and channel."""

    def __init__(self, decoder: str) -> None:
        self._code = code = ReedMuller(ReedMuller.Parameters(r=1, m=M))
        self._decoder: Decoder = (
            Majority(code, Majority.Parameters())
            if decoder == "majority"
            else MaximumLikelihood(code, MaximumLikelihood.Parameters(input="hard"))
        )
        self._message, self._codeword = planes(K), planes(N)
        self._source = Stage(_next_messages, _message_batches(), self._message)

    def count(self, disc: DiscPoints, ebn0_db: float, target: int, cap: int) -> Iterator[tuple[int, int]]:
        """The frames and the frame errors after each block. The last block ends on the exact frame."""
        decoder, tally, sigma = self._decoder, new_tally(0), noise_sigma(ebn0_db, self._code.rate)
        suspects = np.empty(BATCH * PAIRS_A_FRAME, np.uint32)
        channel = Stage(
            _decide, sigma, harmless_radius(sigma), disc.points, suspects, self._codeword, decoder.received
        )
        compared = np.arange(K, dtype=np.uint32), self._message, decoder.message
        stages = [
            Section([self._source, *self._code.encoder(self._message, self._codeword), channel]),
            Section(decoder.each_group, decoder.lanes),
            Section([*decoder.after_batch, Stage(count_errors, *compared, decoder.iterations, tally)]),
        ]
        run, errors = Run(Loop(stages, tally.totals), tally), 0
        for first in range(0, cap, BLOCK):
            block = run(first, min(BLOCK, cap - first), frame_errors=target - errors)
            errors += block.frame_errors
            disc.advance(block.frames * PAIRS_A_FRAME)
            yield first + block.frames, errors
            if errors == target:
                return


def _message_batches() -> Planes:
    """The planes of the first 63 batches, after which the LFSR is where it began."""
    batches = planes(PERIOD * K).reshape(PERIOD, K, -1)
    messages = np.tile(lfsr_period(), BATCH * K).reshape(PERIOD, BATCH, K)
    for batch, rows in zip(batches, messages, strict=True):
        pack(rows, batch)
    return batches


@kernel
def _next_messages(frame: int, batches: Planes, message: Planes) -> None:
    first = frame // BATCH % len(batches) * K
    for row in range(K):
        store(message, row, load(batches, first + row))


@kernel
def _decide(
    frame: int,
    sigma: float,
    harmless: float,
    points: Array,
    suspects: Array,
    codeword: Planes,
    received: Planes,
) -> None:
    """Hard decisions on one batch. Only the pairs that could flip a bit have their noise computed."""
    for position in range(N):
        store(received, position, load(codeword, position))
    first, count = frame % BLOCK * PAIRS_A_FRAME, 0
    for pair in range(len(suspects)):
        put(suspects, count, pair)
        count += squared_radius(points, first + pair) < harmless
    for suspect in range(count):
        pair = item(suspects, suspect)
        lane, position = pair // PAIRS_A_FRAME, 2 * (pair % PAIRS_A_FRAME)
        for sample in noise(points, first + pair, sigma):
            word, place = position * (BATCH // 64) + (lane >> 6), lane & 63
            sent = item(codeword, word) >> place & 1
            decided = (1.0 - 2 * sent) + sample < 0
            put(received, word, item(received, word) ^ (sent ^ decided) << place)
            position += 1

"""The (2,1,6) code as a stream on AWGN, as the course program runs it: LFSR bits and Ranq1 noise."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from eccsim.classic.gaussian import DiscPoints, noise, noise_sigma
from eccsim.classic.lfsr import PERIOD, lfsr_period
from eccsim.classic.ranq1 import Ranq1
from eccsim.classic.truncated_viterbi import TruncatedViterbi
from eccsim.codes.trellis.convolutional import Convolutional
from eccsim.plan.counts import Counts, Status
from eccsim.simd.compile import kernel
from eccsim.simd.planes import Array, Bits

CODE = {"generators": ("133", "171"), "termination": "stream", "message_bits": 2 * PERIOD, "flush_bits": 0}
STRETCH = 1000
"""Errors come in bursts, so the BER's interval takes stretches of this many bits as its trials."""
BLOCK = 16 * STRETCH


@dataclass(frozen=True)
class BitCount:
    ebn0_db: float
    counts: Counts
    """Its frames are the stretches."""
    status: Status


def run_viterbi(
    bits: int, values: Sequence[float], seed: int, input: str, traceback: int, output: str
) -> Iterator[BitCount]:
    """A point's counts come often, and are `partial` but for the last."""
    code = Convolutional(Convolutional.Parameters.model_validate(CODE))
    source = np.resize(lfsr_period(), BLOCK + PERIOD)
    symbols = 1.0 - 2.0 * code.encode(source[: code.k]).reshape(-1, 2)
    samples = np.empty((BLOCK, 2))
    for ebn0_db in values:
        disc, sigma = DiscPoints(Ranq1(seed), BLOCK), noise_sigma(ebn0_db, code.rate)
        decoder = TruncatedViterbi(code.trellis, traceback, output)
        point = BitCount(ebn0_db, Counts(), "partial")
        for first, end in _blocks(traceback - 1, bits):
            _receive(first, sigma, input == "hard", symbols, disc.points, samples[: end - first])
            disc.advance(end - first)
            decoded = decoder.decode(samples[: end - first])
            sent = source[point.counts.bits % PERIOD :][: decoded.size]
            counts = point.counts + _counted(decoded ^ sent)
            point = replace(point, counts=counts, status="done" if counts.bits == bits else "partial")
            yield point


def _blocks(delay: int, bits: int) -> Iterator[tuple[int, int]]:
    """Ranges of steps: those before the first output, and then whole stretches of output."""
    for start, stop in ((0, delay), (delay, delay + bits)):
        for first in range(start, stop, BLOCK):
            yield first, min(first + BLOCK, stop)


def _counted(wrong: Bits) -> Counts:
    errors = np.bincount(np.flatnonzero(wrong.view(bool)) // STRETCH)
    stretches = -(-wrong.size // STRETCH)
    return Counts(
        stretches, int(np.count_nonzero(errors)), wrong.size, int(errors.sum()), int(errors @ errors)
    )


@kernel
def _receive(first: int, sigma: float, hard: bool, symbols: Array, points: Array, samples: Array) -> None:
    """`symbols` has two periods of the source: the first starts from state 0, and the second repeats."""
    for index in range(len(samples)):
        step = first + index
        row = step if step < PERIOD else PERIOD + step % PERIOD
        for output, sample in enumerate(noise(points, index, sigma)):
            received = symbols[row, output] + sample
            samples[index, output] = (1.0 if received >= 0 else -1.0) if hard else received

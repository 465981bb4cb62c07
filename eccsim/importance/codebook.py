"""The mean shift for a code whose codewords can all be listed."""

import math

import numpy as np
from numba import float64, int32

from eccsim.channels.awgn import Awgn
from eccsim.channels.philox import Key
from eccsim.codes.code import Code
from eccsim.codes.spectrum import codeword_weights, column_numbers
from eccsim.decoders.block.hadamard import correlate
from eccsim.importance.mean_shift import MeanShift, powers_of_beta
from eccsim.importance.sampler import DEFENSIVE_SHARE, Floats, cumulative
from eccsim.importance.uniforms import UNIFORMS, choose, draw_uniforms
from eccsim.simd.compile import kernel
from eccsim.simd.functions import exp
from eccsim.simd.memory import load, store, vectors
from eccsim.simd.operations import bits, convert, maximum, minimum, splat
from eccsim.simd.planes import BATCH, FLOAT_LANES, Array
from eccsim.simd.stage import Stage


class CodebookShift(MeanShift):
    def __init__(self, channel: Awgn, code: Code) -> None:
        generator = code.generator
        self._sent, self._columns = code.sent, column_numbers(generator).astype(np.uint32)
        masses = powers_of_beta(channel, code.n)[codeword_weights(generator)[1:]]
        super().__init__(channel, math.fsum(masses))
        self._running = cumulative(masses) if self._biased else masses

    def draw(self, key: Key, rivals: Array) -> Stage:
        scratch = np.zeros(UNIFORMS), vectors(1, np.int32)
        return Stage(_draw_codeword, key, self._running, self._sent, self._columns, *scratch, rivals)

    def total_odds(self, agreement: Array, odds: Array) -> Stage:
        correlations = vectors(self._running.size + 1, np.float32)
        return Stage(_sum_over_codewords, self._sent, self._columns, agreement, correlations, odds)


@kernel
def _draw_codeword(
    frame: int,
    key: Key,
    running: Floats,
    sent: Array,
    columns: Array,
    uniforms: Array,
    messages: Array,
    rivals: Array,
) -> None:
    draw_uniforms(frame, 0, key, uniforms)
    for lane in range(FLOAT_LANES):
        messages[0, lane] = (
            0 if uniforms[0, lane] < DEFENSIVE_SHARE else 1 + choose(running, uniforms[1, lane])
        )
    for index in range(len(sent)):
        parity = load(messages, 0) & int32(columns[index])
        for span in (16, 8, 4, 2, 1):
            parity ^= parity >> span
        rivals[sent[index]] = bits(parity & 1 != 0)


@kernel
def _sum_over_codewords(
    frame: int, sent: Array, columns: Array, agreement: Array, correlations: Array, odds: Array
) -> None:
    """A codeword's correlation is less than the sent one's by 2·L_c."""
    correlate(sent, columns, agreement, correlations)
    total = convert(splat(0, agreement), float64)
    for message in range(1, len(correlations)):
        exponent = (load(correlations, message) - load(correlations, 0)) * 0.25
        total += convert(exp(maximum(minimum(exponent, 80), -80)), float64)
    store(odds, (frame & (BATCH - 1)) // FLOAT_LANES, total)

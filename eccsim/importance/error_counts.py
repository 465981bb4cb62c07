"""Hard decisions: draw the number of channel errors from a biased distribution, and place them uniformly."""

from fractions import Fraction

import numpy as np

from eccsim.chain.chain import Chain
from eccsim.channels.channel import Channel, Noise
from eccsim.channels.philox import Key
from eccsim.importance.sampler import Floats, Sampler, cumulative
from eccsim.importance.uniforms import UNIFORMS, choose, draw_uniforms
from eccsim.simd.compile import kernel
from eccsim.simd.memory import load, store
from eccsim.simd.planes import BATCH, FLOAT_LANES, Array, Planes
from eccsim.simd.stage import Stage


def biased_flips(
    chain: Chain, channel: Channel, key: Key, fewest: int, running: Floats, tags: Array
) -> Noise:
    """The channel's stages, with `fewest + choose(running)` bits flipped or erased in each frame."""
    arguments = (
        key,
        fewest,
        running,
        chain.link.orders[0],
        np.zeros(UNIFORMS),
        tags,
        chain.codeword,
        chain.decoder.received,
    )
    return [Stage(_flip_some, *arguments)], chain.noise(channel, key)[1]


class ErrorCounts(Sampler):
    def __init__(
        self,
        channel: Channel,
        fewest: int,
        true: Floats,
        biased: Floats,
        first_failing: int,
        constants: dict[str, float],
    ) -> None:
        """`true` and `biased` are the probabilities of `fewest` errors, one more, and so on."""
        self._channel, self._fewest, self._first_failing = channel, fewest, first_failing
        self._running, self._weights, self.constants = cumulative(biased), true / biased, constants

    def noise(self, chain: Chain, key: Key, tags: Array) -> Noise:
        return biased_flips(chain, self._channel, key, self._fewest, self._running, tags)

    def weights(self, tags: Array) -> Floats:
        return self._weights[tags - self._fewest]

    def sums(self, frames: int, tags: Array, bit_errors: Array) -> dict[str, Fraction]:
        early = Fraction(int((tags < self._first_failing).sum()))
        return {**super().sums(frames, tags, bit_errors), "early_failures": early}


@kernel
def _flip_some(
    frame: int,
    key: Key,
    fewest: int,
    running: Floats,
    sent: Array,
    uniforms: Array,
    counts: Array,
    codeword: Planes,
    received: Planes,
) -> None:
    """Floyd's algorithm: w steps choose w of n positions, each set with the same probability."""
    n = len(sent)
    for position in sent:
        store(received, position, load(codeword, position))
    for first in range(0, BATCH, FLOAT_LANES):
        draw_uniforms(frame + first, 0, key, uniforms)
        most, word = 0, first >> 6
        for lane in range(FLOAT_LANES):
            counts[first + lane] = fewest + choose(running, uniforms[0, lane])
            most = max(most, counts[first + lane])
        for step in range(most):
            if not step & 1:
                draw_uniforms(frame + first, 1 + (step >> 1), key, uniforms)
            for lane in range(FLOAT_LANES):
                if step < counts[first + lane]:
                    last, bit = n - counts[first + lane] + step, 1 << ((first + lane) & 63)
                    position = sent[min(int(uniforms[step & 1, lane] * (last + 1)), last)]
                    if (received[position, word] ^ codeword[position, word]) & bit:
                        position = sent[last]
                    received[position, word] ^= bit

"""What the sampler of error counts places in a frame: wrong or erased bits, or such symbols."""

import numpy as np

from eccsim.chain.chain import Chain
from eccsim.channels.channel import BitChannel, Channel, Noise, exact_arithmetic
from eccsim.channels.philox import Key
from eccsim.channels.streams import BIAS, NEXT_BLOCK, random_bits
from eccsim.decoders.algebraic.bounded_distance import Algebraic
from eccsim.importance.sampler import Floats, cumulative
from eccsim.importance.uniforms import UNIFORMS, choose, draw_uniforms
from eccsim.simd.compile import kernel
from eccsim.simd.memory import load, store
from eccsim.simd.operations import lowest_bit
from eccsim.simd.planes import BATCH, FLOAT_LANES, Array, Planes, planes
from eccsim.simd.stage import Stage

_PATTERNS = 1 << 24
"""Where the indices of the numbers that pick a symbol's wrong bits start: above all that place the hits."""


class Hits:
    """Each of `n` places is hit with the probability `p`, and `radius` hits are known to do no harm.

    A decoder of symbols fails by the number of symbols that are hit, however many bits that takes, so there
    a place is a symbol. It holds no buffers, so threads share it.
    """

    def __init__(self, chain: Chain, channel: Channel) -> None:
        assert isinstance(channel, BitChannel)
        decoder, self._channel = chain.decoder, channel
        self._marked = decoder.erased is not None and channel.erases
        self.n, self.p = chain.link.n, channel.hit_probability("soft" if self._marked else decoder.input)
        self.radius = -1 if decoder.input == "soft" and channel.llr_scale <= 0 else chain.radius()
        self._patterns: Floats | None = None
        if not isinstance(decoder, Algebraic):
            return
        if self._marked:
            self.radius = max(self.radius, decoder.erasure_radius())
        if (size := decoder.code.symbol_bits) > 1 and self.n == decoder.code.length:
            exact = exact_arithmetic()
            self._patterns = _nonzero_patterns(self.p, size)
            self.n, self.p = self.n // size, float(-exact.expm1(size * exact.log1p(-self.p)))

    def noise(self, chain: Chain, key: Key, fewest: int, running: Floats, tags: Array) -> Noise:
        """The channel's stages, with `fewest + choose(running)` hits in each frame."""
        decoder, sent, uniforms = chain.decoder, chain.link.orders[0], np.zeros(UNIFORMS)
        source, target = chain.codeword, decoder.received
        if self._marked and decoder.erased is not None:
            source, target = planes(len(source)), decoder.erased
        if self._patterns is None:
            stages = [Stage(_flip_some, key, fewest, running, sent, uniforms, tags, source, target)]
        else:
            places, hit = np.arange(self.n, dtype=np.uint32), planes(self.n)
            stages = [
                Stage(_flip_some, key, fewest, running, places, uniforms, tags, planes(self.n), hit),
                Stage(_flip_in_symbols, key, self._patterns, hit.view(np.uint16), uniforms, source, target),
            ]
        if self._marked:
            coins = planes(len(source))
            stages += [
                Stage(random_bits, key, BIAS + NEXT_BLOCK, coins),
                Stage(_toss, sent, coins, target, chain.codeword, decoder.received),
            ]
        return stages, chain.noise(self._channel, key)[1]


def _nonzero_patterns(p: float, size: int) -> Floats:
    """The cumulative probabilities of a symbol's patterns 1, 2, …, given that it is hit."""
    hit, spared = (np.cumprod([1.0] + [factor] * (size - 1)) for factor in (p, 1 - p))
    return cumulative((hit * spared[::-1])[np.bitwise_count(np.arange(1, 1 << size)) - 1])


@kernel
def _flip_in_symbols(
    frame: int, key: Key, patterns: Floats, hit: Array, uniforms: Array, codeword: Planes, received: Planes
) -> None:
    """`hit` is by groups of 16 frames."""
    size = len(codeword) // len(hit)
    for position in range(len(codeword)):
        store(received, position, load(codeword, position))
    for symbol in range(len(hit)):
        for first in range(0, BATCH, FLOAT_LANES):
            lanes = np.int64(hit[symbol, first // FLOAT_LANES])
            if lanes:
                draw_uniforms(frame + first, _PATTERNS + symbol, key, uniforms)
            while lanes:
                lane = lowest_bit(lanes)
                lanes &= lanes - 1
                pattern = 1 + choose(patterns, uniforms[0, lane])
                for bit in range(size):
                    received[symbol * size + bit, first >> 6] ^= (pattern >> bit & 1) << ((first + lane) & 63)


@kernel
def _toss(_: int, sent: Array, coins: Planes, erased: Planes, codeword: Planes, received: Planes) -> None:
    for position in sent:
        store(received, position, load(codeword, position) ^ (load(erased, position) & load(coins, position)))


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

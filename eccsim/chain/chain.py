"""One code and one decoder, joined to a source, a channel and the counting."""

import numpy as np

from eccsim.chain.loop import Run, Stages, make_loop
from eccsim.chain.tally import Tally, count_errors
from eccsim.channels.channel import Channel
from eccsim.channels.philox import Key
from eccsim.channels.streams import random_messages
from eccsim.decoders.decoder import Receiver
from eccsim.simd.planes import planes
from eccsim.simd.stage import Stage, array_bytes

Noise = tuple[list[Stage], list[Stage]]
"""A channel's stages: those that run once a batch, and those that run for each group of lanes."""


class Chain:
    """It owns buffers, so it belongs to one thread."""

    def __init__(self, decoder: Receiver, source: str, count: str) -> None:
        self.decoder, self.code, self.count, self._source = decoder, decoder.code, count, source
        code = self.code
        self.message, self.codeword = planes(code.source_bits), planes(code.length)
        self._encoder = code.encoder(self.message, self.codeword)
        self._encode_again: list[Stage] = []
        if count == "message":
            self._compared = np.arange(code.k, dtype=np.uint32), self.message, decoder.message
            return
        word = decoder.word
        if word is None:
            word = planes(code.length)
            self._encode_again = code.encoder(decoder.message, word)
        self._compared = code.counted_positions(), self.codeword, word

    @property
    def buffer_bytes(self) -> int:
        """Roughly: the decoder's arrays, and a few planes and vectors for each position."""
        stages = [stage for stage in self.decoder.each_group if isinstance(stage, Stage)]
        return 4 * self.codeword.nbytes + sum(array_bytes(stage.arguments) for stage in stages)

    def noise(self, channel: Channel, key: Key) -> Noise:
        decoder, sent = self.decoder, self.code.sent
        if decoder.input == "hard":
            return channel.hard_stages(key, sent, self.codeword, decoder.received), []
        return channel.soft_stages(key, sent, self.codeword, decoder.received, decoder.llrs)

    def bind(self, channel: Channel, key: Key, noise: Noise, tally: Tally) -> Run:
        """Compile all that is needed. The result is good until the chain is bound again."""
        decoder = self.decoder
        decoder.llr_scale[0] = abs(channel.llr_scale) or 1
        # A bit that a decoder knows nothing about reads as 0. Only random messages make that a coin toss.
        hidden = self.code.can_hide_bits or channel.hides_bits or decoder.can_hide_bits
        if self._source == "zeros" and not hidden:
            self.message[:], self.codeword[:] = 0, 0
            source = []
        else:
            source = [Stage(random_messages, key, self.message), *self._encoder]
        count = Stage(count_errors, *self._compared, decoder.iterations, tally)
        after = [*decoder.after_batch, *self._encode_again, count]
        stages = Stages(source + noise[0], noise[1] + decoder.each_group, after)
        return Run(make_loop(stages, decoder.lanes, tally.totals), tally)

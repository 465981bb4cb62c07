"""One link and one decoder, joined to a source, a channel and the counting.

source → Sender → Passage → decoder → Recovery → counting
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from eccsim.chain.loop import Loop, Run, Section
from eccsim.chain.recovery import Recovery
from eccsim.chain.tally import Tally, count_errors
from eccsim.chain.verdicts import keep_wrong, mark_likelier
from eccsim.channels.channel import Channel, Noise
from eccsim.channels.philox import Key
from eccsim.channels.streams import MESSAGE, random_bits
from eccsim.decoders.decoder import Receiver
from eccsim.link.link import Link
from eccsim.link.passage import Passage
from eccsim.link.sender import Sender
from eccsim.simd.planes import by_group, planes
from eccsim.simd.stage import Stage, array_bytes


class Chain:
    """It owns buffers, so it belongs to one thread."""

    def __init__(
        self, decoder: Receiver, source: str, count: str, link: Link | None = None, demapper: str = "exact"
    ) -> None:
        self.link = link = link or Link.bare(decoder.code)
        self.decoder, self.code, self.count, self._source = decoder, decoder.code, count, source
        self.sender, self.recovery = Sender(link), Recovery(link, decoder)
        self.codeword = self.sender.codeword
        self._passage = Passage(link, demapper, self.codeword, decoder.received, decoder.llrs, decoder.erased)
        self.watcher: Callable[[int, int], None] | None = None
        """Called with a block's number and the batch once it is decoded. Set it before `bind`."""

        # With more bits a symbol, or several codewords a frame, the LLRs are not the frame's likelihood.
        self.counts_ml_errors = (
            decoder.counts_ml_errors and link.is_one_codeword and link.constellation.splits
        )
        self._likelier, self._judge = planes(1), []
        if self.counts_ml_errors and decoder.word is not None:
            words = (by_group(word, decoder.llrs) for word in (self.codeword, decoder.word, self._likelier))
            self._judge = [Stage(mark_likelier, decoder.llrs, *words)]

        self._before_count: list[Stage] = []
        if count == "message":
            self._compared = np.arange(link.k, dtype=np.uint32), self.sender.payload, self.recovery.payload
            return
        word = decoder.word
        if word is None:
            word = planes(self.code.length)
            self._before_count = self.code.encoder(decoder.message, word)
        if link.crc or link.block_crc:  # It vouches for the payload, so a wrong parity bit has not fooled it.
            payloads = self.sender.payload, self.recovery.payload
            self._before_count = [*self._before_count, Stage(keep_wrong, *payloads, self.recovery.accepted)]
        self._compared = link.counted_positions(), self.codeword, word

    @property
    def buffer_bytes(self) -> int:
        """Roughly: the decoder's arrays, and a few planes and vectors for each position."""
        stages = [stage for stage in self.decoder.each_group if isinstance(stage, Stage)]
        own = 4 * self.codeword.nbytes + 2 * self.sender.source.nbytes
        return own + sum(array_bytes(stage.arguments) for stage in stages)

    def radius(self) -> int:
        """This many channel errors are always corrected. −1 if not even a clean word is known to be."""
        unseen = self.link.cut is not None and self.link.cut.punctured.size
        return -1 if unseen else self.decoder.radius()

    def noise(self, channel: Channel, key: Key, block: int = 0) -> Noise:
        return self._passage.stages(channel, key, block)

    def bind(self, channel: Channel, key: Key, tally: Tally, biased: Noise | None = None) -> Run:
        """Compile all that is needed. The result is good until the chain is bound again.

        `biased` takes the place of the channel's own stages, in a link of one block.
        """
        decoder, sender, recovery = self.decoder, self.sender, self.recovery
        decoder.attach(channel, tally.totals[:2])
        # A bit that a decoder knows nothing about reads as 0. Only random messages make that a coin toss.
        zeros = self._source == "zeros" and self.link.is_symmetric
        zeros = zeros and not channel.hides_bits and not decoder.can_hide_bits
        if zeros:
            sender.source[:], self.codeword[:] = 0, 0
        sections = [
            Section([] if zeros else [Stage(random_bits, key, MESSAGE, sender.source), *sender.each_frame])
        ]
        for block, encoder in enumerate(sender.each_block):
            once, each_group = biased or self.noise(channel, key, block)
            watch = [partial(self.watcher, block)] if self.watcher else []
            sections += [
                Section([*([] if zeros else encoder), *once]),
                Section([*each_group, *decoder.each_group, *self._judge], decoder.lanes),
                Section([*recovery.each_block[block], *watch]),
            ]
        tally = tally._replace(accepted=recovery.accepted[0], likelier=self._likelier[0])
        count = Stage(count_errors, *self._compared, recovery.iterations, tally)
        sections.append(Section([*recovery.each_frame, *self._before_count, count]))
        return Run(Loop(sections, tally.totals), tally)

"""After the decoder: join the blocks, decode an outer code, check the CRCs, and judge the frame."""

from typing import Any

import numpy as np

from eccsim.chain.verdicts import accept_both, accept_codewords, keep_most
from eccsim.codes.block import BlockCode
from eccsim.decoders.decoder import Receiver
from eccsim.decoders.registry import DECODERS
from eccsim.link.link import Link
from eccsim.link.outer import Outer
from eccsim.simd.moves import copy_rows, fill_rows, spread_rows
from eccsim.simd.planes import BATCH, Planes, planes
from eccsim.simd.stage import Stage


class Recovery:
    def __init__(self, link: Link, decoder: Receiver) -> None:
        blocks, has_crc = len(link.orders), bool(link.crc or link.block_crc)
        decoder.expect(link.known, np.setdiff1d(np.arange(link.code.length), np.r_[link.known, *link.orders]))
        self.accepted = planes(1)
        """The frames that the receiver takes for right."""
        self._decoder, self._judges = decoder, has_crc or link.outer is not None
        self.iterations = decoder.iterations if blocks == 1 else np.zeros_like(decoder.iterations)
        self.each_block: list[list[Any]] = [list(decoder.after_batch) for _ in link.orders]
        """Stages for when a block's groups have been decoded."""
        self.each_block[0].append(fill_rows(self.accepted, 1))

        carried = link.outer.n if link.outer else link.k + (link.crc.bits if link.crc else 0)
        frame = decoder.message if blocks == 1 and link.cut is None else planes(link.padding + carried)
        for block, stages in enumerate(self.each_block):
            if link.block_crc:
                stages.append(link.block_crc.checker(decoder.message, self.accepted))
            elif not self._judges:
                stages += self._found_codeword(decoder)
            if link.cut is not None:
                stages.append(copy_rows(decoder.message, frame, link.cut.free))
            elif blocks > 1:
                segment = np.split(frame, blocks)[block]
                stages.append(copy_rows(decoder.message[: len(segment)], segment))
            if blocks > 1 and decoder.iterations.size:
                stages.append(Stage(keep_most, block == 0, decoder.iterations, self.iterations))
        self.each_frame: list[Any] = []
        if link.outer:
            frame = self._decode_outer(link.outer, frame, judged=not has_crc)
        self.payload = frame[link.padding :][: link.k]
        if link.crc:
            self.each_frame.append(link.crc.checker(frame[link.padding :], self.accepted))

    def _decode_outer(self, outer: Outer, frame: Planes, judged: bool) -> Planes:
        """One word after another, from the inner decoder's hard decisions."""
        algorithm = DECODERS["algebraic"]
        decoder, data = algorithm(outer.code, algorithm.Parameters()), planes(outer.k)
        assert decoder.lanes == BATCH
        for places in map(outer.places, range(outer.depth)):
            self.each_frame += [
                copy_rows(frame, decoder.received, places),
                *decoder.each_group,
                *decoder.after_batch,
                spread_rows(decoder.message, data, places[: outer.code.k]),
                *(self._found_codeword(decoder) if judged else []),
            ]
        return data

    @property
    def judges(self) -> bool:
        """Whether `accepted` means anything. A user's decoder shows that only as it runs."""
        return self._judges or self._decoder.judges

    def _found_codeword(self, decoder: Receiver) -> list[Stage]:
        """A decoder that gives only a message has thereby chosen a codeword."""
        if decoder.accepted is not None:
            return [Stage(accept_both, decoder.accepted, self.accepted)]
        if decoder.word is None or not isinstance(decoder.code, BlockCode):
            return []
        checks = decoder.code.checks
        return [Stage(accept_codewords, checks.starts, checks.ones, decoder.word, self.accepted)]

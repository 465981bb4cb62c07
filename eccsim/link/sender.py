"""The buffers and stages that turn a payload into codewords. A sender belongs to one thread."""

from typing import Any

import numpy as np

from eccsim.codes.gf2 import multiply
from eccsim.link.link import Link
from eccsim.simd.moves import copy_rows
from eccsim.simd.planes import BATCH, Bits, pack, planes, unpack


class Sender:
    def __init__(self, link: Link) -> None:
        self.link, code = link, link.code
        carried = link.k + (link.crc.bits if link.crc else 0)
        frame = planes(link.padding + carried + code.source_bits - code.k)
        self.source = frame[link.padding :]
        """The payload, room for its CRC, and the random bits that end a stream."""
        self.payload = self.source[: link.k]
        self.codeword = planes(code.length)
        """Of the block whose stages ran last."""
        self.each_frame: list[Any] = [link.crc.appender(self.source)] if link.crc else []

        message = frame
        placing: list[list[Any]] = [[]]
        if link.cut is not None:
            message = planes(code.k)
            placing = [[multiply(link.cut.placing, frame, message)]]
        elif len(link.orders) > 1 or link.block_crc:
            message = planes(code.k)
            finish = [link.block_crc.appender(message)] if link.block_crc else []
            placing = [
                [copy_rows(segment, message), *finish] for segment in np.split(frame, len(link.orders))
            ]
        encoder = code.encoder(message, self.codeword)
        self.each_block: list[list[Any]] = [[*stages, *encoder] for stages in placing]

    def encode(self, payloads: Bits) -> Bits:
        """(frames, k) bits to (frames, n), in the order in which they are sent."""
        words = np.zeros((len(payloads), self.link.n), np.uint8)
        for first in range(0, len(payloads), BATCH):
            batch, start = payloads[first : first + BATCH], 0
            pack(batch, self.source)
            for stage in self.each_frame:
                stage(0)
            for stages, order in zip(self.each_block, self.link.orders, strict=True):
                for stage in stages:
                    stage(0)
                words[first : first + BATCH, start : start + order.size] = unpack(
                    self.codeword[order], 0, len(batch)
                )
                start += order.size
        return words

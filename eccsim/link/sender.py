"""The buffers and stages that turn a payload into codewords. A sender belongs to one thread."""

from typing import Any

import numpy as np

from eccsim.codes.gf2 import multiply
from eccsim.link.link import Link
from eccsim.simd.moves import copy_rows
from eccsim.simd.planes import BATCH, Bits, planes
from eccsim.simd.transposing import planes_to_rows, rows_to_planes


class Sender:
    def __init__(self, link: Link) -> None:
        self.link, code = link, link.code
        carried = link.outer.n if link.outer else link.k + (link.crc.bits if link.crc else 0)
        frame = planes(link.padding + carried + code.source_bits - code.k)
        self.source = frame[link.padding :]
        """The payload, room for its CRC and an outer code's parity, and the random bits that end a stream."""
        self.payload = self.source[: link.k]
        self.codeword = planes(code.length)
        """Of the block whose stages ran last."""
        self.each_frame: list[Any] = [link.crc.appender(self.source)] if link.crc else []
        if link.outer:
            self.each_frame += link.outer.encoder(self.source)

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
        words, start = np.zeros((len(payloads), self.link.n), np.uint8), 0
        stages = [rows_to_planes(np.ascontiguousarray(payloads), 0, np.arange(self.link.k), self.payload)]
        stages += self.each_frame
        for encoder, order in zip(self.each_block, self.link.orders, strict=True):
            stages += [*encoder, planes_to_rows(self.codeword, order, words, start)]
            start += order.size
        for batch in range(0, len(payloads), BATCH):
            for stage in stages:
                stage(batch)
        return words

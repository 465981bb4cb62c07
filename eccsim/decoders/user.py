"""A user's own decoder, in the place of a kernel."""

from typing import Any

import numpy as np

from eccsim.channels.channel import Channel
from eccsim.codes.code import Code
from eccsim.decoders.decoder import Receiver
from eccsim.simd.planes import BATCH, FLOAT_LANES, Array

_MOST_VALUES = 1 << 22
"""In one call, unless 16 frames have more."""


class UserDecoder(Receiver):
    judges = False

    def __init__(self, code: Code, decoder: Any) -> None:
        lanes = BATCH
        while lanes > FLOAT_LANES and lanes * code.length > _MOST_VALUES:
            lanes //= 2
        super().__init__(code, decoder.input, lanes)
        self._decoder = decoder
        self.each_group = [self._decode]

    def attach(self, channel: Channel, frames: Array) -> None:
        super().attach(channel, frames)
        self._frames = frames

    def _decode(self, frame: int) -> None:
        """Decode those frames of the group that count."""
        batch = frame & -BATCH
        first = max(frame, int(self._frames[0])) - batch
        end = min(frame + self.lanes, int(self._frames[1])) - batch
        messages = np.asarray(self._decoder.decode(self.input_rows(first, end, self.code.sent)))
        call, shape = f"{type(self._decoder).__name__}.decode", (end - first, self.code.k)
        if messages.shape != shape:
            raise ValueError(f"{call} returned the shape {messages.shape}; it must be (frames, k) = {shape}")
        if messages.dtype.kind not in "biuf" or ((messages != 0) & (messages != 1)).any():
            raise ValueError(f"{call} returned values other than 0 and 1; it must return message bits")
        start = first & -self.lanes
        group = np.zeros((self.lanes, self.code.k), np.uint8)
        group[first - start : end - start] = messages
        packed = np.packbits(group.T, axis=1, bitorder="little")
        self.message.view(np.uint8)[:, start // 8 : (start + self.lanes) // 8] = packed

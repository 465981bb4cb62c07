"""A user's own channel, in the place of kernels."""

from typing import Any

import numpy as np

from eccsim.channels.channel import LARGEST_SCALE, Channel, Noise, Setting
from eccsim.channels.philox import Key
from eccsim.channels.streams import PYTHON
from eccsim.simd.planes import BATCH, FLOAT_LANES, Array, Bits, Planes, pack, planes, unpack

_MOST_VALUES = 1 << 22


def block_frames(n: int) -> int:
    """The frames that share one generator. Stored counts depend on it."""
    frames = BATCH
    while frames > FLOAT_LANES and frames * n > _MOST_VALUES:
        frames //= 2
    return frames


class UserChannel(Channel):
    """It holds the user's object, so it belongs to one thread."""

    erases = True  # for all we know
    makes_ties = True
    is_memoryless = False

    def __init__(self, setting: Setting, own: Any) -> None:
        super().__init__(setting, own)
        self._own = own

    def send(self, key: Key, frame: int, words: Bits) -> tuple[Array, np.random.Generator]:
        """The LLRs of the block of frames that starts at `frame`, and its generator."""
        rng = np.random.default_rng(np.random.SeedSequence(key, spawn_key=(PYTHON, frame)))
        signed = words.astype(np.int32)  # or 1 − 2·words would wrap around
        llrs = np.asarray(self._own.send(signed, self.level.value, rng))
        call = f"{type(self._own).__name__}.send"
        if llrs.shape != words.shape:
            raise ValueError(
                f"{call} returned the shape {llrs.shape}; it must be (frames, n) = {words.shape}"
            )
        if llrs.dtype.kind not in "if":
            raise ValueError(f"{call} returned {llrs.dtype}; it must return LLRs, real and positive for 0")
        if np.isnan(llrs).any():
            raise ValueError(f"{call} returned NaN; the LLR of an erased bit is 0")
        if (llrs == 1).any() and ((llrs == 0) | (llrs == 1)).all():
            raise ValueError(f"{call} returned only 0s and 1s; it must return LLRs, such as 1 − 2·bits")
        return (np.clip(llrs, -LARGEST_SCALE, LARGEST_SCALE) + 0.0).astype(np.float32), rng

    def stages(
        self, key: Key, order: Array, codeword: Planes, received: Planes, llrs: Array, erased: Planes | None
    ) -> Noise:
        """They fill `llrs` or, if that has no groups, `received` and `erased`."""
        size, latest = block_frames(order.size), dict[int, Array]()
        positions, repeated = np.unique(order), np.bincount(order).max() > 1

        def block(frame: int) -> tuple[Array, np.random.Generator]:
            return self.send(key, frame, unpack(codeword, frame % BATCH, frame % BATCH + size)[:, order])

        def decide(batch: int) -> None:
            """An LLR of 0 gives a coin toss, as on the erasure channel."""
            words, marks = np.zeros((2, BATCH, len(received)), np.uint8)
            for first in range(0, BATCH, size):
                values, rng = block(batch + first)
                bits = values < 0
                bits[values == 0] = rng.random(np.count_nonzero(values == 0)) < 0.5
                words[first : first + size, order], marks[first : first + size, order] = bits, values == 0
            pack(words, received)
            if erased is not None:
                marked = planes(len(erased))
                pack(marks, marked)
                erased[order] = marked[order]

        def place(frame: int) -> None:
            for out, first in zip(llrs, range(frame, frame + BATCH, FLOAT_LANES), strict=False):
                start = first & -size
                if start not in latest:
                    latest.clear()
                    latest[start] = block(start)[0]
                values = latest[start][first - start :][:FLOAT_LANES].T
                if repeated:
                    out[positions] = 0
                    np.add.at(out, order, values)
                else:
                    out[order] = values

        return ([], [place]) if len(llrs) else ([decide], [])

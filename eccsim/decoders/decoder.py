"""What every decoder offers."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from eccsim import limits
from eccsim.channels.binary import signed_values
from eccsim.channels.channel import LARGEST_SCALE
from eccsim.codes.code import Code, as_bits, as_frames
from eccsim.errors import InputError
from eccsim.simd.memory import vectors
from eccsim.simd.planes import BATCH, FLOAT_LANES, Array, Bits, Planes, by_group, pack, planes, unpack
from eccsim.simd.stage import Stage

Input = Literal["hard", "soft"]


class Decoded(NamedTuple):
    messages: Bits
    words: Bits | None
    """An iterative decoder's final words, over the code's `length`."""
    iterations: NDArray[np.int32]


class Receiver:
    """The buffers between a channel, a decoder and the counting. One belongs to one thread."""

    iterative: ClassVar[bool] = False
    maximum_likelihood = False
    can_hide_bits = False
    """Whether it rounds weak LLRs to 0."""

    def __init__(self, code: Code, input: Input, lanes: int) -> None:
        self.code, self.input = code, input
        self.lanes = lanes
        """The frames that one pass of the `each_group` stages decodes."""
        self.received = planes(code.length)
        """Hard decisions. A bit that is not sent stays 0."""
        parts = lanes // FLOAT_LANES if input == "soft" else 0
        self.llrs = vectors(parts * code.length, np.float32).reshape(parts, code.length, FLOAT_LANES)
        """[group of 16 frames, position, frame]. A bit that is not sent stays 0."""
        self.llr_scale = np.ones(1, np.float32)
        """An LLR over this is the channel's sample."""
        self.message = planes(code.k)
        self.word: Planes | None = None
        self.iterations = np.zeros(BATCH if self.iterative else 0, np.int32)
        self.each_group: list[Any] = []
        self.after_batch: list[Stage] = []

    def radius(self) -> int:
        """This many channel errors are always corrected. −1 if not even a clean word is known to be."""
        distance = self.code.distance() if self.maximum_likelihood else None
        return ((distance or 0) - 1) // 2

    def input_rows(self, first: int, end: int) -> Array:
        """What the channel put out for these lanes, one frame a row. Soft lanes must be of one group."""
        if self.input == "hard":
            return unpack(self.received, first, end)[:, self.code.sent]
        rows = self.llrs.transpose(0, 2, 1).reshape(self.lanes, -1)
        return rows[first % self.lanes :][: end - first, self.code.sent].astype(np.float64)


class Decoder(Receiver, ABC):
    """A decoder made of kernels. Its constructor lists their stages."""

    Parameters: ClassVar[Any]

    @abstractmethod
    def __init__(self, code: Any, parameters: Any) -> None: ...

    @classmethod
    @abstractmethod
    def misfit(cls, code: Code, parameters: Any) -> str | None:
        """Why it cannot decode this code, or None."""

    @classmethod
    def tells_zeros_apart(cls, code: Any, parameters: Any, channel: str) -> bool:
        """Whether it treats the all-zero word unlike the others, by its ties or otherwise."""
        return False

    def prepare(self, code: Code, input: Input, lanes: int) -> None:
        Receiver.__init__(self, code, input, lanes)

    def signed_input(self, dtype: DTypeLike) -> Array:
        """One vector a position: the LLRs, or ±1 for hard decisions, for which this adds a stage."""
        if self.input == "soft":
            return self.llrs[0]
        values = vectors(self.code.length, dtype)
        self.each_group.append(
            Stage(signed_values, 1.0, self.code.sent, by_group(self.received, values), values[None])
        )
        return values

    def decode(self, received: ArrayLike) -> Bits:
        """(frames, n) bits or LLRs to (frames, k) message bits. One word gives one message."""
        given = np.asarray(received)
        messages = self.decode_fully(given).messages
        return messages[0] if given.ndim == 1 else messages

    def decode_fully(self, received: ArrayLike) -> Decoded:
        rows = self._checked(np.asarray(received))
        messages = np.empty((len(rows), self.code.k), np.uint8)
        words = None if self.word is None else np.empty((len(rows), self.code.length), np.uint8)
        iterations = np.zeros(len(rows), np.int32)
        self.llr_scale[0] = 1
        for first in range(0, len(rows), BATCH):
            batch = slice(first, first + BATCH)
            count = self._decode_batch(rows[batch])
            messages[batch] = unpack(self.message, 0, count)
            if words is not None and self.word is not None:
                words[batch], iterations[batch] = unpack(self.word, 0, count), self.iterations[:count]
        return Decoded(messages, words, iterations)

    def _checked(self, received: Array) -> Array:
        rows = as_frames(received, self.code.n, "a received word")
        if self.input == "hard":
            return as_bits(rows, "a hard decoder's input")
        if np.isnan(rows).any():
            raise InputError("a received word has an LLR that is not a number; write 0 for an erased bit")
        return np.clip(rows.astype(np.float64), -LARGEST_SCALE, LARGEST_SCALE) + 0.0

    def _decode_batch(self, rows: Array) -> int:
        whole = np.zeros((-(-len(rows) // self.lanes) * self.lanes, self.code.length), rows.dtype)
        whole[: len(rows), self.code.sent] = rows
        if self.input == "hard":
            pack(whole, self.received)
        for first in range(0, len(rows), self.lanes):
            if self.input == "soft":
                group = whole[first : first + self.lanes]
                self.llrs[:] = group.reshape(len(self.llrs), FLOAT_LANES, -1).transpose(0, 2, 1)
            for stage in self.each_group:
                stage(first)
        for stage in self.after_batch:
            stage(0)
        return len(rows)


def too_large(needed_bytes: int, way_out: str) -> str | None:
    """A misfit, if a decoder would need more working memory than the limit."""
    if needed_bytes <= limits.DECODER_BYTES:
        return None
    return (
        f"it would need {needed_bytes / 2**30:.1f} GB on each core, and the limit is "
        f"{limits.DECODER_BYTES >> 30} GB; {way_out}"
    )

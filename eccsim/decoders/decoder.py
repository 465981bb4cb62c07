"""What every decoder offers."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from eccsim import limits
from eccsim.channels.binary import signed_values
from eccsim.channels.channel import LARGEST_SCALE, Channel
from eccsim.codes.code import Code, as_bits, as_frames
from eccsim.errors import InputError
from eccsim.simd.memory import vectors
from eccsim.simd.planes import BATCH, FLOAT_LANES, Array, Bits, Planes, by_group, pack, planes, unpack
from eccsim.simd.stage import Stage

Input = Literal["hard", "soft"]

KNOWN = float(1 << 20)
"""The LLR of a bit that is not sent because it is always 0."""
ERASED = 2
"""An erasure in an array of bits, for a hard decoder that has `erased`."""


class Decoded(NamedTuple):
    messages: Bits
    words: Bits | None
    """An iterative decoder's final words, over the code's `length`."""
    iterations: NDArray[np.int32]


class Receiver:
    """What a decoder takes and gives, as buffers. It belongs to one thread.

    It takes `received` or `llrs`, by the positions of its code, and must not change them. It gives `message`,
    and may give `word`, `iterations`, `accepted` and `soft_output`.
    """

    iterative: ClassVar[bool] = False
    maximum_likelihood = False
    can_hide_bits = False
    """Whether it rounds weak LLRs to 0."""
    judges = True
    """Whether it is known which of its results are codewords."""
    counts_ml_errors = False
    """Set by a soft decoder whose `each_group` stages leave the group's `word`."""

    def __init__(self, code: Code, input: Input, lanes: int) -> None:
        self.code, self.input = code, input
        self.lanes = lanes
        """The frames that one pass of the `each_group` stages decodes."""
        self.received = planes(code.length)
        """Hard decisions. A bit that is not sent stays 0."""
        self.erased: Planes | None = None
        """Set by a hard decoder that wants to know which bits of `received` are only coin tosses."""
        parts = lanes // FLOAT_LANES if input == "soft" else 0
        self.llrs = vectors(parts * code.length, np.float32).reshape(parts, code.length, FLOAT_LANES)
        """[group of 16 frames, position, frame]. A bit that is not sent stays 0."""
        self.llr_scale = np.ones(1, np.float32)
        """An LLR over this is the channel's sample."""
        self.message = planes(code.k)
        self.word: Planes | None = None
        """The final word. Without it, the decoder is taken to have chosen the message's codeword."""
        self.accepted: Planes | None = None
        """One plane: the frames for which it found a codeword. Without it, `word` is tested against H."""
        self.soft_output: Array | None = None
        """The message's LLRs as [group of 16 frames, bit, frame], left by the `each_group` stages."""
        self.iterations = np.zeros(BATCH if self.iterative else 0, np.int32)
        self.each_group: list[Any] = []
        self.after_batch: list[Any] = []

    def expect(self, known: Array, unsent: Array) -> None:
        """Called once before decoding, with the positions that are always 0, and those that never arrive."""
        self.llrs[:, known] = KNOWN

    def attach(self, channel: Channel, frames: Array) -> None:
        """Called for each run. While it lasts, `frames` holds the first frame that counts, and the end."""
        self.llr_scale[0] = abs(channel.llr_scale) or 1

    def amend(self, received: Array, positions: Array, messages: Bits) -> None:
        """Corrects the messages of users' words on which the kernels round too much. Channels make none."""

    def radius(self) -> int:
        """This many channel errors are always corrected. −1 if not even a clean word is known to be."""
        distance = self.code.distance() if self.maximum_likelihood else None
        return ((distance or 0) - 1) // 2

    def input_rows(self, first: int, end: int, positions: Array) -> Array:
        """What it is given for these lanes, one frame a row. Soft lanes must be of one group."""
        if self.input == "hard":
            return unpack(self.received, first, end)[:, positions]
        rows = self.llrs.transpose(0, 2, 1).reshape(self.lanes, -1)
        return rows[first % self.lanes :][: end - first, positions].astype(np.float64)


class Decoder(Receiver, ABC):
    """A decoder made of kernels. Its constructor lists their stages."""

    Parameters: ClassVar[Any]
    takes_puncturing: ClassVar[bool] = True
    """False if it would take a bit that is not sent for a received 0."""

    @abstractmethod
    def __init__(self, code: Any, parameters: Any) -> None: ...

    @classmethod
    @abstractmethod
    def misfit(cls, code: Code, parameters: Any) -> str | None:
        """Why it cannot decode this code, or None."""

    @classmethod
    def treats_words_alike(cls, code: Any, parameters: Any, ties: bool) -> bool:
        """Whether it is known to treat the all-zero word like any other. `ties`: the LLRs take few values."""
        return False

    @classmethod
    def warnings(cls, code: Any, parameters: Any) -> list[str]:
        """What is allowed on this code, but probably not meant."""
        return []

    @classmethod
    def advice(cls, code: Any, parameters: Any) -> str | None:
        """For `eccsim describe`: settings that are known to do better on this code."""
        return None

    @classmethod
    def correction(cls, code: Any) -> str | None:
        """Why its counts on this code may differ from those of version 0.1, as a sentence."""
        return None

    def prepare(self, code: Code, input: Input, lanes: int) -> None:
        """Says what the decoder takes: bits or LLRs, for so many frames at a time. Call it first."""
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
                words[batch] = unpack(self.word, 0, count)
            if self.iterations.size:
                iterations[batch] = self.iterations[:count]
        self.amend(np.asarray(received).reshape(rows.shape), self.code.sent, messages)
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
        else:
            whole[:, self.code.known] = KNOWN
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

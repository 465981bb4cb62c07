"""A user's own decoder, in the place of a kernel."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from eccsim.channels.channel import Channel
from eccsim.codes.block import BlockCode
from eccsim.codes.code import Code
from eccsim.decoders.decoder import Receiver
from eccsim.simd.planes import BATCH, FLOAT_LANES, Array, Bits, Planes, planes

_MOST_VALUES = 1 << 22
"""In one call, unless 16 frames have more."""
_PARTS = ("messages", "words", "iterations")


class UserDecoder(Receiver):
    """The user's object gives messages, final words or both. What it leaves out is made from the other."""

    judges = False
    word: Planes
    accepted: Planes

    def __init__(self, code: Code, decoder: Any) -> None:
        lanes = BATCH
        while lanes > FLOAT_LANES and lanes * code.length > _MOST_VALUES:
            lanes //= 2
        super().__init__(code, decoder.input, lanes)
        self._decoder, self._fully = decoder, callable(getattr(decoder, "decode_fully", None))
        self._call = f"{type(decoder).__name__}.{'decode_fully' if self._fully else 'decode'}"
        self.word, self.accepted = planes(code.length), planes(1)
        self.iterations = np.zeros(BATCH if self._fully else 0, np.int32)
        self._gives: tuple[bool, bool] | None = None
        """Messages, and words."""
        self._other_half: list[Any] = []
        self._frames: Array = np.array([0, BATCH])
        self.each_group, self.after_batch = [self._decode], [self._complete]

    def attach(self, channel: Channel, frames: Array) -> None:
        super().attach(channel, frames)
        self._frames = frames
        if callable(tell := getattr(self._decoder, "on_channel", None)):
            tell(channel.level)

    def _decode(self, frame: int) -> None:
        """Decode those frames of the group that count."""
        batch = frame & -BATCH
        first = max(frame, int(self._frames[0])) - batch
        end = min(frame + self.lanes, int(self._frames[1])) - batch
        messages, words, iterations = self.results(self.input_rows(first, end, self.code.sent))
        if messages is not None:
            self._put(messages, self.message, first)
        if words is not None:
            self._put(words, self.word, first)
        if self.judges and isinstance(self.code, BlockCode) and words is not None:
            self._put(self.code.syndromes(words).sum(axis=1)[:, None] == 0, self.accepted, first)
        if iterations is not None:
            self.iterations[first:end] = iterations

    def results(self, received: Array) -> tuple[Bits | None, Bits | None, Array | None]:
        """The messages, the words over the code's whole length, and the iterations, each if it is given."""
        code, frames = self.code, len(received)
        if self._fully:
            result = self._decoder.decode_fully(received)
            get = result.get if isinstance(result, Mapping) else lambda name: getattr(result, name, None)
            messages, words, iterations = map(get, _PARTS)
            if iterations is None or (messages is None and words is None):
                raise ValueError(f"{self._call} must return a dict with iterations, and messages or words")
            iterations = self._whole_numbers(np.asarray(iterations), frames)
        else:
            messages, words, iterations = np.asarray(self._decoder.decode(received)), None, None
            if messages.shape[1:] != (code.k,) and messages.shape[1:] in ((code.n,), (code.length,)):
                messages, words = None, messages
        if messages is not None:
            messages = self._bits(np.asarray(messages), frames, {code.k: "k"}, "message bits")
        if words is not None:
            words = self._bits(np.asarray(words), frames, {code.length: "H's columns", code.n: "n"}, "bits")
        self._settle(messages is not None, words)
        if words is not None and words.shape[1] != code.length:
            words, sent = np.zeros((frames, code.length), np.uint8), words
            words[:, code.sent] = sent
        return messages, words, iterations

    def _bits(self, array: Array, frames: int, widths: dict[int, str], what: str) -> Bits:
        if array.shape not in [(frames, width) for width in widths]:
            shapes = " or ".join(f"(frames, {name}) = {frames, width}" for width, name in widths.items())
            raise ValueError(f"{self._call} returned the shape {array.shape}; it must be {shapes}")
        if array.dtype.kind not in "biuf" or ((array != 0) & (array != 1)).any():
            raise ValueError(f"{self._call} returned values other than 0 and 1; it must return {what}")
        return array.astype(np.uint8)

    def _whole_numbers(self, iterations: Array, frames: int) -> Array:
        fits = iterations.shape in ((), (frames,)) and iterations.dtype.kind in "iuf"
        if not fits or not ((iterations >= 0) & (iterations < 1 << 31) & (iterations % 1 == 0)).all():
            raise ValueError(
                f"{self._call} must give as iterations a whole number, 0 or more, for each frame"
            )
        return np.broadcast_to(iterations, frames).astype(np.int32)

    def _settle(self, has_messages: bool, words: Bits | None) -> None:
        """The first result shows what the decoder gives."""
        code, gives = self.code, (has_messages, words is not None)
        if self._gives is not None:
            if gives != self._gives:
                raise ValueError(f"{self._call} must return the same parts from every call")
            return
        whole = words is not None and (words.shape[1] == code.length or not code.can_hide_bits)
        if words is None:
            self._other_half = code.encoder(self.message, self.word)
        elif not has_messages:
            if not isinstance(code, BlockCode):
                raise ValueError(f"{self._call} returned words, and only a block code's show their message")
            positions = code.message_positions
            if not whole and (positions is None or not np.isin(positions, code.sent).all()):
                raise ValueError(
                    f"{self._call} returned only the bits that are sent, which do not hold the message;"
                    f" return a bit for each of H's {code.length:,} columns"
                )
            self._other_half = code.extractor(self.word, self.message)
        self._gives, self.judges = gives, whole and isinstance(code, BlockCode)

    def _complete(self, batch: int) -> None:
        for stage in self._other_half:
            stage(batch)

    def _put(self, rows: Array, target: Planes, first: int) -> None:
        start = first & -self.lanes
        group = np.zeros((self.lanes, len(target)), np.uint8)
        group[first - start :][: len(rows)] = rows
        packed = np.packbits(group.T, axis=1, bitorder="little")
        target.view(np.uint8)[:, start // 8 : (start + self.lanes) // 8] = packed

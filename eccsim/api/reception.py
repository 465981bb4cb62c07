"""The receiver's half of a chain, between users' arrays."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from eccsim.chain.loop import Section, run_frames
from eccsim.chain.recovery import Recovery
from eccsim.channels.channel import LARGEST_SCALE, Channel, Setting
from eccsim.codes.code import as_bits
from eccsim.decoders.decoder import ERASED, Receiver
from eccsim.decoders.ldpc.belief_propagation import BeliefPropagation
from eccsim.errors import InputError
from eccsim.link.link import Link
from eccsim.link.passage import HARD_ON_REPEATS
from eccsim.link.placing import place_llrs
from eccsim.simd.compile import kernel
from eccsim.simd.groups import InParts
from eccsim.simd.memory import vectors
from eccsim.simd.moves import fill_rows
from eccsim.simd.planes import BATCH, Array, Bits, planes
from eccsim.simd.stage import Stage
from eccsim.simd.transposing import lanes_to_rows, planes_to_rows, rows_to_lanes, rows_to_planes


@dataclass(frozen=True, eq=False)
class Decoded:
    messages: Bits
    """(frames, k)."""
    words: Bits
    """The decoder's final words, codewords or not, with a bit for each column of H. A frame's code blocks
    follow one another."""
    iterations: Array
    """(frames,). 0 for a decoder that does not iterate."""
    accepted: Array | None
    """(frames,): the CRC holds or, with none, a codeword was found. None if the decoder does not tell."""
    _llrs: Callable[[], Array | None] = field(repr=False)

    @cached_property
    def llrs(self) -> Array | None:
        """(frames, k): the message bits' final LLRs, positive for 0. None if the decoder has none."""
        return self._llrs()


class _Given(Channel):
    """Stands for whatever made the user's numbers."""

    def __init__(self, erases: bool) -> None:
        super().__init__(Setting("", float("nan"), 1), None)
        vars(self)["erases"] = erases


class Reception:
    """It owns buffers, so it belongs to one thread."""

    def __init__(self, link: Link, decoder: Receiver) -> None:
        if link.repeats and decoder.input == "hard":
            raise InputError(HARD_ON_REPEATS)
        self.link, self.decoder, self.recovery = link, decoder, Recovery(link, decoder)
        self._starts = np.cumsum([0, *(order.size for order in link.orders)]).tolist()
        self._totals = np.zeros(2, np.int64)
        self._word, self._encode_again = decoder.word, []
        if self._word is None:
            self._word = planes(link.code.length)
            self._encode_again = link.code.encoder(decoder.message, self._word)
        self._is_plain = link.is_one_codeword and not link.padding and link.cut is None
        """Whether the payload is the start of the decoder's message."""

    def messages(self, rows: Array) -> Bits:
        return self._run(rows, [], [[] for _ in self.link.orders], [])

    def everything(self, rows: Array, own: Callable[[], "Reception"], single: bool) -> Decoded:
        """`own` gives the reception of whichever thread asks for the LLRs."""
        link, decoder, frames = self.link, self.decoder, len(rows)
        kept = np.arange(link.code.length) if link.cut is None else link.cut.kept
        words = np.empty((frames, len(link.orders) * kept.size), np.uint8)
        accepted, iterations = np.empty((frames, 1), np.uint8), np.zeros(frames, np.int32)
        assert self._word is not None
        each_block = [
            [*self._encode_again, planes_to_rows(self._word, kept, words, block * kept.size)]
            for block in range(len(link.orders))
        ]
        each_frame = [
            planes_to_rows(self.recovery.accepted, np.arange(1), accepted),
            Stage(_keep_numbers, self.recovery.iterations, iterations),
        ]
        each_group, soft = [], None
        if decoder.soft_output is not None and self._is_plain:
            soft = np.empty((frames, link.k), np.float32)
            each_group = [lanes_to_rows(decoder.soft_output, link.k, soft)]
        messages = self._run(rows, each_group, each_block, each_frame)
        if again := isinstance(decoder, BeliefPropagation) and self._is_plain:
            rows = rows.copy()

        def pick(array: Any) -> Any:
            return array[0] if single and array is not None else array

        verdicts = accepted[:, 0] != 0 if self.recovery.judges else None
        return Decoded(
            pick(messages),
            pick(words),
            pick(iterations),
            pick(verdicts),
            lambda: pick(own().beliefs(rows) if again else soft),
        )

    def beliefs(self, rows: Array) -> Array | None:
        """A lane is given to the next frame as soon as its own ends, so each is decoded again, alone."""
        positions = getattr(self.link.code, "message_positions", None)
        if positions is None or not isinstance(self.decoder, BeliefPropagation):
            return None
        llrs = np.empty((len(rows), self.link.k), np.float32)
        for frame in range(len(rows)):
            self.messages(rows[frame : frame + 1])
            llrs[frame] = self.decoder.beliefs()[positions[: self.link.k]]
        return llrs

    def _run(
        self, rows: Array, each_group: list[Any], each_block: list[list[Any]], each_frame: list[Any]
    ) -> Bits:
        link, decoder, recovery = self.link, self.decoder, self.recovery
        values, erased = (_llrs(rows), None) if decoder.input == "soft" else _bits(rows, decoder)
        decoder.attach(_Given(erased is not None), self._totals)
        sections = []
        for block, order in enumerate(link.orders):
            once, taking = self._taking(values, erased, self._starts[block], order)
            sections += [
                Section(once),
                Section([*taking, *decoder.each_group, *each_group], decoder.lanes),
                Section([*recovery.each_block[block], *each_block[block]]),
            ]
        messages = np.empty((len(rows), link.k), np.uint8)
        keep = planes_to_rows(recovery.payload, np.arange(link.k), messages)
        run_frames([*sections, Section([*recovery.each_frame, keep, *each_frame])], len(rows), self._totals)
        if self._is_plain and link.k == link.code.k and decoder.input == "soft":
            decoder.amend(rows if rows.dtype.kind == "f" else values, link.orders[0], messages)
        return messages

    def _taking(
        self, values: Array, erased: Bits | None, start: int, order: Array
    ) -> tuple[list[Any], list[Any]]:
        """The stages that fill the decoder's input: once a batch, and for each group."""
        link, decoder = self.link, self.decoder
        if decoder.input == "hard":
            once = [fill_rows(decoder.received, 0), rows_to_planes(values, start, order, decoder.received)]
            if erased is not None and decoder.erased is not None:
                once.append(rows_to_planes(erased, start, order, decoder.erased))
            return once, []
        if not link.repeats and len(link.orders) == 1:
            return [], [rows_to_lanes(values, start, order, LARGEST_SCALE, decoder.llrs)]
        line = vectors(order.size, np.float32)
        parts = [
            rows_to_lanes(values, start, np.arange(order.size), LARGEST_SCALE, line[None]),
            Stage(place_llrs, link.code.sent, order, line, decoder.llrs),
        ]
        return [], [InParts(parts, decoder.lanes)]


def _llrs(rows: Array) -> Array:
    least, most = rows.min(initial=1), rows.max(initial=0)
    if np.isnan(least):
        raise InputError("a received word has an LLR that is not a number; write 0 for an erased bit")
    if (least, most) == (0, 1) and ((rows == 0) | (rows == 1)).all():
        raise InputError(
            "the received words have only 0s and 1s, and this decoder takes LLRs, which are positive for 0;"
            " pass c * (1 - 2.0 * bits), where c = ln((1 − p) / p) on a BSC"
        )
    with np.errstate(over="ignore"):  # what becomes infinite is cut to size with the rest
        return rows.astype(np.float32, copy=False)


def _bits(rows: Array, decoder: Receiver) -> tuple[Bits, Bits | None]:
    """The bits, and which are erased if the decoder can be told."""
    least, takes_erasures = rows.min(initial=0), decoder.erased is not None
    if np.isnan(least):
        raise InputError("a received word has a value that is not a number; write an LLR of 0 for an erasure")
    if least >= 0 and rows.dtype.kind == "f" and rows.max(initial=0) == 1 and np.isin(rows, (0, 1)).all():
        raise InputError(
            "the received words are floats of only 0 and 1, which could be bits or LLRs;"
            " pass bits as integers, with .astype(int), or scale the LLRs"
        )
    if least < 0 or rows.dtype.kind == "f":
        bits, erased = (rows < 0).view(np.uint8), rows == 0 if takes_erasures else None
    else:
        erased = rows == ERASED if takes_erasures and rows.max(initial=0) > 1 else None
        bits = as_bits(rows if erased is None else rows * ~erased, "a hard decoder's input")
    return bits, erased.view(np.uint8) if erased is not None and erased.any() else None


@kernel
def _keep_numbers(batch: int, numbers: Array, kept: Array) -> None:
    for lane in range(min(len(numbers), len(kept) - batch, BATCH)):
        kept[batch + lane] = numbers[lane]

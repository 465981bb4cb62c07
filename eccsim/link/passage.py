"""A code block's way from the encoder to the decoder, through any channel. It belongs to one thread."""

from functools import cached_property
from typing import Any

import numpy as np

from eccsim.channels.channel import BitChannel, Channel, Noise, SymbolChannel
from eccsim.channels.gaussian import fade_and_add_noise
from eccsim.channels.philox import Key
from eccsim.channels.streams import FILLING, block_key, random_bits
from eccsim.channels.user import UserChannel
from eccsim.errors import InputError
from eccsim.link.link import Link
from eccsim.link.modem import Modem
from eccsim.link.placing import place_llrs, place_signs
from eccsim.simd.groups import InParts
from eccsim.simd.memory import vectors
from eccsim.simd.moves import copy_rows, fill_rows
from eccsim.simd.planes import BATCH, FLOAT_LANES, Array, Planes, by_group, planes
from eccsim.simd.stage import Stage

HARD_ON_REPEATS = (
    "the code sends some bits more than once, and hard decisions on them cannot be added up as LLRs are;"
    " use a soft decoder, or send fewer bits"
)


class Passage:
    """Fills `llrs` for a soft decoder or, if that has no groups, `received` for a hard one."""

    def __init__(
        self,
        link: Link,
        demapper: str,
        codeword: Planes,
        received: Planes,
        llrs: Array,
        erased: Planes | None = None,
    ) -> None:
        self._link, self._codeword, self._received, self._llrs = link, codeword, received, llrs
        self._erased = erased
        self._soft = len(llrs) > 0
        if link.repeats and not self._soft:
            raise InputError(HARD_ON_REPEATS)
        self._demapper = demapper if self._soft else "max-log"  # whose signs are the nearest point's label
        self._counts = [-(-order.size // link.bits_per_symbol) for order in link.orders]
        self._sums = link.repeats or len(link.orders) > 1

    @cached_property
    def _line(self) -> tuple[Planes, Array]:
        """A block's bits in the order in which they are sent, and their LLRs."""
        bits = max(self._counts) * self._link.bits_per_symbol
        return planes(bits), vectors(bits, np.float32)

    @cached_property
    def _modem(self) -> Modem:
        return Modem(self._link.constellation, max(self._counts))

    def stages(self, channel: Channel, key: Key, block: int) -> Noise:
        order, own_key = self._link.orders[block], block_key(key, block)
        if isinstance(channel, UserChannel):
            return channel.stages(key, order, self._codeword, self._received, self._llrs, self._erased)
        # Blocks may differ in what they send, and none may see what the one before has left.
        clear = [fill_rows(self._received, 0)] if self._sums and not self._soft else []
        direct = isinstance(channel, BitChannel) and self._link.constellation.is_bpsk
        if direct and isinstance(channel, BitChannel):
            if not self._soft:
                marks = [] if self._erased is None else channel.erasure_stages(own_key, order, self._erased)
                return [
                    *clear,
                    *channel.hard_stages(own_key, order, self._codeword, self._received),
                    *marks,
                ], []
            if not self._sums:
                return channel.soft_stages(own_key, order, self._codeword, self._received, self._llrs)

        line, llrs = self._line
        before: list[Any] = [*clear, copy_rows(self._codeword, line, order)]
        if direct and isinstance(channel, BitChannel):
            in_order = np.arange(order.size, dtype=np.uint32)
            once, each_part = channel.soft_stages(own_key, in_order, line, planes(order.size), llrs[None])
        else:
            assert isinstance(channel, SymbolChannel)
            once, each_part = self._as_symbols(channel, key, block)
        if not self._soft:
            place = Stage(place_signs, order, llrs, by_group(self._received, llrs))
            return [*before, *once, InParts([*each_part, place], BATCH)], []
        place = Stage(place_llrs, self._link.code.sent if self._sums else order[:0], order, llrs, self._llrs)
        return before + once, [InParts([*each_part, place], len(self._llrs) * FLOAT_LANES)]

    def _as_symbols(self, channel: SymbolChannel, key: Key, block: int) -> Noise:
        (line, llrs), count, own_key = self._line, self._counts[block], block_key(key, block)
        symbols = self._modem.symbols(count, sum(self._counts[:block]))
        spare = line[self._link.orders[block].size : count * self._link.bits_per_symbol]
        return [Stage(random_bits, own_key, FILLING, spare)] if len(spare) else [], [
            self._modem.mapper(line, symbols),
            *channel.gain_stages(key, symbols),
            Stage(fade_and_add_noise, own_key, channel.sigma, symbols.gains, symbols.samples),
            self._modem.demapper(self._demapper, channel.llr_scale / 4, symbols, llrs),
        ]

"""A code with all that the sender does around it: what a [[code]] entry describes."""

import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eccsim.codes.code import Code
from eccsim.codes.crc import CrcCheck
from eccsim.codes.spectrum import Spectrum
from eccsim.errors import InputError
from eccsim.link.constellation import Constellation, named_constellation
from eccsim.link.cutting import CutCode
from eccsim.link.outer import Outer

Order = NDArray[np.uint32]


@dataclass(frozen=True, eq=False)
class Link:
    """payload → CRC → outer code → code blocks → the bits that are sent → symbols. Threads share it."""

    code: Code
    """One block, as the decoder sees it."""
    k: int
    """The payload: the bits whose errors count, and that Eb pays for."""
    orders: tuple[Order, ...]
    """For each block, the positions of its codeword in the order in which they enter the channel."""
    constellation: Constellation
    crc: CrcCheck | None = None
    block_crc: CrcCheck | None = None
    padding: int = 0
    idle_bits: int = 0
    outer: Outer | None = None
    cut: CutCode | None = None
    """Set if `code` is the mother of this one, for a decoder that needs the mother's structure."""
    stages: tuple[tuple[str, str], ...] = ()
    """Each step beside the code and its size, for people."""
    doubts: tuple[str, ...] = ()

    @classmethod
    def bare(cls, code: Code) -> "Link":
        return cls(code, code.k, (code.sent,), named_constellation("bpsk"))

    @property
    def n(self) -> int:
        return sum(order.size for order in self.orders) + self.idle_bits

    @property
    def rate(self) -> float:
        """The R of Es/N0 = R·m·Eb/N0. It is k / n unless the code's tail is free."""
        code = self.code
        return self.k / self.n if code.rate == code.k / code.n else code.rate * (self.k / code.k)

    @property
    def bits_per_symbol(self) -> int:
        return self.constellation.bits_per_symbol

    @property
    def is_one_codeword(self) -> bool:
        """Whether a frame's errors are those of one decoder's word."""
        return len(self.orders) == 1 and self.outer is None

    @property
    def is_punctured(self) -> bool:
        cut = self.code if isinstance(self.code, CutCode) else self.cut
        return cut is not None and cut.punctured.size > 0

    @cached_property
    def repeats(self) -> bool:
        return any(np.bincount(order).max() > 1 for order in self.orders)

    @property
    def is_symmetric(self) -> bool:
        """Whether the all-zero payload is sent as the all-zero word, and fares like any other."""
        whole = self.cut is None and not isinstance(self.code, CutCode) and self.code.framing is None
        alike = self.code.is_linear and self.constellation.is_bpsk and not self.code.can_hide_bits
        return whole and alike and self.k == self.code.k

    @cached_property
    def views(self) -> tuple["Link", ...]:
        """The same link for each code that a decoder may be given. A decoder takes the first that it fits."""
        code = self.code
        if not isinstance(code, CutCode):
            return (self,)
        mother = copy.copy(code.mother)
        if code.crc is not None:
            columns = np.zeros(mother.k, np.int64)
            columns[code.free] = code.crc.columns
            mother.crc = code.crc._replace(columns=columns)
        orders = tuple(code.kept[order].astype(np.uint32) for order in self.orders)
        return self, replace(self, code=mother, orders=orders, cut=code)

    @property
    def known(self) -> NDArray[Any]:
        """The positions of `code` that the receiver knows to be 0."""
        return self.code.known if self.cut is None else np.union1d(self.code.known, self.cut.shortened)

    def counted_positions(self) -> NDArray[np.uint32]:
        """Where errors are counted with `count = "codeword"`."""
        if not self.is_one_codeword:
            raise InputError(
                'count = "codeword" needs a frame that is one codeword of one decoder; use count = "message"'
            )
        return self.code.counted_positions() if self.cut is None else np.sort(self.orders[0])

    def bits_counted(self, count: str) -> int:
        return self.k if count == "message" else self.counted_positions().size

    def spectrum(self) -> Spectrum | None:
        """None unless the code's own is that of the whole link."""
        return self.code.spectrum() if self.k == self.code.k and not self.repeats else None

    def properties(self) -> dict[str, str]:
        """What `eccsim describe` shows beside n, k and the rate."""
        return dict(self.stages) | self.code.properties()

    def warnings(self) -> list[str]:
        return [*self.doubts, *self.code.warnings()]

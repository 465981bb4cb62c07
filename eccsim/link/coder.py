"""A link as users see it: a code on NumPy arrays."""

import threading
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eccsim import limits
from eccsim.codes.block import BlockCode
from eccsim.codes.code import as_bits, as_frames, read_only
from eccsim.errors import InputError
from eccsim.link.link import Link
from eccsim.link.sender import Sender
from eccsim.simd.planes import Array, Bits


class NoSuchMatrix(InputError, AttributeError):
    """Also an AttributeError, so that `hasattr` tells."""


class Coder:
    """A code with all that the sender does around it. Threads may share it.

    Attributes:
        n: The bits that are sent for a frame.
        k: The payload's bits.
        rate: The R of Es/N0 = R·m·Eb/N0. It is k / n unless a tail is free.
        bits_per_symbol: That m.
    """

    def __init__(self, link: Link, label: str = "", digest: str = "0" * 64) -> None:
        self._link, self._label, self._digest, self._local = link, label, digest, threading.local()
        self.n, self.k, self.rate, self.bits_per_symbol = link.n, link.k, link.rate, link.bits_per_symbol

    def __repr__(self) -> str:
        return f"<code {self._label}{' ' * bool(self._label)}n={self.n} k={self.k}>"

    def encode(self, messages: ArrayLike) -> Bits:
        """(frames, k) bits to (frames, n) bits, in the order in which they are sent. (k,) gives (n,)."""
        given = as_array(messages, "a message")
        if not hasattr(self._local, "sender"):
            self._local.sender = Sender(self._link)
        words = self._local.sender.encode(as_bits(as_frames(given, self.k, "a message"), "a message"))
        return words[0] if given.ndim == 1 else words

    @cached_property
    def generator(self) -> Bits:
        """G, as (k, n): `encode(messages)` is `messages @ G % 2`."""
        if not self._link.code.is_linear or self.encode(np.zeros(self.k, np.uint8)).any():
            raise NoSuchMatrix("this code is not known to be linear, so it has no generator")
        if self.k * self.n > 40 * limits.MATRIX_ONES:
            raise NoSuchMatrix(f"G is {self.k:,}×{self.n:,}, too large for an array; use encode")
        return read_only(self.encode(np.eye(self.k, dtype=np.uint8)))

    @property
    def parity_check(self) -> Bits:
        """H, with a column for each bit of the codeword, sent or not. Its rows may be dependent."""
        return self._block.parity_check

    @property
    def sparse_parity_check(self) -> Any:
        """The same as a SciPy sparse array, for long codes."""
        return self._block.sparse_parity_check.copy()

    @property
    def sent(self) -> Array:
        """The position in the codeword, which is the column of H, of each bit that is sent."""
        self._check_one_block()
        return self._link.orders[0].astype(np.intp)

    @property
    def message_positions(self) -> Array | None:
        """The column of H of each payload bit. None if the code is not systematic."""
        positions = self._block.message_positions
        return None if positions is None else read_only(positions[self._link.padding :][: self.k])

    @property
    def _block(self) -> BlockCode:
        if not isinstance(self._link.code, BlockCode):
            raise NoSuchMatrix("only a block code has a parity-check matrix, and this is none")
        self._check_one_block()
        return self._link.code

    def _check_one_block(self) -> None:
        if len(self._link.orders) > 1:
            raise NoSuchMatrix(f"a frame of this code has {len(self._link.orders)} codewords, and not one")


def as_array(given: ArrayLike, what: str) -> Array:
    try:
        return np.asarray(given)
    except (ValueError, TypeError):
        raise InputError(f"{what} must be an array of numbers whose rows all have one length") from None

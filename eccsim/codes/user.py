"""A user's own code, in the place of a built-in one."""

import threading
from collections.abc import Callable
from numbers import Integral
from typing import Any

import numpy as np
from scipy import sparse

from eccsim import limits, parameters
from eccsim.codes.block import BlockCode
from eccsim.codes.code import Code
from eccsim.codes.gf2 import multiply, selection
from eccsim.codes.linear import Linear
from eccsim.codes.matrix import Matrix
from eccsim.codes.matrix_files.checks import from_array
from eccsim.codes.matrix_files.numpy_files import from_sparse
from eccsim.codes.systematic import systematic_encoder
from eccsim.errors import InputError
from eccsim.simd.planes import BATCH, Bits, Planes, pack, unpack
from eccsim.simd.stage import Stage

_TRIALS = 96
"""Random messages with which a code is checked. Two bits agree on all of them by chance once in 2⁹⁶."""


def user_code(build: Callable[[], Any]) -> Code:
    """`build` makes a new object of the user's class."""
    own = build()
    return UserCode(own, build) if getattr(own, "parity_check", None) is None else UserBlockCode(own, build)


class UserCode(Code):
    """Each thread calls an object of its own. A user's decoder finds that object's attributes here too."""

    Parameters = parameters.Parameters
    is_linear = False

    def __init__(self, own: Any, build: Callable[[], Any]) -> None:
        self._build, self._local, self._name = build, threading.local(), type(own).__name__
        self._local.own = own
        self.length = self._size("n", limits.FRAME_BITS)
        self.k = self._size("k", self.length)
        self.sent = np.arange(self.length, dtype=np.uint32)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._own, name)

    @property
    def _own(self) -> Any:
        if not hasattr(self._local, "own"):
            self._local.own = self._build()
        return self._local.own

    def _size(self, name: str, most: int) -> int:
        size = getattr(self._own, name, None)
        if isinstance(size, bool) or not isinstance(size, Integral) or not 1 <= int(size) <= most:
            raise InputError(f"{self._name}.{name} is {size!r}; it must be a whole number from 1 to {most:,}")
        return int(size)

    def encoder(self, message: Planes, codeword: Planes) -> list[Any]:
        return [lambda _: pack(self._encoded(unpack(message[: self.k], 0, BATCH)), codeword)]

    def _encoded(self, messages: Bits) -> Bits:
        words, shape = np.asarray(self._own.encode(messages.copy())), (len(messages), self.length)
        if words.shape != shape:
            raise InputError(
                f"{self._name}.encode returned the shape {words.shape}; it must be (frames, n) = {shape}"
            )
        if words.dtype.kind not in "biuf" or ((words != 0) & (words != 1)).any():
            raise InputError(f"{self._name}.encode returned values other than 0 and 1; take them modulo 2")
        return words.astype(np.uint8)


class UserBlockCode(UserCode, BlockCode):
    """The block decoders take H for the whole truth, so `encode` must give all of its words and no other."""

    is_linear = True

    def __init__(self, own: Any, build: Callable[[], Any]) -> None:
        super().__init__(own, build)
        given, place = own.parity_check, f"{self._name}.parity_check"
        checks = from_sparse(place, given) if sparse.issparse(given) else from_array(place, np.asarray(given))
        if checks.columns != self.length:
            raise InputError(
                f"{place} has {checks.columns:,} columns, and n is {self.length:,}; give it one for each bit"
            )
        self._checks = checks
        messages = np.random.default_rng(0).integers(0, 2, (_TRIALS, self.k), np.uint8)
        words = self._encoded(messages)
        if (self._encoded(messages ^ messages[0]) != words ^ words[0]).any():
            raise InputError(f"{self._name}.encode is not linear; mend it, or remove parity_check")
        if (dimension := systematic_encoder(checks).information.size) != self.k:
            raise InputError(
                f"{place} is that of a code with {dimension:,} message bits, and k is {self.k:,};"
                " give it all the code's checks"
            )
        self._extractor = self._reader(messages, words)

    @property
    def checks(self) -> Matrix:
        return self._checks

    def extractor(self, word: Planes, message: Planes) -> list[Stage]:
        return self._extractor(word, message)

    def _encoded(self, messages: Bits) -> Bits:
        words = super()._encoded(messages)
        if (failed := self.syndromes(words).any(axis=0)).any():
            raise InputError(
                f"{self._name}.encode disagrees with its parity_check: a word fails the check in row"
                f" {failed.argmax()}, counting from 0; see that both have the bits in the same order"
            )
        return words

    def _reader(self, messages: Bits, words: Bits) -> Callable[[Planes, Planes], list[Stage]]:
        places = {column.tobytes(): place for place, column in reversed(list(enumerate(words.T)))}
        found = [places.get(column.tobytes(), -1) for column in messages.T]
        if min(found) >= 0:
            return lambda word, message: [multiply(selection(self.length, found), word, message)]
        if self.k * self.length > limits.MATRIX_ONES:
            raise InputError(
                f"{self._name} is not systematic, and its generator would have over {limits.MATRIX_ONES:,}"
                " entries; let encode put the message bits into the codeword"
            )
        generator = Matrix.from_dense(self.generator)
        return Linear(Linear.Parameters(generator=generator, parity_check=None)).extractor

"""What every code offers."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eccsim.codes.spectrum import Spectrum
from eccsim.errors import InputError
from eccsim.simd.planes import BATCH, Array, Bits, Planes, pack, planes, unpack
from eccsim.simd.stage import Stage


class Code(ABC):
    """A binary linear code. It does not change once built, so threads share it."""

    Parameters: ClassVar[Any]

    k: int
    length: int
    """Bits that the encoder makes, punctured ones included."""
    sent: NDArray[np.uint32]
    """Which of those are sent, in order."""

    @abstractmethod
    def __init__(self, parameters: Any) -> None: ...

    @abstractmethod
    def encoder(self, message: Planes, codeword: Planes) -> list[Stage]:
        """Stages that turn `source_bits` planes into `length` planes."""

    @property
    def n(self) -> int:
        return self.sent.size

    @property
    def rate(self) -> float:
        """The R of σ² = 1 / (2·R·Eb/N0)."""
        return self.k / self.n

    @property
    def source_bits(self) -> int:
        """Random bits in a frame. Only the first k are counted."""
        return self.k

    @property
    def can_hide_bits(self) -> bool:
        """Whether a decoder can be left with no evidence at all on a bit, even without erasures."""
        return False

    def counted_positions(self) -> NDArray[np.uint32]:
        """Where errors are counted with `count = "codeword"`."""
        return self.sent

    def bits_counted(self, count: str) -> int:
        return self.k if count == "message" else self.counted_positions().size

    def encode(self, messages: ArrayLike) -> Bits:
        """(frames, k) message bits to (frames, n) code bits. One message gives one word."""
        given = np.asarray(messages)
        rows = as_bits(as_frames(given, self.k, "a message"), "a message")
        message, codeword = planes(self.source_bits), planes(self.length)
        stages = self.encoder(message, codeword)
        words = np.empty((len(rows), self.n), np.uint8)
        for first in range(0, len(rows), BATCH):
            batch = rows[first : first + BATCH]
            pack(batch, message)
            for stage in stages:
                stage(0)
            words[first : first + BATCH] = unpack(codeword, 0, len(batch))[:, self.sent]
        return words[0] if given.ndim == 1 else words

    @cached_property
    def generator(self) -> Bits:
        """G, as (k, n) over the bits that are sent."""
        return self.encode(np.eye(self.k, dtype=np.uint8))

    def spectrum(self) -> Spectrum | None:
        """None where it is not cheap to find."""
        return None

    def distance(self) -> int | None:
        """The minimum or free distance. None where it is not cheap to find."""
        spectrum = self.spectrum()
        return spectrum.distances[0] if spectrum else None

    def properties(self) -> dict[str, str]:
        """What `eccsim describe` shows beside n, k and the rate."""
        distance = self.distance()
        return {} if distance is None else {"minimum distance": str(distance)}

    def warnings(self) -> list[str]:
        return []


def as_frames(array: Array, width: int, what: str) -> Array:
    """The array as (frames, width). Kernels check no bounds, so nothing else may enter one."""
    if array.ndim not in (1, 2) or array.shape[-1] != width or array.dtype.kind not in "biuf":
        raise InputError(
            f"{what} has {width} numbers, one frame a row, but the array has the shape {array.shape} "
            f"and the type {array.dtype}"
        )
    return array.reshape(-1, width)


def as_bits(array: Array, what: str) -> Bits:
    wrong = (array != 0) & (array != 1)
    if wrong.any():
        raise InputError(f"{what} holds only 0s and 1s, but the array has a {array[wrong][0]}")
    return array.astype(np.uint8)

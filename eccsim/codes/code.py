"""What every code offers."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eccsim.codes.crc import CrcCheck
from eccsim.codes.framing import Framing
from eccsim.codes.spectrum import Spectrum
from eccsim.errors import InputError
from eccsim.reading.validation import at, validated
from eccsim.simd.planes import Array, Bits, Planes, planes
from eccsim.simd.rows import map_rows
from eccsim.simd.stage import Stage


class Code(ABC):
    """One block of a binary code. It does not change once its link is built, so threads share it."""

    Parameters: ClassVar[Any]
    payload_key: ClassVar[str | None] = None
    """The parameter that gives the payload in bits, unless the code's size is fixed."""

    k: int
    length: int
    """Bits that the encoder makes, punctured ones included."""
    sent: NDArray[np.uint32]
    """Which of those are sent, each once, and in this order unless there is a `framing`."""
    known: NDArray[np.uint32] = np.empty(0, np.uint32)
    """Positions that are 0 in every codeword and not sent. A soft decoder finds a huge LLR there."""
    is_linear = True
    """False for a coset, where the message 0 is not sent as zeros, and wherever it is not known."""
    framing: Framing | None = None
    """For a standard that repeats bits, or has CRCs or several blocks in a frame."""
    crc: CrcCheck | None = None
    """What the link has put into the k message bits, for decoders that make use of it."""

    @abstractmethod
    def __init__(self, parameters: Any) -> None: ...

    @classmethod
    def holding(cls, parameters: Any, overhead: int, bits_per_symbol: int) -> Self:
        """The code for a link, which adds `overhead` bits to the payload before the code sees it."""
        if not overhead or cls.payload_key is None:
            return cls(parameters)
        own = {key: getattr(parameters, key) for key in cls.Parameters.model_fields}
        own[cls.payload_key] += overhead
        with at(f"with {overhead:,} bits of overhead"):
            return cls(validated(cls.Parameters, own))

    @classmethod
    def link_keys(cls, parameters: Any) -> dict[str, Any]:
        """The keys of the link that the code's own parameters settle, as an MCS does the modulation."""
        return {}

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

    @property
    def has_endless_bursts(self) -> bool:
        """Whether a few channel errors can spoil any number of message bits."""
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
        words = map_rows(self.encoder(message, codeword), rows, message, codeword, self.sent)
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
    if array.dtype.kind == "b" or (array.dtype == np.uint8 and array.max(initial=0) <= 1):
        return array.view(np.uint8)
    wrong = (array != 0) & (array != 1)
    if wrong.any():
        raise InputError(f"{what} holds only 0s and 1s, but the array has a {array[wrong][0]}")
    return array.astype(np.uint8)


def read_only(array: Array) -> Array:
    """For what users are shown of a code, which all threads share."""
    view = array.view()
    view.flags.writeable = False
    return view

"""What every channel offers. An object is the channel at one value of its axis, and never changes."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, Literal, NamedTuple

import mpmath

from eccsim import parameters
from eccsim.channels.philox import Key
from eccsim.simd.planes import Array, Planes
from eccsim.simd.stage import Stage

CERTAIN = 1024.0
"""The LLR of a bit that arrives for sure: on the erasure channel, and on the BSC at p = 0."""
LARGEST_SCALE = 1e12
"""LLRs stop growing near 117 dB, where no bit is ever wrong, so that their sums stay finite."""

Noise = tuple[list[Any], list[Any]]
"""A channel's stages: those that run once a batch, and those that run for each group of lanes."""
Bias = Literal["error-counts", "mean-shift"]
"""The importance samplers: of the number of bits that are hit, and of Gaussian noise."""


class Axis(NamedTuple):
    name: str
    meaning: str
    example: str
    """Values as a sweep file has them."""
    errors_fall: bool
    """Whether error rates fall as the value rises."""


EBN0 = Axis("ebn0_db", "Eb/N0 in dB: the energy of a message bit over the noise density", '"1:0.5:6"', True)
ESN0 = Axis("esn0_db", "Es/N0 in dB: the energy of a symbol over the noise density", '"1:0.5:6"', True)
PROBABILITY = Axis("p", "the probability that a bit is flipped or erased", "[0.01, 0.02]", False)


class Setting(NamedTuple):
    """A place on an axis, and what the channel must know of the sender to turn it into a noise level."""

    axis: str
    value: float
    rate: float
    bits_per_symbol: int = 1


class Level(NamedTuple):
    """What a user's decoder is told of the channel."""

    axis: str
    value: float
    sigma: float | None = None
    """Of Gaussian noise in each real dimension, for symbols of energy 1."""


class Channel:
    class Parameters(parameters.Parameters):
        """The keys of [channel] beside its type and its axis."""

    axes: ClassVar[tuple[Axis, ...]]
    erases: ClassVar[bool] = False
    """Whether an LLR can be 0 at any value of the axis."""
    makes_ties: ClassVar[bool] = False
    """Whether LLRs take so few values that their sums are often equal."""
    is_memoryless: ClassVar[bool] = True
    """Whether the LLRs of BPSK are known to add up to a word's likelihood."""
    samplers: ClassVar[Mapping[str, Bias]] = {}
    """The importance sampler that holds, for "hard" and for "soft" decoders."""

    llr_scale: float = 1.0
    """The LLR of a noiseless 0."""

    def __init__(self, setting: Setting, parameters: Any) -> None:
        self.level = Level(setting.axis, setting.value)

    @property
    def hides_bits(self) -> bool:
        """Whether an LLR can be 0, which would read as a correct bit of the all-zero word."""
        return self.erases or self.llr_scale == 0


class BitChannel(Channel, ABC):
    """Takes the bits at the positions `sent` of a codeword, and fills in the same positions."""

    error_probability: float
    """Of a hard decision. A hard decoder gets a coin toss for an erased bit."""

    @abstractmethod
    def hard_stages(self, key: Key, sent: Array, codeword: Planes, received: Planes) -> list[Stage]:
        """Stages that fill `received` once a batch."""

    def erasure_stages(self, key: Key, sent: Array, erased: Planes) -> list[Stage]:
        """Stages that mark the bits for which `hard_stages` toss a coin."""
        return []

    @abstractmethod
    def soft_stages(self, key: Key, sent: Array, codeword: Planes, received: Planes, llrs: Array) -> Noise:
        """Stages that fill `llrs` for each group of lanes. They may use `received` on the way."""

    def hit_probability(self, input: str) -> float:
        """Of what the sampler of error counts places: a wrong bit, unless the channel says otherwise."""
        return self.error_probability


class Symbols(NamedTuple):
    """The symbols of one code block, for 16 frames."""

    samples: Array
    """One vector for each real dimension of each symbol, at unit energy a symbol."""
    gains: Array
    """One vector a symbol. The receiver knows a gain and undoes its phase, so only its size is left."""
    first: int
    """The symbols of the frame that came before these."""


class SymbolChannel(Channel):
    """Takes the symbols of any modulation, and adds white Gaussian noise."""

    axes = (EBN0, ESN0)

    def __init__(self, setting: Setting, parameters: Any) -> None:
        exact = exact_arithmetic()
        self.esn0 = exact.power(10, exact.mpf(setting.value) / 10)
        if setting.axis == EBN0.name:
            self.esn0 = self.esn0 * setting.rate * setting.bits_per_symbol
        self.sigma = float(1 / exact.sqrt(2 * self.esn0))
        """Of the noise in each real dimension."""
        self.llr_scale = min(float(4 * self.esn0), LARGEST_SCALE)
        self.level = Level(setting.axis, setting.value, self.sigma)

    def gain_stages(self, key: Key, symbols: Symbols) -> list[Stage]:
        """Stages that set the gains, which are 1 otherwise."""
        return []


_local = threading.local()


def exact_arithmetic() -> Any:
    """This thread's mpmath context. Unlike libm, it gives the same last digit on every machine."""
    if not hasattr(_local, "context"):
        _local.context = mpmath.MPContext()
        _local.context.prec = 128
    return _local.context

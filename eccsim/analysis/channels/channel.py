"""What analysis asks of a channel.

Theory takes `x`, the channel's own measure: Es/N0 in dB for each symbol, or a probability. Where it has
no answer, it raises an InputError that gives the reason.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from scipy import special

from eccsim.analysis.axis import Axis
from eccsim.analysis.modulation.constellation import BPSK, Modulation
from eccsim.analysis.modulation.information import Information
from eccsim.errors import InputError

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Signal:
    """What is sent in one frame, and how it is received."""

    modulation: Modulation = BPSK
    hard: bool = False
    n: float = np.inf
    """In bits. NaN if the dataset does not say."""

    @property
    def symbols(self) -> float:
        return self.n / self.modulation.bits


@dataclass(frozen=True)
class Channel(ABC):
    useful: ClassVar[tuple[float, float]]
    """The values of `x` between which the capacity runs once from nothing to all, or back."""
    has_soft_output: ClassVar[bool] = True
    """Whether LLRs tell a decoder more than hard decisions do."""
    marks_erasures: ClassVar[bool] = False

    @classmethod
    def from_attributes(cls, attrs: Mapping[str, Any]) -> Self:
        return cls()

    @property
    def remark(self) -> str:
        """What tells it from other channels that have the same axis."""
        return ""

    @abstractmethod
    def axis(self, name: str, values: Floats) -> Axis: ...

    @abstractmethod
    def uncoded_name(self, modulation: Modulation) -> str: ...

    @abstractmethod
    def uncoded_rate(self, x: Floats, modulation: Modulation, bits: int | None) -> Floats:
        """The bit error rate with no code, or the probability of an error among so many bits."""

    @abstractmethod
    def information(self, x: Floats, signal: Signal) -> Information: ...

    @abstractmethod
    def pairwise_error(self, x: Floats, distance: Floats, signal: Signal) -> Floats:
        """The probability of preferring a given word at this distance, half of all ties included."""

    def esn0_db(self, x: float) -> float:
        """The Es/N0 that gives this channel, for a coding gain. NaN if there is none."""
        return np.nan

    def uncoded_esn0_db(self, rate: float, modulation: Modulation, bits: int | None) -> float:
        """The Es/N0 at which `uncoded_rate` is `rate`; NaN if it never is."""
        return np.nan

    def has_outages(self, signal: Signal) -> bool:
        """Whether a frame meets only one state of the channel, so that no rate is reliable."""
        return False

    def outage(self, x: Floats, signal: Signal, rate: float) -> Floats:
        """The probability that a frame meets a state whose capacity is below the code's rate."""
        return (self.information(x, signal).capacity < rate * signal.modulation.bits).astype(float)

    def normal_approximation(self, x: Floats, signal: Signal, k: float) -> Floats:
        """About the lowest frame error rate of any code of this size (Polyanskiy, Poor and Verdú, 2010)."""
        size = k - self.third_order_term(signal)
        if size <= 0:
            raise InputError(f"k = {k:g} is too small for the normal approximation, which needs 2k > log₂ n")
        capacity, dispersion = self.information(x, signal)
        spread = np.sqrt(np.maximum(signal.symbols * dispersion, 1e-300))
        return special.ndtr((size - signal.symbols * capacity) / spread)

    def third_order_term(self, signal: Signal) -> float:
        return float(np.log2(signal.n) / 2)

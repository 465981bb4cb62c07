"""Rayleigh fading, which is Rician fading with no line of sight."""

from collections.abc import Mapping
from typing import Any, Self

from eccsim.analysis.channels.rician import Rician, coherence_of


class Rayleigh(Rician):
    @classmethod
    def from_attributes(cls, attrs: Mapping[str, Any]) -> Self:
        return cls(0, coherence_of(attrs))

    @property
    def family(self) -> str:
        return "Rayleigh"

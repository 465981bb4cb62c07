"""Flat fading, with gains of mean power 1 that the receiver knows."""

import math
from typing import Annotated, Any, Literal

from pydantic import Field

from eccsim import limits, parameters
from eccsim.channels.channel import Setting, SymbolChannel, Symbols
from eccsim.channels.gains import draw_gains
from eccsim.channels.philox import Key
from eccsim.simd.stage import Stage

_ENDLESS = 1 << 40


class _Fading(parameters.Parameters):
    coherence: Annotated[int, Field(ge=1, le=limits.FRAME_BITS)] | Literal["frame"] = Field(
        1, description='the symbols that share one gain, or "frame"'
    )


class Rayleigh(SymbolChannel):
    """Rayleigh fading and white Gaussian noise. Gains have mean power 1, and the receiver knows them."""

    Parameters: Any = _Fading
    _k_factor = 0.0

    def __init__(self, setting: Setting, parameters: _Fading) -> None:
        super().__init__(setting, parameters)
        self._coherence = _ENDLESS if parameters.coherence == "frame" else parameters.coherence

    def gain_stages(self, key: Key, symbols: Symbols) -> list[Stage]:
        direct, scattered = math.sqrt(self._k_factor / (self._k_factor + 1)), 1 / (self._k_factor + 1)
        return [Stage(draw_gains, key, direct, scattered, self._coherence, symbols.first, symbols.gains)]


class Rician(Rayleigh):
    """Rician fading, which has a direct path beside the scattered ones, and white Gaussian noise."""

    class Parameters(_Fading):
        k_factor: float = Field(
            ge=0, le=1e12, description="the direct path's power over the scattered power, as a plain ratio"
        )

    def __init__(self, setting: Setting, parameters: Any) -> None:
        super().__init__(setting, parameters)
        self._k_factor = parameters.k_factor

"""A user's own channel, of which only the results are known."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from eccsim.analysis.axis import SIGNAL_TO_NOISE, Axis
from eccsim.analysis.channels.channel import Channel, Floats, Signal
from eccsim.analysis.modulation.constellation import Modulation
from eccsim.analysis.modulation.information import Information
from eccsim.errors import InputError
from eccsim.reading.names import quoted


@dataclass(frozen=True)
class OwnChannel(Channel):
    name: str
    parameters: str

    useful = (0, 1)

    @classmethod
    def from_attributes(cls, attrs: Mapping[str, Any]) -> Self:
        given = (f"{key[8:]}={value}" for key, value in attrs.items() if key.startswith("channel_"))
        return cls(str(attrs["channel"]), ", ".join(sorted(given)))

    @property
    def remark(self) -> str:
        return self.parameters

    def axis(self, name: str, values: Floats) -> Axis:
        """It is logarithmic if it is called p, or if its values are spaced more like powers than steps."""
        if name in SIGNAL_TO_NOISE:
            return replace(SIGNAL_TO_NOISE[name], improves=None)
        logarithmic = not name.endswith("_db") and _geometric(np.unique(values))
        return Axis(name, None, logarithmic or (name == "p" and bool((values >= 0).all())), improves=None)

    def uncoded_name(self, modulation: Modulation) -> str:
        raise self._no_theory()

    def uncoded_rate(self, x: Floats, modulation: Modulation, bits: int | None) -> Floats:
        raise self._no_theory()

    def information(self, x: Floats, signal: Signal) -> Information:
        raise self._no_theory()

    def pairwise_error(self, x: Floats, distance: Floats, signal: Signal) -> Floats:
        raise self._no_theory()

    def _no_theory(self) -> InputError:
        return InputError(
            f"the channel {quoted(self.name)} is your own, and eccsim has no theory of it;"
            " draw yours from a file, with --reference"
        )


def _geometric(values: Floats) -> bool:
    if values.size < 3 or values[0] <= 0 or values[-1] < 10 * values[0]:
        return False
    linear, logarithmic = (np.std(steps) / np.mean(steps) for steps in np.diff([values, np.log(values)]))
    return bool(logarithmic < linear)

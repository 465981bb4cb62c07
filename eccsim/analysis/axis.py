"""The quantity that a sweep varies: its title, its scale, and the way in which the channel improves."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Axis:
    name: str
    title: str | None
    """With mathematics between dollar signs. None for a user's axis, which has only its name."""
    logarithmic: bool
    """Whether error rates are interpolated over its logarithm."""
    improves: bool | None
    """Whether a larger value is a better channel. None if only the results can tell."""
    limits: tuple[float, float] = (-np.inf, np.inf)

    @property
    def in_decibels(self) -> bool:
        """Whether its positions are."""
        return self.logarithmic or self.name.endswith("_db")

    def position(self, x: ArrayLike) -> Floats:
        """The scale over which rates are interpolated. A value that has no logarithm has no finite place."""
        x = np.asarray(x, float)
        with np.errstate(divide="ignore", invalid="ignore"):
            return 10 * np.log10(x) if self.logarithmic else x

    def value(self, position: ArrayLike) -> Floats:
        position = np.asarray(position, float)
        return 10 ** (position / 10) if self.logarithmic else position


SIGNAL_TO_NOISE = {
    "ebn0_db": Axis("ebn0_db", "$E_b/N_0$ (dB)", logarithmic=False, improves=True),
    "esn0_db": Axis("esn0_db", "$E_s/N_0$ (dB)", logarithmic=False, improves=True),
}


def probability(title: str) -> Axis:
    return Axis("p", f"{title} probability $p$", logarithmic=True, improves=False, limits=(0, 1))

"""The binary symmetric channel."""

import numpy as np
from scipy import special

from eccsim.analysis.axis import Axis, probability
from eccsim.analysis.channels.channel import Channel, Floats, Signal
from eccsim.analysis.modulation.constellation import Modulation
from eccsim.analysis.modulation.information import Information, hard_information


class BinarySymmetric(Channel):
    """For a coding gain it counts as BPSK in Gaussian noise, with hard decisions."""

    useful = (0, 0.5)
    has_soft_output = False

    def axis(self, name: str, values: Floats) -> Axis:
        return probability("Crossover")

    def uncoded_name(self, modulation: Modulation) -> str:
        return "uncoded, $p$"

    def uncoded_rate(self, x: Floats, modulation: Modulation, bits: int | None) -> Floats:
        return -special.expm1(special.xlog1py(bits or 1, -x))

    def information(self, x: Floats, signal: Signal) -> Information:
        return hard_information(1, x, x * (1 - x))

    def pairwise_error(self, x: Floats, distance: Floats, signal: Signal) -> Floats:
        # With ties halved, an even distance does no better than the odd one below it.
        majority = np.ceil(distance / 2)
        return special.betainc(majority, majority, x)

    def esn0_db(self, x: float) -> float:
        return float(10 * np.log10(special.ndtri(x) ** 2 / 2)) if 0 < x < 0.5 else np.nan

    def uncoded_esn0_db(self, rate: float, modulation: Modulation, bits: int | None) -> float:
        return self.esn0_db(-special.expm1(special.log1p(-rate) / (bits or 1)))


BSC = BinarySymmetric()

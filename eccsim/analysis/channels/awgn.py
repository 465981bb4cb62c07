"""Additive white Gaussian noise."""

import numpy as np
from scipy import special

from eccsim.analysis.axis import SIGNAL_TO_NOISE, Axis
from eccsim.analysis.channels.bsc import BSC
from eccsim.analysis.channels.channel import Channel, Floats, Signal
from eccsim.analysis.modulation.constellation import BPSK, Modulation
from eccsim.analysis.modulation.errors import bit_errors, bit_errors_variance, log_all_right
from eccsim.analysis.modulation.information import Information, hard_information, soft_information
from eccsim.errors import InputError


class Gaussian(Channel):
    useful = (-90, 150)

    def axis(self, name: str, values: Floats) -> Axis:
        return SIGNAL_TO_NOISE[name]

    def uncoded_name(self, modulation: Modulation) -> str:
        return ", ".join(filter(None, (f"uncoded {modulation.name}", self.remark)))

    def uncoded_rate(self, x: Floats, modulation: Modulation, bits: int | None) -> Floats:
        if bits is None:
            return bit_errors(modulation, x) / modulation.bits
        return -special.expm1(log_all_right(modulation, x, bits))

    def information(self, x: Floats, signal: Signal) -> Information:
        modulation = signal.modulation
        if signal.hard:
            return hard_information(
                modulation.bits, bit_errors(modulation, x), bit_errors_variance(modulation, x)
            )
        return soft_information(modulation, x)

    def pairwise_error(self, x: Floats, distance: Floats, signal: Signal) -> Floats:
        if not signal.modulation.antipodal:
            raise InputError(
                f"the bits of a symbol of {signal.modulation.name} do not err alike and independently, so"
                " Hamming distances give no bound; one holds for BPSK and QPSK"
            )
        if signal.hard:
            return BSC.pairwise_error(self.uncoded_rate(x, signal.modulation, None), distance, signal)
        return special.ndtr(-np.sqrt(2 * distance * 10 ** (x / 10) / signal.modulation.bits))

    def esn0_db(self, x: float) -> float:
        return x

    def uncoded_esn0_db(self, rate: float, modulation: Modulation, bits: int | None) -> float:
        if modulation is BPSK and self == AWGN:
            return BSC.uncoded_esn0_db(rate, modulation, bits)
        from scipy.optimize import brentq

        def excess(x: float) -> float:
            return float(self.uncoded_rate(np.asarray(x), modulation, bits) - rate)

        worst, best = self.useful
        return brentq(excess, worst, best, xtol=1e-8) if excess(worst) > 0 > excess(best) else np.nan


AWGN = Gaussian()

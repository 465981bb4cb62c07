"""The binary erasure channel."""

from eccsim.analysis.axis import Axis, probability
from eccsim.analysis.channels.bsc import BSC
from eccsim.analysis.channels.channel import Channel, Floats, Signal
from eccsim.analysis.modulation.constellation import Modulation
from eccsim.analysis.modulation.information import Information


class BinaryErasure(Channel):
    """A hard decision tosses a coin for an erased bit, which makes a BSC with p/2."""

    useful = (0, 1)
    marks_erasures = True

    def axis(self, name: str, values: Floats) -> Axis:
        return probability("Erasure")

    def uncoded_name(self, modulation: Modulation) -> str:
        return "uncoded, $p/2$"

    def uncoded_rate(self, x: Floats, modulation: Modulation, bits: int | None) -> Floats:
        return BSC.uncoded_rate(x / 2, modulation, bits)

    def information(self, x: Floats, signal: Signal) -> Information:
        return BSC.information(x / 2, signal) if signal.hard else Information(1 - x, x * (1 - x))

    def pairwise_error(self, x: Floats, distance: Floats, signal: Signal) -> Floats:
        return BSC.pairwise_error(x / 2, distance, signal) if signal.hard else x**distance / 2

    def third_order_term(self, signal: Signal) -> float:
        return super().third_order_term(signal) if signal.hard else 0

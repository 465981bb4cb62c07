"""Uncoded bits, from which LLRs are made and then decided."""

from benchmarks import peers
from benchmarks.rows import Row
from eccsim import parameters
from eccsim.decoders.decoder import Decoder
from eccsim.decoders.registry import DECODERS
from eccsim.link.placing import place_signs
from eccsim.simd.planes import FLOAT_LANES, by_group
from eccsim.simd.stage import Stage
from tests.points import Simulation

BITS = 1200
WORKS = [("16-QAM", 4, "awgn", 12), ("64-QAM", 6, "awgn", 16), ("64-QAM on Rayleigh", 6, "rayleigh", 35)]
DEMAPPERS = [("max-log", "--mdm-max MAX", 30_000), ("exact", "--mdm-max MAXSS --mdm-implem STD", 2_000)]


class Signs(Decoder):
    """The decoder `none` takes the nearest point, so the exact demapper would never run with it."""

    class Parameters(parameters.Parameters):
        pass

    def __init__(self, code, parameters):
        self.prepare(code, "soft", FLOAT_LANES)
        llrs = self.llrs[0]
        self.each_group = [Stage(place_signs, code.sent, llrs, by_group(self.message, llrs))]

    @classmethod
    def misfit(cls, code, parameters):
        return None


def rows(options):
    DECODERS["signs"] = Signs
    for rule, settings, frames in DEMAPPERS:
        for name, bits, channel, value in WORKS:
            code = {"type": "uncoded", "message_bits": BITS, "modulation": f"{1 << bits}qam"}
            ours = Simulation(code, {"type": "signs", "demapper": rule}, value, channel)
            theirs = f"-C UNCODED -K {BITS} --mdm-type QAM --mdm-bps {bits} {settings}"
            theirs += f" --chn-type {channel.upper()}"
            yield Row(
                f"{name}, {rule}", ours, "AFF3CT", peers.aff3ct(options.aff3ct, frames, value, theirs, "RAND")
            )

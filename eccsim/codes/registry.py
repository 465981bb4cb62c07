"""The codes, by their `type` in a sweep file."""

from eccsim.codes.algebraic.bch import Bch
from eccsim.codes.algebraic.cyclic import Cyclic
from eccsim.codes.algebraic.reed_solomon import ReedSolomon
from eccsim.codes.code import Code
from eccsim.codes.golay import Golay
from eccsim.codes.hamming import Hamming
from eccsim.codes.ldpc.ccsds import CcsdsLdpc
from eccsim.codes.ldpc.dvb_s2 import DvbS2Ldpc
from eccsim.codes.ldpc.general import Ldpc
from eccsim.codes.ldpc.nr import NrLdpc
from eccsim.codes.ldpc.wifi import WifiLdpc
from eccsim.codes.linear import Linear
from eccsim.codes.polar.general import Polar
from eccsim.codes.polar.nr import NrPolar
from eccsim.codes.reed_muller import ReedMuller
from eccsim.codes.repetition import Repetition
from eccsim.codes.trellis.convolutional import Convolutional
from eccsim.codes.trellis.lte_turbo import LteTurbo
from eccsim.codes.trellis.turbo import Turbo
from eccsim.codes.uncoded import Uncoded

CODES: dict[str, type[Code]] = {
    "reed-muller": ReedMuller,
    "convolutional": Convolutional,
    "turbo": Turbo,
    "lte-turbo": LteTurbo,
    "ldpc": Ldpc,
    "nr-ldpc": NrLdpc,
    "wifi-ldpc": WifiLdpc,
    "dvb-s2-ldpc": DvbS2Ldpc,
    "ccsds-ldpc": CcsdsLdpc,
    "polar": Polar,
    "nr-polar": NrPolar,
    "linear": Linear,
    "hamming": Hamming,
    "golay": Golay,
    "bch": Bch,
    "reed-solomon": ReedSolomon,
    "cyclic": Cyclic,
    "repetition": Repetition,
    "uncoded": Uncoded,
}

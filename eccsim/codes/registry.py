"""The codes, by their `type` in a sweep file."""

from eccsim.codes.algebraic.bch import Bch
from eccsim.codes.algebraic.cyclic import Cyclic
from eccsim.codes.algebraic.reed_solomon import ReedSolomon
from eccsim.codes.code import Code
from eccsim.codes.golay import Golay
from eccsim.codes.hamming import Hamming
from eccsim.codes.ldpc.general import Ldpc
from eccsim.codes.linear import Linear
from eccsim.codes.reed_muller import ReedMuller
from eccsim.codes.repetition import Repetition
from eccsim.codes.trellis.convolutional import Convolutional
from eccsim.codes.uncoded import Uncoded

CODES: dict[str, type[Code]] = {
    "reed-muller": ReedMuller,
    "convolutional": Convolutional,
    "ldpc": Ldpc,
    "linear": Linear,
    "hamming": Hamming,
    "golay": Golay,
    "bch": Bch,
    "reed-solomon": ReedSolomon,
    "cyclic": Cyclic,
    "repetition": Repetition,
    "uncoded": Uncoded,
}

"""The decoders, by their `type` in a sweep file."""

from eccsim.decoders.algebraic.bounded_distance import Algebraic
from eccsim.decoders.algebraic.chase import Chase
from eccsim.decoders.block.majority import Majority
from eccsim.decoders.block.ml import MaximumLikelihood
from eccsim.decoders.block.osd import Osd
from eccsim.decoders.decoder import Decoder
from eccsim.decoders.ldpc.bit_flip import BitFlip
from eccsim.decoders.ldpc.min_sum import MinSum
from eccsim.decoders.ldpc.sum_product import SumProduct
from eccsim.decoders.none import NoDecoder
from eccsim.decoders.polar.sc import SuccessiveCancellation
from eccsim.decoders.polar.scl import SuccessiveCancellationList
from eccsim.decoders.trellis.bcjr import Bcjr
from eccsim.decoders.trellis.turbo import TurboDecoder
from eccsim.decoders.trellis.viterbi import Viterbi

DECODERS: dict[str, type[Decoder]] = {
    "majority": Majority,
    "ml": MaximumLikelihood,
    "algebraic": Algebraic,
    "osd": Osd,
    "chase": Chase,
    "viterbi": Viterbi,
    "bcjr": Bcjr,
    "turbo": TurboDecoder,
    "bit-flip": BitFlip,
    "min-sum": MinSum,
    "sum-product": SumProduct,
    "sc": SuccessiveCancellation,
    "scl": SuccessiveCancellationList,
    "none": NoDecoder,
}

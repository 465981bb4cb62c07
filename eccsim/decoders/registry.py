"""The decoders, by their `type` in a sweep file."""

from eccsim.decoders.bit_flip import BitFlip
from eccsim.decoders.decoder import Decoder
from eccsim.decoders.majority import Majority
from eccsim.decoders.min_sum import MinSum
from eccsim.decoders.ml import MaximumLikelihood
from eccsim.decoders.none import NoDecoder
from eccsim.decoders.sum_product import SumProduct
from eccsim.decoders.viterbi import Viterbi

DECODERS: dict[str, type[Decoder]] = {
    "majority": Majority,
    "ml": MaximumLikelihood,
    "viterbi": Viterbi,
    "bit-flip": BitFlip,
    "min-sum": MinSum,
    "sum-product": SumProduct,
    "none": NoDecoder,
}

"""No decoder at all."""

from eccsim import parameters
from eccsim.codes.code import Code
from eccsim.codes.uncoded import Uncoded
from eccsim.decoders.decoder import Decoder
from eccsim.simd.planes import BATCH


class NoDecoder(Decoder):
    """Hard decisions on uncoded bits."""

    maximum_likelihood = True

    class Parameters(parameters.Parameters):
        pass

    def __init__(self, code: Uncoded, parameters: Parameters) -> None:
        self.prepare(code, "hard", BATCH)
        self.message = self.received

    @classmethod
    def treats_words_alike(cls, code: Code, parameters: Parameters, ties: bool) -> bool:
        return True

    @classmethod
    def misfit(cls, code: Code, parameters: Parameters) -> str | None:
        return None if isinstance(code, Uncoded) else 'it is only for the code "uncoded"'

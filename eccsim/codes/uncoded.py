"""No code at all."""

import numpy as np
from pydantic import Field

from eccsim import limits, parameters
from eccsim.codes.code import Code
from eccsim.codes.gf2 import multiply, selection
from eccsim.codes.spectrum import Spectrum
from eccsim.simd.planes import Planes
from eccsim.simd.stage import Stage


class Uncoded(Code):
    """The message bits, sent as they are."""

    payload_key = "message_bits"

    class Parameters(parameters.Parameters):
        message_bits: int = Field(1000, ge=1, le=limits.FRAME_BITS, description="the bits in a frame")

    def __init__(self, parameters: Parameters) -> None:
        self.k = self.length = parameters.message_bits
        self.sent = np.arange(self.k, dtype=np.uint32)

    def encoder(self, message: Planes, codeword: Planes) -> list[Stage]:
        return [multiply(selection(self.k, self.sent), message, codeword)]

    def spectrum(self) -> Spectrum:
        return Spectrum((1,), (float(self.k),), (float(self.k),))

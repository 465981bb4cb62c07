"""What the decoders that walk a polar code's tree share."""

from typing import Any, Literal

from pydantic import Field

from eccsim import parameters
from eccsim.codes.code import Code
from eccsim.codes.polar.block import PolarBlock
from eccsim.codes.reed_muller import ReedMuller
from eccsim.decoders.decoder import Decoder
from eccsim.link.cutting import CutCode
from eccsim.simd.planes import Planes, planes

TreeCode = PolarBlock | ReedMuller
"""RM(r, m) has the words of the polar code that freezes the positions with fewer than m − r ones."""


class TreeParameters(parameters.Parameters):
    rule: Literal["min-sum", "exact"] = Field("min-sum", description="how two LLRs give that of their sum")
    precision: Literal["float32", "int8"] = Field(
        "float32", description="int8 rounds LLRs to quarters, and saturates at ±31.75"
    )


class TreeDecoder(Decoder):
    can_hide_bits = True
    """Sums of LLRs can cancel, and a tie reads as 0. So it is always sent random messages."""

    def give_codewords(self, code: TreeCode) -> Planes:
        """The planes for the stages to fill. What they find is always a codeword."""
        self.word, self.accepted = planes(code.length), planes(1)
        self.accepted[:] = -1
        self.after_batch = code.extractor(self.word, self.message)
        return self.word

    @classmethod
    def misfit(cls, code: Code, parameters: Any) -> str | None:
        return None if isinstance(code, TreeCode) else "it decodes only polar and Reed–Muller codes"

    @classmethod
    def treats_words_alike(cls, code: Any, parameters: Any, ties: bool) -> bool:
        return not ties and parameters.precision == "float32"

    @classmethod
    def warnings(cls, code: Any, parameters: Any) -> list[str]:
        if not isinstance(code, CutCode):
            return []
        return [
            "the frozen set takes no account of shortened or punctured bits, which can cost several dB; "
            'the type "nr-polar" fits it to any length'
        ]

"""Settings of layered min-sum that do well on the standards' codes. docs/ldpc.md has the measurements."""

from typing import NamedTuple

from eccsim.codes.code import Code
from eccsim.codes.ldpc.ccsds import SHORT_SIZES, CcsdsLdpc
from eccsim.codes.ldpc.dvb_s2 import DvbS2Ldpc
from eccsim.codes.ldpc.nr import NrLdpc
from eccsim.codes.ldpc.wifi import WifiLdpc


class Recommended(NamedTuple):
    keys: dict[str, float]
    """For float32 and for fixed point alike."""
    fixed_point: str
    """The precision that keeps up with float32."""
    loss: str | None = None
    """What the default scale and offset cost, if it matters."""


def recommended(code: Code) -> Recommended | None:
    match code:
        case NrLdpc():
            return Recommended({"scale": 0.95, "offset": 0.4}, "int8", "up to 0.6 dB, most at low rates")
        case WifiLdpc():
            return Recommended({"scale": 0.95, "offset": 0.4}, "int8")
        case DvbS2Ldpc() if 3 * code.k <= code.n:
            return Recommended(
                {"scale": 1, "offset": 0.25, "iterations": 50}, "int16", "over 1 dB, through an error floor"
            )
        case DvbS2Ldpc():
            return Recommended(
                {"scale": 0.95, "offset": 0.3, "iterations": 50},
                "int16",
                "0.4 dB at rate 1/2, and less at high rates",
            )
        case CcsdsLdpc() if code.k in SHORT_SIZES:
            return Recommended({"scale": 0.9, "offset": 0.3}, "int16")
        case CcsdsLdpc():
            return Recommended({"scale": 0.9, "offset": 0.3}, "int8", "about 0.1 dB")
    return None

"""The LDPC codes of Wi-Fi."""

from pydantic import Field, field_validator

from eccsim import parameters
from eccsim.codes.ldpc.circulants import Circulants
from eccsim.codes.ldpc.rates import Rate, fraction, listed_rate, listed_size
from eccsim.codes.ldpc.standard import StandardLdpc
from eccsim.codes.ldpc.tables import section

LENGTHS = 648, 1296, 1944
RATES = "1/2", "2/3", "3/4", "5/6"


class WifiLdpc(StandardLdpc):
    """One of the 12 LDPC codes of IEEE 802.11n and its successors. A frame is one whole codeword."""

    class Parameters(parameters.Parameters):
        n: int = Field(description="648, 1296 or 1944")
        rate: Rate = Field(description='"1/2", "2/3", "3/4" or "5/6"')

        @field_validator("n")
        @classmethod
        def _listed_length(cls, n: int) -> int:
            return listed_size(n, LENGTHS, "Wi-Fi")

        @field_validator("rate")
        @classmethod
        def _listed_rate(cls, rate: float | str) -> str:
            return listed_rate(rate, RATES, "Wi-Fi")

    def __init__(self, parameters: Parameters) -> None:
        shifts = section("wifi_ldpc.txt", n=parameters.n, rate=parameters.rate)
        k = int(parameters.n * fraction(parameters.rate))
        super().__init__(Circulants.from_shifts(parameters.n // 24, shifts), k)

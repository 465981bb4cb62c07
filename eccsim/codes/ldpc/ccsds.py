"""The LDPC codes of CCSDS: the short ones for telecommand, and AR4JA for telemetry."""

from collections.abc import Sequence

from pydantic import Field, ValidationInfo, field_validator

from eccsim import parameters
from eccsim.codes.ldpc.circulants import Circulants
from eccsim.codes.ldpc.rates import Rate, listed_rate, listed_size
from eccsim.codes.ldpc.standard import StandardLdpc
from eccsim.codes.ldpc.tables import csv_rows, section

SHORT_SIZES = 64, 128, 256
AR4JA_SIZES = 1024, 4096, 16384
AR4JA_RATES = "1/2", "2/3", "4/5"


class CcsdsLdpc(StandardLdpc):
    """One of the three short codes of CCSDS 231.1-O-1, or of the nine AR4JA codes of CCSDS 131.0-B.

    AR4JA does not send the last third of its parity bits.
    """

    class Parameters(parameters.Parameters):
        k: int = Field(description="64, 128 or 256 for a short code; 1024, 4096 or 16384 for AR4JA")
        rate: Rate = Field("1/2", description='AR4JA also has "2/3" and "4/5"')

        @field_validator("k")
        @classmethod
        def _listed_size(cls, k: int) -> int:
            return listed_size(k, SHORT_SIZES + AR4JA_SIZES, "CCSDS")

        @field_validator("rate")
        @classmethod
        def _listed_rate(cls, rate: float | str, others: ValidationInfo) -> str:
            k = others.data.get("k")
            return listed_rate(rate, ["1/2"] if k in SHORT_SIZES else AR4JA_RATES, f"CCSDS with k = {k}")

    def __init__(self, parameters: Parameters) -> None:
        k = parameters.k
        if k in SHORT_SIZES:
            super().__init__(Circulants.from_shifts(k // 4, section("ccsds_tc_ldpc.txt", k=k)), k)
            return
        layout = section("ccsds_ar4ja_blocks.txt", rate=parameters.rate)
        m = k // (len(layout[0]) - len(layout))
        super().__init__(_ar4ja(layout, m), k)
        self.sent = self.sent[:-m]

    @property
    def gap(self) -> Sequence[int]:
        """A short code's whole parity, or what AR4JA does not send."""
        return range(self.circulants.shape[1])[-4:]


def _ar4ja(layout: list[list[str]], m: int) -> Circulants:
    """Each of the standard's M × M permutations is four circulants, one for each quarter of its rows."""
    permutations = {"I": [0, 0, 0, 0, 0]} | {
        f"P{number}": [int(value) for value in constants]
        for size, number, *constants in csv_rows("ccsds_ar4ja_permutations.csv")
        if int(size) == m
    }
    blocks = []
    for row, cells in enumerate(layout):
        for column, cell in enumerate(cells):
            for theta, *phi in (permutations[name] for name in cell.split("+") if name != "0"):
                blocks += [(4 * row + j, 4 * column + (theta + j) % 4, phi[j]) for j in range(4)]
    return Circulants.of(m // 4, blocks)

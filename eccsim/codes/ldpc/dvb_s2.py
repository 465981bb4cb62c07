"""The LDPC codes of DVB-S2."""

from dataclasses import replace
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from eccsim import parameters
from eccsim.codes.gf2 import multiply
from eccsim.codes.ldpc.circulants import Circulants
from eccsim.codes.ldpc.rates import Rate, listed_rate, listed_size
from eccsim.codes.ldpc.standard import StandardLdpc
from eccsim.codes.ldpc.tables import csv_rows, section
from eccsim.codes.matrix import Matrix
from eccsim.simd.moves import copy_rows
from eccsim.simd.planes import Planes
from eccsim.simd.stage import Stage

LENGTHS = 16200, 64800
GROUP = 360
BCH_FIELDS = {"normal": "0x1002d", "short": "0x402b"}


class Sizes(NamedTuple):
    frame: str
    k: int
    """Of the LDPC code, and so the length of the outer BCH code."""
    bch_k: int
    bch_t: int
    bch_field_degree: int


@cache
def all_sizes() -> dict[tuple[int, str], Sizes]:
    """By n and the nominal rate."""
    return {
        (int(n), rate): Sizes(frame, int(k), *map(int, bch))
        for frame, rate, n, k, _, *bch in csv_rows("dvb_s2_parameters.csv")
    }


class DvbS2Ldpc(StandardLdpc):
    """One of the 21 LDPC codes of DVB-S2 (ETSI EN 302 307-1).

    The rates of short frames are only names: "1/2" has k = 7200, and Eb/N0 is reckoned with 7200/16200.
    """

    class Parameters(parameters.Parameters):
        n: int = Field(description="64800 for normal frames, or 16200 for short ones")
        rate: Rate = Field(description='the nominal one, from "1/4" to "9/10"')
        bch: bool = Field(False, description="add the standard's outer BCH code")

        @field_validator("n")
        @classmethod
        def _listed_length(cls, n: int) -> int:
            return listed_size(n, LENGTHS, "DVB-S2")

        @field_validator("rate")
        @classmethod
        def _listed_rate(cls, rate: float | str, others: ValidationInfo) -> str:
            n = others.data.get("n", LENGTHS[-1])
            rates = [name for length, name in all_sizes() if length == n]
            return listed_rate(rate, rates, f"DVB-S2 with n = {n}")

    @staticmethod
    def sizes(parameters: Parameters) -> Sizes:
        return all_sizes()[parameters.n, str(parameters.rate)]

    @classmethod
    def link_keys(cls, parameters: Parameters) -> dict[str, Any]:
        sizes = cls.sizes(parameters)
        outer = {"type": "bch", "n": sizes.k, "t": sizes.bch_t, "primitive": BCH_FIELDS[sizes.frame]}
        return {"outer": outer} if parameters.bch else {}

    def __init__(self, parameters: Parameters) -> None:
        sizes = self.sizes(parameters)
        lines = section(f"dvb_s2_ldpc_{sizes.frame}.txt", rate=parameters.rate)
        super().__init__(_circulants(lines, (parameters.n - sizes.k) // GROUP), sizes.k)

    @cached_property
    def _accumulator(self) -> Matrix:
        """Row i has the bits whose sum is parity bit i: the other bits of the check that it ends."""
        checks = self.checks
        in_order = checks.take(np.argsort(checks.ones[checks.starts[1:] - 1]))
        others = in_order.ones != self.k + in_order.owners
        return Matrix.from_entries(checks.shape, in_order.owners[others], in_order.ones[others])

    def encoder(self, message: Planes, codeword: Planes) -> list[Stage]:
        accumulate = multiply(self._accumulator, codeword, codeword, np.arange(self.k, self.length))
        return [copy_rows(message[: self.k], codeword), accumulate]


def _circulants(lines: list[list[str]], q: int) -> Circulants:
    """The standard's check r + q·j is row j of block row r, and its parity bits are grouped likewise."""
    first = len(lines)
    blocks = [(x % q, group, -(x // q)) for group, line in enumerate(lines) for x in map(int, line)]
    blocks += [(row, first + row, 0) for row in range(q)]
    blocks += [(row, first + (row - 1) % q, 0 if row else -1) for row in range(q)]
    plain = Circulants.of(GROUP, blocks)
    message, parity = np.split(plain.positions, [first])
    last_of_top_row = np.count_nonzero(plain.blocks[:, 0] == 0) - 1
    return replace(
        plain, positions=np.r_[message, parity.reshape(GROUP, q).T], open_block=int(last_of_top_row)
    )

"""The LDPC code of 5G."""

import math
from fractions import Fraction
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from eccsim import limits, parameters
from eccsim.codes.framing import Framing
from eccsim.codes.ldpc import nr_rules as rules
from eccsim.codes.ldpc.circulants import Circulants
from eccsim.codes.ldpc.rates import Rate, fraction
from eccsim.codes.ldpc.standard import StandardLdpc
from eccsim.errors import InputError

_MODULATIONS = {2: "qpsk", 4: "16qam", 6: "64qam", 8: "256qam"}
_LARGEST_PAYLOAD = 1_277_992
"""The largest transport block of TS 38.214."""


class NrLdpc(StandardLdpc):
    """The LDPC code of 5G NR (3GPP TS 38.212), with its filler bits, rate matching and bit interleaver.

    A frame is one code block without a CRC, or a transport block with its CRCs and segmentation.
    From a rate R, n = m·⌈k / (R·m)⌉ for m bits a symbol.
    """

    payload_key = "k"

    class Parameters(parameters.Parameters):
        k: int = Field(ge=1, le=_LARGEST_PAYLOAD, description="the payload: at most 8448 bits in one block")
        n: int | None = Field(None, ge=1, le=limits.FRAME_BITS, description="the bits that are sent")
        rate: Rate | None = Field(None, description='in place of n: k/n, as "1/3" or a number')
        mcs: int | None = Field(None, ge=0, description="in place of n: sets the rate and the modulation")
        mcs_table: int = Field(1, ge=1, le=2, description="of TS 38.214: 1 goes up to 64-QAM, 2 to 256-QAM")
        base_graph: int | None = Field(None, ge=1, le=2, description="by default, as the standard picks it")
        rv: int = Field(0, ge=0, le=3, description="the redundancy version")
        transport_block: bool = Field(False, description="adds the CRCs, and cuts a long payload into blocks")
        interleaver: Literal["none", "block", "random"] = Field(
            "block", description="block is the standard's bit interleaver"
        )

        @model_validator(mode="after")
        def _one_length(self) -> Self:
            given = [key for key in ("n", "rate", "mcs") if getattr(self, key) is not None]
            if len(given) != 1:
                raise ValueError(f"give one of n, rate and mcs{', not ' * bool(given)}{' and '.join(given)}")
            if self.mcs is None and self.mcs_table != 1:
                raise ValueError("mcs_table needs an mcs; give one, or remove mcs_table")
            last = len(rules.mcs_table(self.mcs_table)) - 1
            if self.mcs is not None and self.mcs > last:
                raise ValueError(
                    f"mcs = {self.mcs}: table {self.mcs_table} goes from 0 to {last}; the nearest is {last}"
                )
            return self

    @classmethod
    def link_keys(cls, parameters: Parameters) -> dict[str, Any]:
        if parameters.mcs is None:
            return {}
        return {"modulation": _MODULATIONS[rules.mcs_table(parameters.mcs_table)[parameters.mcs][0]]}

    @classmethod
    def holding(cls, parameters: Parameters, overhead: int, bits_per_symbol: int) -> Self:
        return cls(parameters, overhead, bits_per_symbol)

    def __init__(self, parameters: Parameters, overhead: int = 0, bits_per_symbol: int = 1) -> None:
        rate = _target_rate(parameters)
        sent_bits = parameters.n or bits_per_symbol * math.ceil(parameters.k / (rate * bits_per_symbol))
        if sent_bits > limits.FRAME_BITS:
            raise InputError(f"n = {sent_bits:,}, but the limit is {limits.FRAME_BITS:,}; raise the rate")
        self.graph = graph = rules.GRAPHS.get(parameters.base_graph or 0) or rules.graph_for(
            parameters.k, rate
        )
        crc = rules.transport_crc(parameters.k) if parameters.transport_block else None
        whole = parameters.k + (crc.bits if crc else overhead)
        blocks = graph.block_count(whole)
        if blocks > 1:
            _check_segments(parameters, graph, whole, sent_bits, bits_per_symbol)
        block_crc = rules.BLOCK_CRC if blocks > 1 else None
        k = whole // blocks + (block_crc.bits if block_crc else 0)
        z = graph.lifting_size(whole, k)

        counts = rules.shares(sent_bits, blocks, bits_per_symbol)
        circulants, order = _needed_part(graph, z, graph.selection(z, k, parameters.rv, max(counts)))
        super().__init__(circulants, k)
        self.version = parameters.rv
        self.sent = order[: np.unique(order).size]
        self.known = np.arange(k, graph.message_columns * z, dtype=np.uint32)
        self.framing = Framing(tuple(order[:count] for count in counts), crc, block_crc)

    def properties(self) -> dict[str, str]:
        return {
            "base graph": str(self.graph.number),
            "lifting size": str(self.circulants.z),
            "filler bits": str(self.known.size),
            **super().properties(),
        }

    def warnings(self) -> list[str]:
        if not (lost := self._lost_bits()):
            return []
        return [
            f"even without noise, belief propagation cannot find {lost:,} of a block's {self.k:,} message"
            f" bits from the {self.n:,} that are sent; send more{', or use rv = 0' if self.version else ''}"
        ]

    def _lost_bits(self) -> int:
        """The message bits that stay erased when each check with one erased bit fills it in."""
        erased = np.ones(self.length, bool)
        erased[self.sent] = erased[self.known] = False
        rows, columns = self.checks.owners, self.checks.ones
        while True:
            rows, columns = rows[erased[columns]], columns[erased[columns]]
            found = columns[np.bincount(rows)[rows] == 1]
            if not found.size:
                return int(erased[: self.k].sum())
            erased[found] = False


def _target_rate(parameters: NrLdpc.Parameters) -> Fraction:
    if parameters.mcs is not None:
        return rules.mcs_table(parameters.mcs_table)[parameters.mcs][1]
    return Fraction(parameters.k, parameters.n) if parameters.n else fraction(parameters.rate or 0)


def _check_segments(
    parameters: NrLdpc.Parameters, graph: rules.BaseGraph, whole: int, sent_bits: int, bits_per_symbol: int
) -> None:
    k, blocks = parameters.k, graph.block_count(whole)
    if not parameters.transport_block:
        overhead = f" beside {whole - k} of overhead" if whole > k else ""
        other = ", base_graph = 1" if whole <= rules.GRAPHS[1].largest_block else ""
        most = graph.largest_block - (whole - k)
        raise InputError(
            f"k = {k}: one block of base graph {graph.number} holds at most {most:,}"
            f" bits{overhead}; set a smaller k{other} or transport_block = true"
        )
    if whole % blocks:

        def divides(payload: int) -> bool:
            bits = payload + rules.transport_crc(payload).bits
            return bits % graph.block_count(bits) == 0

        below, above = (next(filter(divides, range(k, k + 8448 * way, way))) for way in (-1, 1))
        raise InputError(
            f"k = {k}: with its CRC, a transport block must divide into {blocks} equal code blocks;"
            f" the nearest sizes that do are {below} and {above}"
        )
    if sent_bits % bits_per_symbol or sent_bits < blocks * bits_per_symbol:
        nearest = max(round(sent_bits / bits_per_symbol), blocks) * bits_per_symbol
        raise InputError(
            f"n = {sent_bits}: each of the {blocks} code blocks sends whole symbols of {bits_per_symbol}"
            f" bits; the nearest n that allows this is {nearest}"
        )


def _needed_part(
    graph: rules.BaseGraph, z: int, selected: NDArray[np.int64]
) -> tuple[Circulants, NDArray[np.uint32]]:
    """The matrix without the block rows whose own parity is not sent, and the selected positions in it.

    Beyond the core, a block row has a parity column to itself. With that erased, it tells the others nothing.
    """
    first = graph.message_columns
    columns = np.union1d(np.arange(first + rules.CORE_ROWS), selected // z)
    rows = columns[first:] - first
    row, column, shift = (blocks := graph.blocks(z))[np.isin(blocks[:, 0], rows)].T
    kept = Circulants.of(z, np.c_[np.searchsorted(rows, row), np.searchsorted(columns, column), shift])
    return kept, (np.searchsorted(columns, selected // z) * z + selected % z).astype(np.uint32)

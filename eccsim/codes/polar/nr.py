"""The polar codes of 5G's control channels."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from eccsim import parameters
from eccsim.codes.crc import CRCS, Crc, CrcCheck
from eccsim.codes.framing import Framing
from eccsim.codes.polar import nr_rules
from eccsim.codes.polar.block import PolarBlock
from eccsim.errors import InputError

_PAYLOADS = {"uplink": (12, 1706), "downlink": (1, 140)}
_MOST_SENT = 8192
_BROADCAST = (32, 864)
_SHORTEST_CONTROL = 12
_RNTI_BITS = 16


@dataclass(frozen=True)
class _ControlCrc(Crc):
    """The PDCCH's: over the payload and the zeros that pad it, with the RNTI added to its last bits."""

    zeros_behind: int = 0
    rnti: int = 0

    def over(self, payload: int) -> CrcCheck:
        columns, constant, bits = super().over(payload + self.zeros_behind)
        mask = int(f"{self.rnti:0{_RNTI_BITS}b}"[::-1], 2) << (bits - _RNTI_BITS)
        return CrcCheck(np.r_[columns[:payload], columns[-bits:]], constant ^ mask, bits)


class NrPolar(PolarBlock):
    """The polar code of 5G NR (3GPP TS 38.212), with its CRC, interleavers and rate matching.

    The uplink has parity-check bits for k ≤ 19, and two blocks for long payloads. The downlink is the PDCCH,
    or the PBCH if k = 32, n = 864 and there is no `rnti`.
    """

    class Parameters(parameters.Parameters):
        k: int = Field(
            ge=1, description="the payload A, without the CRC: 12 to 1706, or 1 to 140 on the downlink"
        )
        n: int = Field(ge=1, description="the bits that are sent, E: up to 8192 for each block")
        link: Literal["uplink", "downlink"] = Field(
            "uplink", description="picks the CRC and the interleavers"
        )
        rnti: int | None = Field(
            None, ge=0, lt=1 << _RNTI_BITS, description="on the PDCCH, what is added to the CRC; by default 0"
        )

        @property
        def blocks(self) -> int:
            return 2 if self.k >= 1013 or (self.k >= 360 and self.n >= 1088) else 1

        @model_validator(mode="after")
        def _within_the_standard(self) -> Self:
            least, most = _PAYLOADS[self.link]
            if not least <= self.k <= most:
                raise ValueError(
                    f"k = {self.k}, but 5G's {self.link} has polar codes for {least} to {most} bits; "
                    'change k, or use the type "polar"'
                )
            if self.n // self.blocks > _MOST_SENT:
                raise ValueError(f"n = {self.n}, but 5G sends at most {_MOST_SENT} bits of a block; lower n")
            if self.rnti is not None and self.link == "uplink":
                raise ValueError('only the downlink has an RNTI; remove rnti, or set link = "downlink"')
            return self

    def __init__(self, parameters: Parameters) -> None:
        uplink, blocks, crc = parameters.link == "uplink", parameters.blocks, _crc(parameters)
        share = -(-parameters.k // blocks)
        padded = max(share, _SHORTEST_CONTROL)
        k, e = padded + crc.bits, parameters.n // blocks
        self._parity_bits = nr_rules.PARITY_BITS if uplink and share < 20 else 0
        if e < (needed := k + self._parity_bits):
            raise InputError(
                f"n = {parameters.n} is too few for k = {parameters.k} with the bits that 5G adds; "
                f"n must be at least {blocks * needed}"
            )
        length = nr_rules.mother_length(k, e, 1024 if uplink else 512)
        self._mode, order, usable = nr_rules.select_bits(k, e, length)

        precoder, information = None, np.sort(usable[-k:])
        if self._parity_bits:
            information, precoder = nr_rules.with_parity_bits(usable, k, e, length)
        if uplink:
            order = order[nr_rules.channel_interleaver(e)]
        else:  # The zeros that pad a short payload are frozen bits like any other.
            information = information[np.argsort(nr_rules.input_interleaver(k))]
            information = np.r_[information[:share], information[padded:]]
        self.lay_out(length, information, precoder)

        sent = order.astype(np.uint32)
        if self._mode == "shortening":
            self.known = np.setdiff1d(self.sent, sent)
        self.sent = sent[np.sort(np.unique(sent, return_index=True)[1])]
        if blocks == 1:
            self.framing = Framing((sent,), crc)
        else:
            self.framing = Framing((sent, sent), None, crc, parameters.k % 2, parameters.n % 2)

    def properties(self) -> dict[str, str]:
        assert self.framing is not None
        shown = {"bit selection": "none" if self.framing.orders[0].size == self.length else self._mode}
        return shown | ({"parity-check bits": str(self._parity_bits)} if self._parity_bits else {})


def _crc(parameters: NrPolar.Parameters) -> Crc:
    if parameters.link == "uplink":
        return CRCS["crc6" if parameters.k < 20 else "crc11"]
    plain = CRCS["crc24c"]
    if (parameters.k, parameters.n) == _BROADCAST and parameters.rnti is None:
        return plain
    zeros = max(_SHORTEST_CONTROL - parameters.k, 0)
    return _ControlCrc(plain.polynomial, ones_in_front=24, zeros_behind=zeros, rnti=parameters.rnti or 0)

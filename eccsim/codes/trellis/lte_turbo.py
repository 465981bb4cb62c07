"""The turbo code of LTE and its rate matching: 3GPP TS 36.212, 5.1.3.2 and 5.1.4.1."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from eccsim import limits, parameters
from eccsim.codes.framing import Framing
from eccsim.codes.trellis.generators import reverse
from eccsim.codes.trellis.permutations import lte_coefficients, nearest_lte_sizes, quadratic
from eccsim.codes.trellis.register import shift_register
from eccsim.codes.trellis.turbo import ParallelCode
from eccsim.errors import InputError

_FEEDBACK, _PARITY = 0b1101, 0b1011
"""1 + D² + D³ and 1 + D + D³."""
_COLUMNS = 32


class LteTurbo(ParallelCode):
    """One code block of LTE's turbo code (3GPP TS 36.212), with its rate matching if n is given."""

    class Parameters(parameters.Parameters):
        k: int = Field(
            ge=1,
            le=limits.FRAME_BITS,
            description="the payload; with any CRC, one of the 188 sizes from 40 to 6144",
        )
        n: int | None = Field(
            None,
            ge=1,
            le=limits.FRAME_BITS,
            description="the bits that rate matching sends; by default all 3k + 12, in the encoder's order",
        )
        rv: int = Field(0, ge=0, le=3, description="the redundancy version: where rate matching starts")

        @model_validator(mode="after")
        def _rate_matching_fits(self) -> Self:
            if self.n is None and self.rv:
                raise ValueError(f"rv = {self.rv} belongs to rate matching; give n, the bits that are sent")
            if self.n is not None and self.n < self.k:
                raise ValueError(f"n = {self.n:,} bits cannot carry {self.k:,}; raise n")
            return self

    @classmethod
    def holding(cls, parameters: Any, overhead: int, bits_per_symbol: int) -> Self:
        _check_size(parameters.k, overhead)
        return super().holding(parameters, overhead, bits_per_symbol)

    def __init__(self, parameters: Parameters) -> None:
        _check_size(parameters.k, 0)
        self._coefficients = lte_coefficients()[parameters.k]
        register = shift_register([(3, [_FEEDBACK, _PARITY])], _FEEDBACK)
        self.concatenate(register, quadratic(parameters.k, *self._coefficients))
        if parameters.n is not None:
            buffer = circular_buffer(self.k, parameters.rv)
            self.sent, self.framing = buffer[: parameters.n], Framing((np.resize(buffer, parameters.n),))

    def properties(self) -> dict[str, str]:
        linear, square = self._coefficients
        return super().properties() | {"permutation": f"{linear}·i + {square}·i² mod {self.k}"}


def _check_size(payload: int, overhead: int) -> None:
    if (size := payload + overhead) not in lte_coefficients():
        with_overhead = f", which is that and {overhead} bits of overhead" if overhead else ""
        raise InputError(
            f"k = {payload}: LTE has no block of {size} bits{with_overhead}; the nearest is"
            f' {nearest_lte_sizes(size, overhead)}, and type = "turbo" takes any size'
        )


def circular_buffer(k: int, rv: int) -> NDArray[np.uint32]:
    """Each position of the codeword once, in the order in which this redundancy version sends them."""
    rows = -(-(k + 4) // _COLUMNS)
    dummies = rows * _COLUMNS - (k + 4)
    streams = np.vstack([np.full((dummies, 3), -1), np.arange(3 * k + 12).reshape(-1, 3)]).T
    columns = np.array([reverse(column, 5) for column in range(_COLUMNS)])
    order = (columns[:, None] + _COLUMNS * np.arange(rows)).ravel()
    parity = np.column_stack([streams[1, order], streams[2, (order + 1) % order.size]])
    buffer = np.r_[streams[0, order], parity.ravel()]
    turned = np.roll(buffer, -rows * (2 * -(-buffer.size // (8 * rows)) * rv + 2))
    return turned[turned >= 0].astype(np.uint32)

"""Polar and PAC codes of any power-of-two length."""

import re
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, model_validator

from eccsim import parameters
from eccsim.codes.matrix import Matrix
from eccsim.codes.polar.block import PolarBlock
from eccsim.codes.polar.construction import NR_LONGEST, Order, gaussian_order, nr_order, reed_muller_order
from eccsim.errors import InputError
from eccsim.parameters import Numbers

LONGEST = 1 << 16
PRECODER_TAPS = 33
"""A decoder keeps the precoder's memory in 32 bits."""


def _octal(given: object) -> str | None:
    """One spelling for each precoder. Taps of 0 at the end change nothing."""
    text = str(given).strip().lower()
    if given is None or text == "none":
        return None
    if not re.fullmatch("(0o)?0*[1-7][0-7]{0,40}", text) or (not isinstance(given, str) and len(text) > 1):
        raise ValueError('it must be an octal number above 0 in quotes, such as "133" for the taps 1011011')
    taps = f"{int(text, 8):b}".rstrip("0")
    if len(taps) > PRECODER_TAPS:
        raise ValueError(f"it has {len(taps)} taps, and the limit is {PRECODER_TAPS}; use a shorter one")
    return f"{int(taps, 2):o}"


class Polar(PolarBlock):
    """A polar code, x = u·Fⁿ with no bit reversal. With a precoder it is a PAC code.

    The message, and then its CRC, fill the most reliable positions of u in rising order. The others are 0.
    """

    payload_key = "k"

    class Parameters(parameters.Parameters):
        n: int = Field(ge=2, le=LONGEST, description="the length, a power of two")
        k: int = Field(ge=1, le=LONGEST, description="the message bits, without a CRC")
        construction: Literal["nr", "gaussian", "reed-muller"] = Field(
            "nr",
            description="what ranks the positions: 5G's sequence, the Gaussian approximation, or row weights",
        )
        design_ebn0_db: float | None = Field(
            None, ge=-50, le=50, description="for gaussian: the Eb/N0 that it designs for, at the rate k / n"
        )
        reliability: Numbers | None = Field(
            None, description="in place of a construction: a file of the positions 0 to n − 1, worst first"
        )
        systematic: bool = Field(False, description="whether the message stands in the codeword")
        precoder: Annotated[str | None, BeforeValidator(_octal)] = Field(
            None,
            description='a PAC code\'s convolution in octal, as "133"; the top bit taps the newest input',
        )

        @model_validator(mode="after")
        def _sizes_fit(self) -> Self:
            if self.n & (self.n - 1):
                above = 1 << self.n.bit_length()
                raise ValueError(
                    f"n = {self.n} is no power of two; use {above // 2} or {above}, or the type "
                    '"nr-polar", which fits any length'
                )
            if self.k > self.n:
                raise ValueError(f"k = {self.k} is more than n = {self.n}; lower k, or exchange the two")
            if self.systematic and self.precoder:
                raise ValueError("a PAC code has no systematic form here; remove systematic or precoder")
            return self

        @model_validator(mode="after")
        def _positions_are_ranked(self) -> Self:
            if self.reliability is not None:
                if self.construction != "nr":
                    raise ValueError("give either construction or reliability")
                try:
                    self.reliability.permutation(self.n)
                except ValueError as error:
                    raise ValueError(f"reliability: {error}") from None
            elif self.construction == "nr" and self.n > NR_LONGEST:
                raise ValueError(
                    f"5G's sequence ends at n = {NR_LONGEST}, and n is {self.n}; "
                    'set construction = "gaussian" and design_ebn0_db'
                )
            elif self.construction == "gaussian" and self.design_ebn0_db is None:
                raise ValueError(
                    'construction = "gaussian" needs design_ebn0_db; give the Eb/N0 at which it will work'
                )
            return self

    def __init__(self, parameters: Parameters, overhead: int = 0) -> None:
        n, k = parameters.n, parameters.k + overhead
        if k > n:
            raise InputError(
                f"k = {parameters.k} and {overhead} bits of overhead are more than n = {n}; "
                "lower k, or use a shorter CRC"
            )
        self._parameters = parameters
        information = np.sort(_order(parameters)[n - k :])
        precoder = _convolution(parameters.precoder, n, information) if parameters.precoder else None
        self.lay_out(n, information, precoder)
        self.systematic = parameters.systematic

    @classmethod
    def holding(cls, parameters: Any, overhead: int, bits_per_symbol: int) -> Self:
        """The design Eb/N0 is the payload's, like that of the axis."""
        return cls(parameters, overhead)

    def properties(self) -> dict[str, str]:
        if not self._parameters.precoder:
            return super().properties()
        return super().properties() | {"precoder's taps": f"{int(self._parameters.precoder, 8):b}"}

    def warnings(self) -> list[str]:
        given, found = self._parameters, []
        if given.design_ebn0_db is not None and given.construction != "gaussian":
            found.append('design_ebn0_db has no effect without construction = "gaussian"')
        if given.precoder and len(given.precoder) > 2 and set(given.precoder) <= set("01"):
            found.append(
                f'precoder = "{given.precoder}" is read in octal, as the taps {int(given.precoder, 8):b}; '
                f'if its digits are the taps, write "{int(given.precoder, 2):o}"'
            )
        if given.reliability is not None and (doubt := _order_doubt(given.reliability.permutation(given.n))):
            found.append(doubt)
        return found


def _order_doubt(order: Order) -> str | None:
    """On any channel, position 0 is the worst and n − 1 the best, and 1, 2, 4, … improve in this order."""
    ranks = np.argsort(order)
    if ranks[0] > ranks[-1]:
        return "reliability is read worst first, but looks like a list with the best first; if so, reverse it"
    if order.size > 4 and (np.diff(ranks[1 << np.arange(order.size.bit_length() - 1)]) < 0).all():
        return "reliability looks bit-reversed, but the code is x = u·Fⁿ; if so, reverse each position's bits"
    if _ones_improve(order) and not _ones_improve(ranks):
        return (
            "reliability is read as positions, but looks like each position's rank; if so, give its argsort"
        )
    return None


def _ones_improve(ranks: Order) -> bool:
    """Whether a position always gains when one of its bits is set."""
    steps = 1 << np.arange(ranks.size.bit_length() - 1)
    return all((np.diff(ranks.reshape(-1, 2, step), axis=1) > 0).all() for step in steps)


def _order(parameters: Polar.Parameters) -> Order:
    n = parameters.n
    if parameters.reliability is not None:
        return parameters.reliability.permutation(n)
    if parameters.construction == "gaussian":
        assert parameters.design_ebn0_db is not None
        return gaussian_order(n, parameters.k / n, parameters.design_ebn0_db)
    return nr_order(n) if parameters.construction == "nr" else reed_muller_order(n)


def _convolution(octal: str, n: int, information: NDArray[np.int64]) -> Matrix:
    delays = np.flatnonzero([tap == "1" for tap in f"{int(octal, 8):b}"])[1:]
    rows, columns = np.add.outer(information, delays).ravel(), np.repeat(information, delays.size)
    return Matrix.from_entries((n, n), rows[rows < n], columns[rows < n])

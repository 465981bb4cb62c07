"""Cyclic redundancy checks."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eccsim.errors import InputError
from eccsim.reading.names import match, shown, suggestion
from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, load, store
from eccsim.simd.operations import lowest_bit, splat
from eccsim.simd.planes import Array, Planes, planes
from eccsim.simd.stage import Stage

LONGEST = 64


class CrcCheck(NamedTuple):
    """A CRC over a message of one size. It holds if the columns of the message's ones sum to `constant`."""

    columns: NDArray[np.int64]
    """For each bit of the message, the CRC's own included. Bit j belongs to the CRC's bit number j."""
    constant: int
    bits: int

    def appender(self, message: Planes) -> Stage:
        """Fills in the last bits of the message."""
        payload = self.columns.size - self.bits
        return Stage(_append, self.columns[:payload], self.constant, message, message[payload:][: self.bits])

    def checker(self, message: Planes, accepted: Planes) -> Stage:
        """Clears the bit in `accepted`, which is one plane, of each frame whose CRC fails."""
        return Stage(_check, self.columns, self.constant, message, planes(self.bits), accepted)


@dataclass(frozen=True)
class Crc:
    """The remainder of m(x)·xᴸ. The first bit has the highest power, in the payload and in the remainder."""

    polynomial: int
    ones_in_front: int = 0
    """Ones that are taken to stand before the payload, as in 5G's downlink control."""
    zlib_form: bool = False
    """Bytes enter and leave lowest bit first, the register starts as ones, and the result is inverted."""

    @property
    def bits(self) -> int:
        return self.polynomial.bit_length() - 1

    def over(self, payload: int) -> CrcCheck:
        size, ones = self.bits, (1 << self.bits) - 1
        # Reversed, so that bit j of a remainder is the one that is sent as number j.
        feedback = int(f"{self.polynomial & ones:0{size}b}"[::-1], 2)
        remainders, remainder = [], 1 << (size - 1)
        for _ in range(self.ones_in_front + payload + size):
            remainders.append(remainder)
            remainder = (remainder >> 1) ^ (feedback if remainder & 1 else 0)
        columns = np.array(remainders[::-1], np.uint64).view(np.int64)
        front, columns = np.split(columns, [self.ones_in_front])
        if not self.zlib_form:
            return CrcCheck(columns, int(np.bitwise_xor.reduce(front)), size)
        if payload % 8:
            raise InputError(
                f"crc32 works on whole bytes, and the payload has {payload:,} bits; change the code's size,"
                f' or write crc = "{self.polynomial:#x}" for the same polynomial on single bits'
            )
        start = int(np.bitwise_xor.reduce(columns[:size]))
        order = np.arange(columns.size) ^ 7
        sent = sum((columns[order] >> bit & 1) << (bit ^ 7) for bit in range(size))
        constant = sum(((start ^ ones) >> bit & 1) << (bit ^ 7) for bit in range(size))
        return CrcCheck(np.asarray(sent), constant, size)


CRCS = {
    "crc6": Crc(0x61),
    "crc8": Crc(0x19B),
    "crc11": Crc(0xE21),
    "crc16": Crc(0x11021),
    "crc24a": Crc(0x1864CFB),
    "crc24b": Crc(0x1800063),
    "crc24c": Crc(0x1B2B117),
    "crc32": Crc(0x104C11DB7, zlib_form=True),
}
"""Those of 3GPP TS 38.212 and TS 36.212 (crc8), and the CRC-32 of IEEE 802.3."""


def crc_name(given: object) -> str | None:
    """One spelling for each CRC: its name, or else its polynomial in hexadecimal. None for no CRC."""
    text = given.strip().lower() if isinstance(given, str) else ""
    if given is None or text == "none":
        return None
    if name := match(text, CRCS):
        return name
    if not re.fullmatch(r"0x[0-9a-f]{1,40}|0b[01]{1,160}", text):
        raise ValueError(
            f'it must be a name or a polynomial in quotes, such as "0x11021"; {suggestion(str(given), CRCS)}'
        )
    polynomial = int(text, 0)
    if not polynomial & 1 or not 1 <= polynomial.bit_length() - 1 <= LONGEST:
        raise ValueError(
            f"a polynomial needs its constant term and its top term, of degree 1 to {LONGEST},"
            f" as x¹⁶ + x¹² + x⁵ + 1 is {shown('0x11021')}"
        )
    return next((name for name, crc in CRCS.items() if crc == Crc(polynomial)), f"{polynomial:#x}")


def crc_of(name: str) -> Crc:
    return CRCS.get(name) or Crc(int(name, 16))


def top_term_doubt(name: str) -> str | None:
    """Catalogues leave the top term out, so their 0x1021 would here be a CRC of 12 bits."""
    crc = crc_of(name)
    for known, whole in CRCS.items():
        if whole.polynomial ^ (1 << whole.bits) == crc.polynomial:
            return (
                f'crc = "{name}" is read with its top term, as a CRC of {crc.bits} bits; for the polynomial'
                f' of {known}, write "{whole.polynomial:#x}"'
            )
    return None


@inline
def _remainder(columns: Array, constant: int, message: Planes, remainder: Planes) -> None:
    for bit in range(len(remainder)):
        store(remainder, bit, splat(-(constant >> bit & 1), remainder))
    for row in range(len(columns)):
        plane, column = load(message, row), item(columns, row)
        while column:
            bit = lowest_bit(column)
            store(remainder, bit, load(remainder, bit) ^ plane)
            column &= column - 1


@kernel
def _append(_: int, columns: Array, constant: int, message: Planes, remainder: Planes) -> None:
    _remainder(columns, constant, message, remainder)


@kernel
def _check(
    _: int, columns: Array, constant: int, message: Planes, remainder: Planes, accepted: Planes
) -> None:
    _remainder(columns, constant, message, remainder)
    for bit in range(len(remainder)):
        store(accepted, 0, load(accepted, 0) & ~load(remainder, bit))

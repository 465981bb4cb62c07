"""The rules of TS 38.212 that size a 5G LDPC code, cut a transport block, and pick the bits to send."""

from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eccsim.codes.crc import CRCS, Crc
from eccsim.codes.ldpc.tables import csv_rows

CORE_ROWS = 4
UNSENT_COLUMNS = 2
BLOCK_CRC = CRCS["crc24b"]


class BaseGraph(NamedTuple):
    number: int
    message_columns: int
    columns: int
    version_starts: tuple[int, int, int, int]
    """Where each redundancy version starts in the circular buffer, in blocks."""

    @property
    def largest_block(self) -> int:
        return self.message_columns * max(lifting_sets())

    def lifting_size(self, whole_bits: int, block_bits: int) -> int:
        """For B and K′. Kb only picks Z: the message has all its columns, whatever Kb is."""
        kb = 10 if whole_bits > 640 else 9 if whole_bits > 560 else 8 if whole_bits > 192 else 6
        return min(z for z in lifting_sets() if (22 if self.number == 1 else kb) * z >= block_bits)

    def blocks(self, z: int) -> NDArray[np.int64]:
        """The row, the column and the shift of each circulant."""
        table = np.array(csv_rows(f"nr_ldpc_bg{self.number}.csv"), np.int64)
        return table[:, [0, 1, 2 + lifting_sets()[z]]]

    def block_count(self, whole_bits: int) -> int:
        if whole_bits <= self.largest_block:
            return 1
        return -(-whole_bits // (self.largest_block - BLOCK_CRC.bits))

    def selection(self, z: int, block_bits: int, version: int, count: int) -> NDArray[np.int64]:
        """The positions that are read from the circular buffer, which skips the filler bits."""
        buffer = np.roll(np.arange(UNSENT_COLUMNS * z, self.columns * z), -self.version_starts[version] * z)
        return np.resize(buffer[(buffer < block_bits) | (buffer >= self.message_columns * z)], count)


GRAPHS = {1: BaseGraph(1, 22, 68, (0, 17, 33, 56)), 2: BaseGraph(2, 10, 52, (0, 13, 25, 43))}


@cache
def lifting_sets() -> dict[int, int]:
    """The set of each lifting size."""
    return {int(z): int(index) for index, *sizes in csv_rows("nr_ldpc_lifting.csv") for z in sizes}


@cache
def mcs_table(number: int) -> list[tuple[int, Fraction]]:
    """The bits of a symbol and the target rate, for each index (TS 38.214, 5.1.3.1)."""
    rows = csv_rows("nr_mcs.csv")
    return [(int(bits), Fraction(rate) / 1024) for table, _, bits, rate in rows if int(table) == number]


def graph_for(payload: int, rate: Fraction) -> BaseGraph:
    small = payload <= 292 or (payload <= 3824 and rate <= Fraction(67, 100)) or rate <= Fraction(1, 4)
    return GRAPHS[2 if small else 1]


def transport_crc(payload: int) -> Crc:
    return CRCS["crc24a" if payload > 3824 else "crc16"]


def shares(sent_bits: int, blocks: int, bits_per_symbol: int) -> list[int]:
    """The bits that each block sends. The last blocks get the symbols that are left over."""
    if blocks == 1:
        return [sent_bits]
    each, left = divmod(sent_bits // bits_per_symbol, blocks)
    return [bits_per_symbol * (each + (block >= blocks - left)) for block in range(blocks)]

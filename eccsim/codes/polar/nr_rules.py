"""The rules of 3GPP TS 38.212 for one polar block of K message bits that is sent as E bits."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eccsim.codes.matrix import Matrix
from eccsim.codes.polar.construction import nr_order
from eccsim.codes.polar.tables import nr_table

Positions = NDArray[np.int64]

PARITY_BITS = 3
_PARITY_PERIOD = 5


class Selection(NamedTuple):
    mode: Literal["repetition", "puncturing", "shortening"]
    order: Positions
    """The positions of the codeword that are sent, in turn."""
    usable: Positions
    """The positions of u that the selection does not freeze, the least reliable first."""


def mother_length(k: int, e: int, longest: int) -> int:
    """N, by section 5.3.1."""
    above = 1 << (e - 1).bit_length()
    repeats_little = 16 * e <= 9 * above and 16 * k < 9 * e
    return max(32, min(above // 2 if repeats_little else above, 1 << (8 * k - 1).bit_length(), longest))


def select_bits(k: int, e: int, n: int) -> Selection:
    """The sub-block interleaver and the bit selection, by sections 5.4.1.1 and 5.4.1.2."""
    buffer, ranked = np.arange(n).reshape(32, -1)[nr_table("subblocks")].ravel(), nr_order(n)
    if e >= n:
        return Selection("repetition", np.resize(buffer, e), ranked)
    if 16 * k > 7 * e:
        return Selection("shortening", buffer[:e], ranked[np.isin(ranked, buffer[:e])])
    lowest = 3 * n // 4 - e // 2 if 4 * e >= 3 * n else 9 * n // 16 - e // 4
    return Selection("puncturing", buffer[-e:], ranked[np.isin(ranked, buffer[-e:]) & (ranked >= lowest)])


def with_parity_bits(usable: Positions, k: int, e: int, n: int) -> tuple[Positions, Matrix]:
    """The message's positions, and the sums that make the parity-check bits, by section 5.3.1.2."""
    used = usable[-k - PARITY_BITS :]
    parity = used[:PARITY_BITS].copy()
    if e - k + 3 > 192:
        best_first = used[PARITY_BITS:][::-1]
        parity[-1] = best_first[np.argmin(np.bitwise_count(best_first))]
    information = np.setdiff1d(used, parity)
    distances = np.subtract.outer(parity, information)
    rows, columns = np.nonzero((distances > 0) & (distances % _PARITY_PERIOD == 0))
    return information, Matrix.from_entries((n, n), parity[rows], information[columns])


def input_interleaver(k: int) -> Positions:
    """Output bit i is this input bit, by section 5.3.1.1."""
    table = nr_table("input_interleaver")
    return table[table >= table.size - k] - (table.size - k)


def channel_interleaver(e: int) -> Positions:
    """The same for section 5.4.1.3: into a triangle by rows, and out of it by columns."""
    side = 1
    while side * (side + 1) // 2 < e:
        side += 1
    columns = np.concatenate([np.arange(side - row) for row in range(side)])
    return np.argsort(columns[:e], kind="stable")

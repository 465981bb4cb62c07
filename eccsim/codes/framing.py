"""How a standard packs a payload into code blocks, and which of their bits it sends."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eccsim.codes.crc import Crc


class Framing(NamedTuple):
    """The padding, the payload and its CRC are cut into equal parts, and each gets the blocks' CRC."""

    orders: tuple[NDArray[np.uint32], ...]
    """For each block, the codeword's positions in the order in which they are sent. They may repeat."""
    crc: Crc | None = None
    block_crc: Crc | None = None
    padding: int = 0
    """Zeros before the payload."""
    idle_bits: int = 0
    """Zeros that are sent after the last block. They cost energy, and carry nothing."""

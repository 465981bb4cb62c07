"""The courses' message source."""

import numpy as np
from numpy.typing import NDArray

PERIOD = 63


def lfsr_period() -> NDArray[np.uint8]:
    """u(l + 6) = u(l + 1) ⊕ u(l), from 100000."""
    bits = [1, 0, 0, 0, 0, 0]
    while len(bits) < PERIOD:
        bits.append(bits[-5] ^ bits[-6])
    return np.array(bits, np.uint8)

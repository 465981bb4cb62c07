"""Running stages on bits that come one frame a row."""

from collections.abc import Callable, Sequence

import numpy as np

from eccsim.simd.planes import BATCH, Array, Bits, Planes, pack, unpack


def map_rows(
    stages: Sequence[Callable[[int], None]],
    rows: Bits,
    source: Planes,
    target: Planes,
    kept: Array | None = None,
) -> Bits:
    """For each row in `source`, what the stages leave in `target`, or in its `kept` positions."""
    mapped = np.empty((len(rows), len(target if kept is None else kept)), np.uint8)
    for first in range(0, len(rows), BATCH):
        batch = rows[first : first + BATCH]
        pack(batch, source)
        for stage in stages:
            stage(0)
        mapped[first : first + BATCH] = unpack(target if kept is None else target[kept], 0, len(batch))
    return mapped

"""Which way a vector's lanes run: across frames, or along the circulants of one. It never changes a count."""

from functools import lru_cache

from eccsim.codes.block import BlockCode
from eccsim.codes.ldpc.circulants import Circulants
from eccsim.codes.ldpc.standard import StandardLdpc
from eccsim.codes.matrix import Matrix
from eccsim.decoders.ldpc.strips import Layout, lay_out, strip_widths
from eccsim.simd.planes import FLOAT_LANES

_EVEN_EDGES, _GROWTH = 7000, 0.3
"""Frames side by side outgrow the cache: an edge costs about (edges / 7000)^0.3 times as much as in a full
strip. `python -m benchmarks.ldpc_layouts` measures that."""


def strip_layout(code: BlockCode, lanes: int) -> Layout | None:
    """None where frames side by side are faster."""
    if code.check_ones < _EVEN_EDGES or (code.checks.row_weights == 1).any():
        return None  # Strips have no step for a check on one bit.
    circulants = code.circulants if isinstance(code, StandardLdpc) else _circulants_in(code.checks)
    return _worthwhile(circulants, lanes) if circulants else None


@lru_cache(maxsize=8)
def _circulants_in(checks: Matrix) -> Circulants | None:
    return Circulants.found_in(checks, FLOAT_LANES)


@lru_cache(maxsize=8)
def _worthwhile(circulants: Circulants, lanes: int) -> Layout | None:
    if circulants.z < (2 * lanes if any(strip_widths(circulants, lanes)) else lanes):
        return None
    layout = lay_out(circulants, lanes)
    edges = len(circulants.blocks) * circulants.z
    fill = edges / (len(layout.strips.places) * lanes)
    return layout if fill * (edges / _EVEN_EDGES) ** _GROWTH >= 1 else None

"""The rows of `make bench`. Each file here has a family's, as `rows(options)`."""

from typing import NamedTuple

from benchmarks.peers import Timed
from tests.points import Simulation


class Row(NamedTuple):
    name: str
    ours: Simulation | Timed
    peer_name: str
    peer: Timed | None
    """None if it is absent."""
    unit: str = "bits"

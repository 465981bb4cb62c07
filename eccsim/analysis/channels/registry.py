"""The channels that analysis has theory for, by the name that a store gives them."""

from collections.abc import Mapping
from typing import Any

from eccsim.analysis.channels.awgn import Gaussian
from eccsim.analysis.channels.bec import BinaryErasure
from eccsim.analysis.channels.bsc import BinarySymmetric
from eccsim.analysis.channels.channel import Channel
from eccsim.analysis.channels.own import OwnChannel
from eccsim.analysis.channels.rayleigh import Rayleigh
from eccsim.analysis.channels.rician import Rician

CHANNELS: dict[str, type[Channel]] = {
    "awgn": Gaussian,
    "bsc": BinarySymmetric,
    "bec": BinaryErasure,
    "rayleigh": Rayleigh,
    "rician": Rician,
}
USUAL_CHANNELS = {"ebn0_db": "awgn", "esn0_db": "awgn", "p": "bsc"}
"""By axis, for a dataset that has lost its attributes."""


def channel_from(name: str, attrs: Mapping[str, Any]) -> Channel:
    """`attrs` has each of its parameters as `channel_NAME`."""
    return CHANNELS.get(name, OwnChannel).from_attributes({**attrs, "channel": name})

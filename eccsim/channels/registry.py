"""The channels, by their `type` in a sweep file."""

from functools import lru_cache
from typing import Any

from eccsim.channels.awgn import Awgn
from eccsim.channels.bec import Bec
from eccsim.channels.bsc import Bsc
from eccsim.channels.channel import Axis, Channel, Setting
from eccsim.channels.fading import Rayleigh, Rician

CHANNELS: dict[str, type[Channel]] = {
    "awgn": Awgn,
    "bsc": Bsc,
    "bec": Bec,
    "rayleigh": Rayleigh,
    "rician": Rician,
}

AXES: dict[str, Axis] = {axis.name: axis for channel in CHANNELS.values() for axis in channel.axes}


@lru_cache(maxsize=1 << 14)
def channel_at(
    kind: str, axis: str, value: float, rate: float, bits_per_symbol: int = 1, **parameters: Any
) -> Channel:
    channel = CHANNELS[kind]
    return channel(Setting(axis, value, rate, bits_per_symbol), channel.Parameters(**parameters))

"""The stages around a channel of symbols: the mapper before it, and the demapper after it."""

import numpy as np

from eccsim.channels.channel import Symbols
from eccsim.link.constellation import Constellation
from eccsim.link.demapping import demap_axes, demap_points
from eccsim.link.mapping import map_axes, map_points
from eccsim.simd.memory import vectors
from eccsim.simd.planes import Array, Planes, by_group
from eccsim.simd.stage import Stage


class Modem:
    """It owns buffers for up to `most` symbols of 16 frames."""

    def __init__(self, constellation: Constellation, most: int) -> None:
        self._constellation = constellation
        self._axes = 1 if constellation.is_bpsk else 2
        self._samples, self._gains = vectors(self._axes * most, np.float32), vectors(most, np.float32)

    def symbols(self, count: int, first: int) -> Symbols:
        self._gains[:] = 1  # a worker's last point may have been on a fading channel
        return Symbols(self._samples[: self._axes * count], self._gains[:count], first)

    def mapper(self, line: Planes, symbols: Symbols) -> Stage:
        constellation, samples = self._constellation, symbols.samples
        bits, words = constellation.bits_per_symbol, by_group(line, samples)
        if constellation.levels is None:
            points = constellation.points.astype(np.float32)
            return Stage(map_points, bits, points, words, vectors(1, np.int32), samples)
        step = float(np.abs(constellation.levels).min())
        return Stage(map_axes, self._axes, bits // self._axes, step, words, samples)

    def demapper(self, rule: str, snr: float, symbols: Symbols, llrs: Array) -> Stage:
        """`snr` is Es/N0 as a plain ratio, and `llrs` has one vector for each bit of the symbols."""
        constellation = self._constellation
        if constellation.levels is None:
            kernel, bits, table = demap_points, constellation.bits_per_symbol, constellation.points
        else:
            kernel, bits, table = (
                demap_axes,
                constellation.bits_per_symbol // self._axes,
                constellation.levels,
            )
        buffers = symbols.samples, symbols.gains, vectors(len(table), np.float32), llrs
        return Stage(kernel, rule == "exact", snr, bits, table.astype(np.float32), *buffers)

"""A constellation, split into the parts that the noise disturbs independently."""

import json
import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

SAME = 1e-6
"""Coordinates that differ by less are equal."""


@dataclass(frozen=True, eq=False)
class Part:
    """A real axis that carries some of a symbol's bits, or the whole complex plane."""

    points: NDArray[np.inexact]
    """By label, whose first bit is the highest."""
    positions: tuple[int, ...]
    """Which of the symbol's bits its label holds."""

    @property
    def real(self) -> bool:
        return not np.iscomplexobj(self.points)

    @property
    def least_distance(self) -> float:
        distances = np.abs(self.points[:, None] - self.points)
        return float(distances[distances > 0].min())


@dataclass(frozen=True, eq=False)
class Modulation:
    name: str
    """As the literature writes it."""
    bits: int
    parts: tuple[Part, ...]

    @property
    def antipodal(self) -> bool:
        """Whether each bit is BPSK on an axis of its own, with an equal share of the energy."""
        return all(
            part.points.size == 2 and abs(part.least_distance - 2 / self.bits**0.5) < SAME
            for part in self.parts
        )


BPSK = Modulation("BPSK", 1, (Part(np.array([1.0, -1.0]), (0,)),))


@lru_cache(maxsize=256)
def modulation_from(name: str, points: str) -> Modulation:
    """From a store's `code_modulation` and `code_points`."""
    if not points:
        return BPSK
    symbols = np.array(json.loads(points), float) @ [1, 1j]
    known = re.fullmatch(r"(\d*)(qam|q?psk)", name)
    title = "-".join(filter(None, known.groups())).upper() if known else f"{symbols.size}-point constellation"
    return Modulation(title, symbols.size.bit_length() - 1, _parts(symbols))


def _parts(symbols: NDArray[np.complex128]) -> tuple[Part, ...]:
    """Two real axes if each bit moves the point along only one of them, as in square QAM."""
    bits = symbols.size.bit_length() - 1
    cube = symbols.reshape((2,) * bits)
    parts = []
    for along, across in ((cube.real, cube.imag), (cube.imag, cube.real)):
        own = tuple(bit for bit in range(bits) if np.abs(np.diff(across, axis=bit)).max() < SAME)
        if own:
            parts.append(
                Part(along[tuple(slice(None) if bit in own else 0 for bit in range(bits))].ravel(), own)
            )
    if sorted(bit for part in parts for bit in part.positions) == list(range(bits)):
        return tuple(parts)
    return (Part(symbols, tuple(range(bits))),)

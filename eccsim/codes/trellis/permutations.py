"""The permutations of turbo codes: at step i, the second encoder takes the message bit permutation[i].

A store names a code by its parameters alone, so the same ones must always give the same permutation.
"""

import math
import random
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from eccsim.errors import InputError

Permutation = NDArray[np.int64]

_TRIES = 300_000
"""Of one search for an s-random permutation. They take a second or two."""
_TRIES_AT_ONE_PLACE = 2_000
_NEAR = 32


@cache
def lte_coefficients() -> dict[int, tuple[int, int]]:
    rows = np.loadtxt(Path(__file__).with_name("lte_qpp.csv"), np.int64, delimiter=",").tolist()
    return {size: (linear, square) for size, linear, square in rows}


def nearest_lte_sizes(size: int, overhead: int = 0) -> str:
    """The payloads on either side, the nearer first."""
    sizes = [known for known in lte_coefficients() if known > overhead]
    beside = [known for known in sizes if known < size][-1:] + [known for known in sizes if known > size][:1]
    return " or ".join(f"k = {known - overhead}" for known in sorted(beside, key=lambda k: abs(k - size)))


def quadratic(size: int, linear: int, square: int) -> Permutation:
    steps = np.arange(size)
    permutation = (linear % size * steps + square % size * steps * steps) % size
    if np.bincount(permutation).max() > 1:
        raise InputError(
            f"coefficients = [{linear}, {square}]: {linear}·i + {square}·i² is no permutation modulo"
            f" {size:,}; it is one if f1 shares no factor with {size:,}, and f2 has all its prime factors"
        )
    return permutation


def shuffled(size: int, chance: Callable[[], float]) -> Permutation:
    """Python promises the same values of `random.Random.random` in all versions."""
    return np.argsort([chance() for _ in range(size)], kind="stable")


def usual_spread(size: int) -> int:
    """Just below √(k / 2), up to which a search is quick."""
    return max(math.isqrt(size // 2) - 1, 0)


def s_random(size: int, spread: int, seed: int) -> Permutation:
    """Bits that are within `spread` steps of each other in one order are further apart in the other."""
    way_out = f"use spread = {usual_spread(size)}, the default, or a little more"
    if spread * (spread + 1) >= size:
        raise InputError(
            f"spread = {spread:,}: no permutation of {size:,} bits has it, since {spread + 1:,} neighbours"
            f" cannot all be more than {spread:,} apart; {way_out}"
        )
    search = _Search(size, spread, random.Random(seed).random)
    while search.tries > 0:
        if search.attempt():
            return search.order
    raise InputError(f"spread = {spread:,}: found no such permutation of {size:,} bits; {way_out}")


class _Search:
    """Each place takes the first bit left that is far from the last few, or else trades with one before."""

    def __init__(self, size: int, spread: int, chance: Callable[[], float]) -> None:
        self.size, self.spread, self.chance, self.tries = size, spread, chance, _TRIES

    def attempt(self) -> bool:
        self.order = order = shuffled(self.size, self.chance)
        self.tries -= self.size
        spread, barred = self.spread, np.zeros(self.size, np.int16)
        for place in range(self.size):
            other = self._first_free(place, barred)
            if other is None and (other := self._trade(place, barred)) is None:
                return False
            order[place], order[other] = order[other], order[place]
            barred[max(order[place] - spread, 0) : order[place] + spread + 1] += 1
            if place >= spread:
                old = order[place - spread]
                barred[max(old - spread, 0) : old + spread + 1] -= 1
        return True

    def _first_free(self, place: int, barred: NDArray[np.int16]) -> int | None:
        reach = _NEAR
        while True:
            counts = barred[self.order[place : place + reach]]
            if not counts[first := int(counts.argmin())]:
                return place + first
            self.tries -= reach // 1000
            if place + reach >= self.size or self.tries < -self.size:
                return None
            reach *= 8

    def _trade(self, place: int, barred: NDArray[np.int16]) -> int | None:
        """Puts a bit that is left in an earlier place, whose own bit fits here. Gives where that is now."""
        order, spread = self.order, self.spread
        for _ in range(_TRIES_AT_ONE_PLACE if place > spread and self.tries > -self.size else 0):
            self.tries -= 1
            earlier = int(self.chance() * (place - spread))
            later = place + int(self.chance() * (self.size - place))
            if barred[order[earlier]]:
                continue
            close = np.abs(order[max(earlier - spread, 0) : earlier + spread + 1] - order[later]) <= spread
            close[min(earlier, spread)] = False
            if not close.any():
                order[earlier], order[later] = order[later], order[earlier]
                return later
        return None

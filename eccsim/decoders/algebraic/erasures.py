"""Kernels for words with erased bits."""

import numpy as np

from eccsim.codes.algebraic.field import GaloisField
from eccsim.decoders.algebraic.locator import Locator
from eccsim.decoders.algebraic.sliced_field import add_exponents, blend, clear
from eccsim.simd.compile import kernel
from eccsim.simd.memory import item, load, put, store
from eccsim.simd.operations import lowest_bit, splat
from eccsim.simd.planes import Array, Planes


@kernel
def fill_erased(_: int, bit: int, received: Planes, erased: Planes, filled: Planes) -> None:
    for position in range(len(received)):
        store(filled, position, blend(load(erased, position), splat(-bit, erased), load(received, position)))


@kernel
def locate_erasures(
    _: int, field: GaloisField, root_step: int, erased: Planes, products: Array, locator: Locator
) -> None:
    """Λ(x) starts as Π (1 + X·x) over the places X of the symbols that have an erased bit.

    `products` has a row of coefficients for each of 64 frames. Too many erasures make a frame fail.
    """
    m, room = field.m, products.shape[1]
    clear(locator.coefficients)
    for group in range(erased.shape[1]):
        for lane in range(64):
            put(locator.erasures, 64 * group + lane, 0)
            products[lane, 0] = 1
        place, hopeless = 0, 0
        for first in range(len(erased) - m, -1, -m):
            lanes = 0
            for row in range(first, first + m):
                lanes |= erased[row, group] & ~hopeless
            while lanes:
                lane = lowest_bit(lanes)
                lanes &= lanes - 1
                count = item(locator.erasures, 64 * group + lane) + 1
                if count == room:
                    hopeless |= 1 << lane
                    continue
                put(locator.erasures, 64 * group + lane, count)
                put(products, lane * room + count, 0)
                for at in range(lane * room + count, lane * room, -1):
                    lower = item(products, at - 1)
                    term = item(field.powers, item(field.logs, lower) + place) if lower else 0
                    put(products, at, item(products, at) ^ term)
            place = add_exponents(field, place, root_step)
        locator.pending[0, group] &= ~hopeless
        locator.accepted[0, group] &= ~hopeless
        for lane in range(64):
            for power in range(item(locator.erasures, 64 * group + lane) + 1):
                for bit in range(m):
                    locator.coefficients[power, bit, group] |= (
                        np.int64(products[lane, power]) >> bit & 1
                    ) << lane

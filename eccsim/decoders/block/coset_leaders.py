"""Syndrome decoding: a table of one lightest error pattern for each syndrome."""

from functools import lru_cache

import numpy as np

from eccsim.codes.block import BlockCode
from eccsim.codes.gf2 import multiply
from eccsim.codes.matrix import Matrix
from eccsim.codes.spectrum import column_numbers
from eccsim.simd.compile import kernel
from eccsim.simd.memory import load, store
from eccsim.simd.operations import lowest_bit
from eccsim.simd.planes import BATCH, Array, Planes, planes
from eccsim.simd.stage import Stage


def coset_leader_stages(code: BlockCode, received: Planes, corrected: Planes) -> list[Stage]:
    checks = code.independent_checks
    syndrome = planes(len(checks))
    return [
        multiply(Matrix.from_dense(checks), received, syndrome),
        Stage(_correct, *_table(code), syndrome, received, corrected),
    ]


@lru_cache(maxsize=8)
def _table(code: BlockCode) -> tuple[Array, Array]:
    """Each position's syndrome, and for each syndrome one position of its leader."""
    columns = column_numbers(code.independent_checks)
    last_flip = np.full(1 << (code.n - code.k), -1, np.int32)
    _search(columns, last_flip, np.zeros_like(last_flip))
    return columns, last_flip


@kernel
def _search(columns: Array, last_flip: Array, queue: Array) -> None:
    """Breadth first from the zero syndrome, so each is first reached by a lightest pattern."""
    head, reached = 0, 1
    while reached < len(queue):
        for position in range(len(columns)):
            syndrome = queue[head] ^ columns[position]
            if syndrome and last_flip[syndrome] < 0:
                last_flip[syndrome], queue[reached] = position, syndrome
                reached += 1
        head += 1


@kernel
def _correct(
    _: int, columns: Array, last_flip: Array, syndrome: Planes, received: Planes, corrected: Planes
) -> None:
    for position in range(len(received)):
        store(corrected, position, load(received, position))
    for group in range(BATCH // 64):
        wrong = 0
        for check in range(len(syndrome)):
            wrong |= syndrome[check, group]
        while wrong:
            lane, left = lowest_bit(wrong), 0
            for check in range(len(syndrome)):
                left |= (syndrome[check, group] >> lane & 1) << check
            while left:
                corrected[last_flip[left], group] ^= 1 << lane
                left ^= columns[last_flip[left]]
            wrong &= wrong - 1

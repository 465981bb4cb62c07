"""Stages that only move or set planes."""

import numpy as np
from numpy.typing import ArrayLike

from eccsim.simd.compile import kernel
from eccsim.simd.memory import load, store
from eccsim.simd.operations import splat
from eccsim.simd.planes import Array, Planes
from eccsim.simd.stage import Stage


def copy_rows(source: Planes, target: Planes, chosen: ArrayLike | None = None) -> Stage:
    """target[i] = source[chosen[i]], and by default source[i]."""
    rows = np.arange(len(source), dtype=np.uint32) if chosen is None else np.array(chosen, np.uint32)
    if rows.size > len(target) or (rows >= len(source)).any():
        raise ValueError("the rows do not fit the planes")
    return Stage(_copy, source, rows, target)


def spread_rows(source: Planes, target: Planes, chosen: ArrayLike) -> Stage:
    """target[chosen[i]] = source[i]."""
    rows = np.array(chosen, np.uint32)
    if rows.size > len(source) or (rows >= len(target)).any():
        raise ValueError("the rows do not fit the planes")
    return Stage(_spread, source, rows, target)


def fill_rows(target: Planes, bit: int) -> Stage:
    return Stage(_fill, -bit, target)


@kernel
def _copy(_: int, source: Planes, rows: Array, target: Planes) -> None:
    for row in range(len(rows)):
        store(target, row, load(source, rows[row]))


@kernel
def _spread(_: int, source: Planes, rows: Array, target: Planes) -> None:
    for row in range(len(rows)):
        store(target, rows[row], load(source, row))


@kernel
def _fill(_: int, value: int, target: Planes) -> None:
    for row in range(len(target)):
        store(target, row, splat(value, target))

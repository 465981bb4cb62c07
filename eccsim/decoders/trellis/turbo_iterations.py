"""The iterations of the turbo decoder. A frame that stops early keeps its result while the others go on."""

from typing import NamedTuple

import numpy as np

from eccsim.decoders.trellis.metrics import STEPS_PER_LLR, clipped, rounded
from eccsim.simd.calls import call
from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, load, load_sixteen, put, store
from eccsim.simd.operations import bits, convert, is_float, lane_count, mask, minus, splat, where
from eccsim.simd.planes import BATCH, FLOAT_LANES, Array, group_of

NEVER, CRC, STABLE = range(3)
STOPS = {"none": NEVER, "crc": CRC, "stable": STABLE}
_LARGEST_PRIOR = 2047
"""In int16: a message bit's own LLR together with the other decoder's."""


class Beliefs(NamedTuple):
    values: Array
    """What a BCJR pass reads. The first k rows are the message bits' LLRs plus the extrinsic ones."""
    systematic: Array
    """Those rows as they came from the channel."""
    posterior: Array


class Stopping(NamedTuple):
    iterations: int
    rule: int
    crc_columns: Array
    crc_constant: int
    decisions: Array
    """For each bit, the lanes that took it for a 1 after the last iteration."""


class Results(NamedTuple):
    message: Array
    llrs: Array
    iterations: Array


@kernel
def take_llrs(_: int, order: Array, largest: float, llrs: Array, beliefs: Beliefs) -> None:
    values, parts = beliefs.values, len(llrs)
    for row in range(len(order)):
        for part in range(lane_count(values) // FLOAT_LANES):
            llr = load(llrs, part * len(order) + item(order, row))
            if is_float(splat(0, values)):
                store(values, row, convert(llr, values.dtype.type))
            else:
                store(values, row * parts + part, rounded(clipped(llr * STEPS_PER_LLR, largest), values))
    for bit in range(len(beliefs.systematic)):
        store(beliefs.systematic, bit, load(values, bit))


@inline
def _exchange(scale: float, beliefs: Beliefs) -> None:
    """What a pass has found beyond what it was told is the prior of the next."""
    values = beliefs.values
    for bit in range(len(beliefs.systematic)):
        extrinsic = convert(minus(load(beliefs.posterior, bit), load(values, bit)), np.float32) * scale
        if is_float(splat(0, values)):
            store(values, bit, load(beliefs.systematic, bit) + convert(extrinsic, values.dtype.type))
        else:
            cut = convert(convert(clipped(extrinsic, 2 * _LARGEST_PRIOR), np.int32), values.dtype.type)
            store(values, bit, clipped(load(beliefs.systematic, bit) + cut, _LARGEST_PRIOR))


@inline
def _crc_holds(stop: Stopping, posterior: Array) -> int:
    remainder = splat(stop.crc_constant, convert(convert(load(posterior, 0), np.int32), np.int64))
    for bit in range(len(posterior)):
        remainder = where(load(posterior, bit) < 0, remainder ^ item(stop.crc_columns, bit), remainder)
    return bits(remainder == 0)


@inline
def _unchanged(stop: Stopping, posterior: Array) -> int:
    changed = 0
    for bit in range(len(posterior)):
        ones = bits(load(posterior, bit) < 0)
        changed |= ones ^ item(stop.decisions, bit)
        put(stop.decisions, bit, ones)
    return ~changed


@inline
def _finish(frame: int, lanes: int, iteration: int, posterior: Array, results: Results) -> None:
    group, parts, size = group_of(frame, posterior), lane_count(posterior) // FLOAT_LANES, len(posterior)
    unit = 1.0 if is_float(splat(0, posterior)) else 1 / STEPS_PER_LLR
    for bit in range(size):
        ones = bits(load(posterior, bit) < 0)
        results.message[bit, group] = results.message[bit, group] & ~lanes | ones & lanes
        for part in range(parts):
            llr = convert(load_sixteen(posterior, bit * parts + part), np.float32) * unit
            chosen, row = mask(lanes >> part * FLOAT_LANES, llr), part * size + bit
            store(results.llrs, row, where(chosen, llr, load(results.llrs, row)))
    for lane in range(lane_count(posterior)):
        if lanes >> lane & 1:
            results.iterations[(frame & (BATCH - 1)) + lane] = iteration


@kernel
def iterate(
    frame: int, halves: Array, scales: tuple[float, float], stop: Stopping, beliefs: Beliefs, results: Results
) -> None:
    scale, last_scale = scales
    busy = (1 << lane_count(beliefs.values)) - 1
    for iteration in range(1, stop.iterations + 1):
        call(halves[0, 0], halves[0, 1], frame)
        _exchange(scale, beliefs)
        call(halves[1, 0], halves[1, 1], frame)
        done = 0
        if iteration == stop.iterations:
            done = busy
        elif stop.rule == CRC:
            done = busy & _crc_holds(stop, beliefs.posterior)
        elif stop.rule == STABLE:
            unchanged = _unchanged(stop, beliefs.posterior)
            done = busy & unchanged if iteration > 1 else 0
        if done:
            _finish(frame, done, iteration, beliefs.posterior, results)
        busy &= ~done
        if not busy:
            return
        _exchange(last_scale if iteration + 1 == stop.iterations else scale, beliefs)

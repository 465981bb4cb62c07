"""Layered min-sum on one frame at a time, strip by strip. Its messages then stay in the core's cache."""

from typing import Any, NamedTuple

from eccsim.decoders.ldpc.check_nodes import Rule, kept, run_update
from eccsim.decoders.ldpc.strips import Strips
from eccsim.simd.compile import Compiled, inline, kernel, named
from eccsim.simd.memory import item, load, put, store
from eccsim.simd.operations import (
    bits,
    lane_count,
    mask,
    minus,
    plus,
    short_loop,
    splat,
    where,
)
from eccsim.simd.planes import BATCH, FLOAT_LANES, Array, group_of
from eccsim.simd.shuffles import between_squares, load_at, store_at, within_squares
from eccsim.simd.vector import Lanes


class Frames(NamedTuple):
    """The buffers for a group of 16 frames."""

    channel: Array
    """[frame, place]"""
    beliefs: Array
    replies: Array
    """One vector an entry."""
    signs: Array
    """[16 places, frame]: the final decisions, as bits."""
    iterations: Array


def spreading_kernel(entry: Compiled) -> Compiled:
    """From 16 frames side by side to a row for each. `entry` makes 16 LLRs into beliefs."""

    def spread(_: int, settings: Any, positions: Array, llrs: Array, square: Array, beliefs: Array) -> None:
        width = beliefs.shape[1] // FLOAT_LANES
        for tile in range(len(positions) // FLOAT_LANES):
            for row in range(0, FLOAT_LANES, 4):
                at = tile * FLOAT_LANES + row
                a, b = load(llrs, item(positions, at)), load(llrs, item(positions, at + 1))
                c, d = load(llrs, item(positions, at + 2)), load(llrs, item(positions, at + 3))
                rows = within_squares(a, b, c, d)
                for step in range(4):
                    store(square, row + step, rows[step])
            for row in range(4):
                rows = between_squares(square, row)
                for step in range(4):
                    store(beliefs, (row + 4 * step) * width + tile, entry(rows[step], settings, beliefs))

    return kernel(named(spread, f"spread_{entry.__name__}"))


@inline
def _unmet_strip(strips: Strips, beliefs: Array, first: int) -> int:
    """A strip with a check that fails, or −1. The search starts where the last one ended."""
    count, strip = len(strips.rows), first
    for _ in range(count):
        parity = 0
        for entry in range(item(strips.starts, strip), item(strips.starts, strip + 1)):
            short_loop()
            parity ^= bits(load_at(beliefs, item(strips.resting, entry)) < 0)
        if parity & item(strips.rows, strip):
            return strip
        strip = strip + 1 if strip + 1 < count else 0
    return -1


@inline
def _keep_signs(beliefs: Array, lane: int, signs: Array) -> None:
    parts = lane_count(beliefs) // FLOAT_LANES
    for row in range(len(signs) // parts):
        negative = bits(load(beliefs, row) < 0)
        for part in range(parts):
            put(signs, (row * parts + part) * FLOAT_LANES + lane, negative >> (FLOAT_LANES * part))


def _layer_updates(rule: Rule) -> tuple[Compiled, Compiled]:
    """For a plain layer, and for one strip of a tangled layer."""
    limit = rule.limit

    def read(entry: int, settings: Any, memory: Any) -> Lanes:
        places, beliefs, replies = memory[:3]
        return limit(minus(load_at(beliefs, item(places, 2 * entry)), load(replies, entry)), settings)

    def move(answer: Lanes, value: Lanes, entry: int, settings: Any, memory: Any) -> None:
        places, beliefs, replies = memory
        after = limit(plus(value, answer), settings)
        store(replies, entry, kept(answer, value, after))
        store_at(beliefs, item(places, 2 * entry + 1), after)

    def blend(answer: Lanes, value: Lanes, entry: int, settings: Any, memory: Any) -> None:
        places, beliefs, replies, own, z = memory
        after = limit(plus(value, answer), settings)
        store(replies, entry, kept(answer, value, after))
        place, changed = item(places, 2 * entry), item(places, 2 * entry + 1)
        store_at(beliefs, place, where(mask(own, after), after, load_at(beliefs, place)))
        if changed >= 0:
            store_at(beliefs, changed + z if changed <= place else changed - z, load_at(beliefs, changed))

    steps = [inline(named(step, f"{rule.name}_{step.__name__}")) for step in (read, move, blend)]
    return (
        run_update(f"plain_{rule.name}", rule, steps[0], steps[1]),
        run_update(f"tangled_{rule.name}", rule, steps[0], steps[2], straight=False),
    )


def strip_kernel(rule: Rule) -> Compiled:
    plain, tangled = _layer_updates(rule)

    def iterate(settings: Any, strips: Strips, beliefs: Array, replies: Array) -> None:
        memory, starts = (strips.places, beliefs, replies), strips.starts
        for layer in range(len(strips.tangled)):
            top, bottom = item(strips.layers, layer), item(strips.layers, layer + 1)
            if item(strips.tangled, layer):
                for strip in range(top, bottom):
                    first, end = item(starts, strip), item(starts, strip + 1)
                    tangled(
                        first,
                        end,
                        end - first,
                        settings,
                        replies,
                        (*memory, item(strips.rows, strip), strips.z),
                    )
                continue
            first = item(starts, top)
            plain(first, item(starts, bottom), item(starts, top + 1) - first, settings, replies, memory)
            for number in range(item(strips.copy_starts, layer), item(strips.copy_starts, layer + 1)):
                short_loop()
                slot = item(strips.copies, number)
                store_at(beliefs, slot + strips.z, load_at(beliefs, slot))

    iteration = inline(named(iterate, f"{rule.name}_strips"))

    def decode(frame: int, most: int, settings: Any, strips: Strips, frames: Frames) -> None:
        """The first frame comes last, so that its beliefs remain."""
        beliefs, replies = frames.beliefs, frames.replies
        for lane in range(FLOAT_LANES - 1, -1, -1):
            channel = frames.channel[lane]
            for row in range(len(frames.signs) * FLOAT_LANES // lane_count(beliefs)):
                store(beliefs, row, load(channel, row))
            done, unmet = 0, _unmet_strip(strips, beliefs, 0)
            for entry in range(len(replies) if unmet >= 0 else 0):
                store(replies, entry, splat(0, replies))
            while unmet >= 0 and done < most:
                iteration(settings, strips, beliefs, replies)
                done, unmet = done + 1, _unmet_strip(strips, beliefs, unmet)
            put(frames.iterations, (frame & (BATCH - 1)) + lane, done)
            _keep_signs(beliefs, lane, frames.signs)

    return kernel(named(decode, f"strips_{rule.name}"))


@kernel
def place_signs(frame: int, wanted: Array, signs: Array, word: Array) -> None:
    """`word` is [position, group]."""
    group, groups = group_of(frame, signs), BATCH // FLOAT_LANES
    for tile in range(len(signs)):
        packed = load(signs, tile)
        for place in range(FLOAT_LANES):
            position = item(wanted, tile * FLOAT_LANES + place)
            if position >= 0:
                put(word, position * groups + group, bits(packed & (1 << place) != 0))

"""Layered min-sum on one frame at a time, strip by strip. A frame's messages then stay in the core's cache."""

from typing import Any, NamedTuple

from eccsim.decoders.ldpc.schedules import Rule, kept, named
from eccsim.decoders.ldpc.shuffles import between_squares, load_at, store_at, within_squares
from eccsim.decoders.ldpc.strips import Strips
from eccsim.simd.compile import Compiled, inline, kernel
from eccsim.simd.memory import item, load, put, store
from eccsim.simd.operations import (
    bits,
    lane_count,
    mask,
    minus,
    plus,
    short_loop,
    splat,
    view_like,
    where,
)
from eccsim.simd.planes import BATCH, FLOAT_LANES, Array, group_of


class Frames(NamedTuple):
    """The buffers for a group of 16 frames."""

    beliefs: Array
    """[frame, place]"""
    replies: Array
    """One vector an entry. While a layer is at work, its entries hold their inputs instead."""
    summaries: Array
    """Four vectors for each strip of a layer."""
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
                a, b, c, d = (
                    load(square, row),
                    load(square, row + 4),
                    load(square, row + 8),
                    load(square, row + 12),
                )
                rows = between_squares(a, b, c, d)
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


def strip_kernel(rule: Rule) -> Compiled:
    start, absorb, finish, reply, limit = rule.start, rule.absorb, rule.finish, rule.reply, rule.limit
    name = f"strips_{rule.name}"

    def summarise_strip(strip: int, settings: Any, strips: Strips, beliefs: Array, replies: Array) -> Any:
        summary = start(splat(0, beliefs), settings)
        for entry in range(item(strips.starts, strip), item(strips.starts, strip + 1)):
            short_loop()
            value = limit(
                minus(load_at(beliefs, item(strips.sources, entry)), load(replies, entry)), settings
            )
            store(replies, entry, value)
            summary = absorb(summary, value, 0, replies)
        return finish(summary, settings)

    summarise = inline(named(summarise_strip, f"{name}_summarise"))

    def answer_entry(summary: Any, entry: int, settings: Any, replies: Array) -> Any:
        """Gives the new beliefs."""
        value = load(replies, entry)
        answer, _ = reply(summary, value, 0, replies)
        after = limit(plus(value, answer), settings)
        store(replies, entry, kept(answer, value, after))
        return after

    answer = inline(named(answer_entry, f"{name}_answer"))

    def plain_layer(layer: int, settings: Any, strips: Strips, beliefs: Array, frames: Frames) -> None:
        first, end, saved = item(strips.layers, layer), item(strips.layers, layer + 1), frames.summaries
        zero = splat(0, beliefs)
        for strip in range(first, end):
            a, b, c, d = summarise(strip, settings, strips, beliefs, frames.replies)
            at = 4 * (strip - first)
            store(saved, at, view_like(a, zero))
            store(saved, at + 1, view_like(b, zero))
            store(saved, at + 2, view_like(c, zero))
            store(saved, at + 3, view_like(d, zero))
        a, b, c, d = start(zero, settings)
        for strip in range(first, end):
            at = 4 * (strip - first)
            a, b = view_like(load(saved, at), a), view_like(load(saved, at + 1), b)
            c, d = view_like(load(saved, at + 2), c), view_like(load(saved, at + 3), d)
            for entry in range(item(strips.starts, strip), item(strips.starts, strip + 1)):
                short_loop()
                store_at(
                    beliefs,
                    item(strips.targets, entry),
                    answer((a, b, c, d), entry, settings, frames.replies),
                )
        for number in range(item(strips.copy_starts, layer), item(strips.copy_starts, layer + 1)):
            short_loop()
            place = item(strips.copies, number)
            store_at(beliefs, place + strips.z, load_at(beliefs, place))

    plain = inline(named(plain_layer, f"{name}_plain"))

    def tangled_layer(layer: int, settings: Any, strips: Strips, beliefs: Array, frames: Frames) -> None:
        for strip in range(item(strips.layers, layer), item(strips.layers, layer + 1)):
            summary = summarise(strip, settings, strips, beliefs, frames.replies)
            own = mask(item(strips.rows, strip), splat(0, beliefs))
            for entry in range(item(strips.starts, strip), item(strips.starts, strip + 1)):
                short_loop()
                place, changed = item(strips.sources, entry), item(strips.targets, entry)
                after = answer(summary, entry, settings, frames.replies)
                store_at(beliefs, place, where(own, after, load_at(beliefs, place)))
                if changed >= 0:
                    twin = changed + strips.z if changed <= place else changed - strips.z
                    store_at(beliefs, twin, load_at(beliefs, changed))

    tangled = inline(named(tangled_layer, f"{name}_tangled"))

    def decode(frame: int, most: int, settings: Any, strips: Strips, frames: Frames) -> None:
        for lane in range(FLOAT_LANES):
            beliefs = frames.beliefs[lane]
            done, unmet = 0, _unmet_strip(strips, beliefs, 0)
            for entry in range(len(frames.replies) if unmet >= 0 else 0):
                store(frames.replies, entry, splat(0, beliefs))
            while unmet >= 0 and done < most:
                for layer in range(len(strips.tangled)):
                    if strips.tangled[layer]:
                        tangled(layer, settings, strips, beliefs, frames)
                    else:
                        plain(layer, settings, strips, beliefs, frames)
                done, unmet = done + 1, _unmet_strip(strips, beliefs, unmet)
            put(frames.iterations, (frame & (BATCH - 1)) + lane, done)
            _keep_signs(beliefs, lane, frames.signs)

    return kernel(named(decode, name))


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

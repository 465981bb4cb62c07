"""Where each random bit comes from. Stored results depend on every line here: see docs/streams.md.

The key belongs to a seed, a code and a channel value. The counter is (frame low, frame high, index,
purpose), so streams never overlap and any frame can be made again from its number.
"""

import struct

import numpy as np
from numba import int64

from eccsim.channels.philox import Key, Words, philox
from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import store
from eccsim.simd.operations import lane_numbers, splat, view
from eccsim.simd.planes import Planes

MESSAGE, NOISE, FAR_TAIL, FLIPS, BIAS, FADE, DEEP_FADE, PHASE, FILLING, PYTHON = range(10)
"""Purposes. One that needs several blocks for an index adds NEXT_BLOCK for each."""
NEXT_BLOCK = 1 << 8


def stream_key(seed: int, code_digest: str, value: float) -> Key:
    place = np.frombuffer(bytes.fromhex(code_digest) + struct.pack("<d", value + 0.0), "<u4")
    low, high = np.random.SeedSequence(seed, spawn_key=place.tolist()).generate_state(2).tolist()
    return low, high


def block_key(key: Key, block: int) -> Key:
    """Each code block of a frame has noise of its own."""
    return key[0], (key[1] + block) & 0xFFFFFFFF


@inline
def draw_words(frame: int, index: int, purpose: int, key: Key) -> Words:
    """Four words for each of 16 frames, from `frame`, which is a multiple of 16."""
    lanes = lane_numbers()
    return philox(lanes + frame, splat(frame >> 32, lanes), splat(index, lanes), splat(purpose, lanes), key)


@inline
def draw_planes(frame: int, index: int, purpose: int, key: Key) -> Words:
    """Four bits for each frame of a batch: frame f has bit f mod 32 of the words of number f div 32."""
    a, b, c, d = draw_words(frame >> 5, index, purpose, key)
    return view(a, int64), view(b, int64), view(c, int64), view(d, int64)


@kernel
def random_bits(frame: int, key: Key, purpose: int, message: Planes) -> None:
    for index in range((len(message) + 3) // 4):
        row = 4 * index
        for plane in draw_planes(frame, index, purpose, key):
            if row < len(message):
                store(message, row, plane)
            row += 1

"""Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011): 128 random bits for each counter and key."""

from numba import uint32, uint64

from eccsim.simd.compile import inline
from eccsim.simd.operations import view
from eccsim.simd.vector import Lanes

Key = tuple[int, int]
Words = tuple[Lanes, Lanes, Lanes, Lanes]

_LOW = 0xFFFFFFFF


@inline
def _round(words: Words, key0: int, key1: int) -> Words:
    """Each word is the low half of a 64-bit lane, as the CPU's widening multiply wants it."""
    a, b, c, d = words
    p, q = (a & _LOW) * 0xD2511F53, (c & _LOW) * 0xCD9E8D57
    return (q >> 32) ^ b ^ key0, q, (p >> 32) ^ d ^ key1, p


@inline
def _interleave(even: Lanes, odd: Lanes) -> Lanes:
    return view((even & _LOW) | (odd << 32), uint32)


@inline
def philox(a: Lanes, b: Lanes, c: Lanes, d: Lanes, key: Key) -> Words:
    """Four words a lane, from the counter (a, b, c, d) in 16 lanes of uint32."""
    even = view(a, uint64), view(b, uint64), view(c, uint64), view(d, uint64)
    odd = even[0] >> 32, even[1] >> 32, even[2] >> 32, even[3] >> 32
    for number in range(10):
        key0, key1 = key[0] + number * 0x9E3779B9, key[1] + number * 0xBB67AE85
        even, odd = _round(even, key0, key1), _round(odd, key0, key1)
    return (
        _interleave(even[0], odd[0]),
        _interleave(even[1], odd[1]),
        _interleave(even[2], odd[2]),
        _interleave(even[3], odd[3]),
    )

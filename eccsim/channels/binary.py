"""Bits that flip, or are erased, each with the same probability."""

from eccsim.channels.philox import Key
from eccsim.channels.streams import FLIPS, NEXT_BLOCK, draw_planes
from eccsim.simd.compile import kernel
from eccsim.simd.memory import load, store
from eccsim.simd.operations import lane_count, mask, splat, where
from eccsim.simd.planes import Array, Planes, any_set, group_of

DIGITS = 64
_FIRST_BLOCKS = 2
"""Eight digits all but never decide 512 frames, so nothing is gained by testing earlier."""


def binary_digits(numerator: int) -> tuple[int, int]:
    """The probability numerator / 2⁶⁴ for `flip_bits`: its 64 digits, and −1 if it is 1."""
    if numerator >> DIGITS:
        return 0, -1
    return numerator - (numerator >> (DIGITS - 1) << DIGITS), 0


@kernel
def flip_bits(
    frame: int, key: Key, probability: tuple[int, int], sent: Array, codeword: Planes, received: Planes
) -> None:
    """A bit flips if a uniform number is below p. Its digits are drawn until one differs from p's."""
    digits, certain = probability
    for index in range(len(sent)):
        flipped, undecided, rest = splat(certain, codeword), splat(-1, codeword), digits
        for block in range(DIGITS // 4):
            for drawn in draw_planes(frame, index, FLIPS + block * NEXT_BLOCK, key):
                digit, rest = splat(rest >> 63, codeword), rest << 1
                flipped |= undecided & digit & ~drawn
                undecided &= ~(digit ^ drawn)
            if block >= _FIRST_BLOCKS and not any_set(undecided):
                break
        store(received, sent[index], load(codeword, sent[index]) ^ flipped)


@kernel
def signed_values(frame: int, size: float, sent: Array, received: Array, values: Array) -> None:
    """values[g, sent[i]] = +size for a received 0 and −size for a 1, for each group g in `values`."""
    zero = splat(size, values)
    for part in range(len(values)):
        group, out = group_of(frame + part * lane_count(values), values), values[part]
        for position in sent:
            store(out, position, where(mask(received[position, group], zero), -zero, zero))


@kernel
def erase(frame: int, sent: Array, codeword: Array, received: Array, llrs: Array) -> None:
    """Set to 0 the LLR of each bit that was flipped."""
    for part in range(len(llrs)):
        group, out = group_of(frame + part * lane_count(llrs), llrs), llrs[part]
        for position in sent:
            llr = load(out, position)
            store(
                out, position, where(mask(codeword[position, group] ^ received[position, group], llr), 0, llr)
            )

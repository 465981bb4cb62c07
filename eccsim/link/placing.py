"""Putting what has arrived back into the positions of the codeword, for 16 frames."""

from eccsim.simd.compile import kernel
from eccsim.simd.memory import item, load, store
from eccsim.simd.operations import bits, splat
from eccsim.simd.planes import FLOAT_LANES, Array, group_of


@kernel
def place_llrs(frame: int, summed: Array, order: Array, line: Array, llrs: Array) -> None:
    """If there are `summed` positions, they start at 0, and the LLRs of a bit that was repeated add up."""
    out = llrs[frame // FLOAT_LANES & (len(llrs) - 1)]
    if not len(summed):
        for index in range(len(order)):
            store(out, item(order, index), load(line, index))
        return
    for position in summed:
        store(out, position, splat(0, line))
    for index in range(len(order)):
        store(out, item(order, index), load(out, item(order, index)) + load(line, index))


@kernel
def place_signs(frame: int, order: Array, line: Array, received: Array) -> None:
    group = group_of(frame, line)
    for index in range(len(order)):
        received[item(order, index), group] = bits(load(line, index) < 0)

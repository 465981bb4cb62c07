"""Kernels that judge a decoder's result."""

from eccsim.simd.compile import kernel
from eccsim.simd.memory import item, load, store
from eccsim.simd.operations import bits, mask, short_loop, splat, where
from eccsim.simd.planes import BATCH, FLOAT_LANES, Array, Planes, any_set, group_of


@kernel
def accept_codewords(_: int, starts: Array, ones: Array, word: Planes, accepted: Planes) -> None:
    """Clears the frames whose word fails a check."""
    left = load(accepted, 0)
    for row in range(len(starts) - 1):
        parity = splat(0, word)
        for entry in range(item(starts, row), item(starts, row + 1)):
            short_loop()
            parity ^= load(word, item(ones, entry))
        left &= ~parity
        if not any_set(left):
            break
    store(accepted, 0, left)


@kernel
def accept_both(_: int, other: Planes, accepted: Planes) -> None:
    store(accepted, 0, load(accepted, 0) & load(other, 0))


@kernel
def keep_wrong(_: int, sent: Planes, decoded: Planes, accepted: Planes) -> None:
    """Clears the frames whose bits are all right."""
    wrong = splat(0, sent)
    for row in range(len(sent)):
        wrong |= load(sent, row) ^ load(decoded, row)
    store(accepted, 0, load(accepted, 0) & wrong)


@kernel
def keep_most(_: int, first: bool, iterations: Array, most: Array) -> None:
    """A frame of several blocks counts the iterations of its slowest."""
    for lane in range(BATCH):
        most[lane] = iterations[lane] if first else max(most[lane], iterations[lane])


@kernel
def mark_likelier(frame: int, llrs: Array, sent: Array, decoded: Array, likelier: Array) -> None:
    """The frames whose decoded word agrees better with the LLRs than the sent one. Words are by group."""
    for part in range(len(llrs)):
        values = llrs[part]
        group = group_of(frame + part * FLOAT_LANES, values)
        pro = contra = splat(0, values)  # Summed apart, so that rounding keeps a tie on the BSC a tie.
        for position in range(len(values)):
            differ = sent[position, group] ^ decoded[position, group]
            if differ:
                llr = load(values, position)
                lead = where(mask(differ, llr), where(mask(sent[position, group], llr), llr, -llr), 0)
                pro, contra = pro + where(lead > 0, lead, 0), contra - where(lead < 0, lead, 0)
        likelier[0, group] = bits(pro > contra)

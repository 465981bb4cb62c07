"""The polar transform x = u·Fⁿ with F = [[1, 0], [1, 1]], on bit planes. There is no bit reversal."""

from eccsim.simd.compile import inline, kernel
from eccsim.simd.memory import item, load, store
from eccsim.simd.operations import splat
from eccsim.simd.planes import Array, Planes


@inline
def _add_right_to_left(word: Planes, first: int, half: int) -> None:
    for left in range(first, first + half):
        store(word, left, load(word, left) ^ load(word, left + half))


@kernel
def transform(_: int, word: Planes) -> None:
    """In place. It is its own inverse."""
    for end in range(2, len(word) + 1, 2):
        half = 1
        while end & half == 0:  # each block as soon as its halves are done, while they are in the cache
            _add_right_to_left(word, end - 2 * half, half)
            half *= 2


@kernel
def complete(_: int, frozen: Array, word: Planes) -> None:
    """Fills in the frozen positions so that the word is a codeword. This holds for any frozen set.

    A block's right half is a codeword of its own, and so is the sum of its halves. So the right half is
    completed first, and then the sum.
    """
    for position in range(len(word) - 1, -1, -1):
        if item(frozen, position):
            store(word, position, splat(0, word))
        half = 1
        while half < len(word):
            _add_right_to_left(word, position & -2 * half, half)
            if position & half:
                break
            half *= 2

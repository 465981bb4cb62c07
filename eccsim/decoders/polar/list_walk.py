"""One walk of a list of paths over a code's tree.

A path's metric is −ln of its probability, so the least is the best. With min-sum that is the sum of |LLR|
over the leaves where it went against the sign. LLRs are not copied when paths are replaced: they stay in the
lane where they were made, and are fetched from there once.
"""

from eccsim.decoders.polar.paths import (
    ORIGINS,
    PARENTS,
    REGISTER,
    RIVALS,
    WORD,
    Paths,
    Shape,
    admit_rivals,
    fetch,
    inherit,
    own_lanes,
    worst_metric,
)
from eccsim.decoders.polar.rules import as_llr, box_plus, given, min_sum, odds
from eccsim.decoders.polar.schedule import (
    AFTER,
    COLUMNS,
    DECIDE,
    FEEDS,
    FIRST,
    JOIN,
    KIND,
    LEFT,
    LEVEL,
    RIGHT,
    TAKES,
    TRY_SIGNS,
    ZEROS,
)
from eccsim.simd.compile import inline
from eccsim.simd.functions import log_ratio
from eccsim.simd.memory import item, load, load_sixteen, store
from eccsim.simd.operations import bits, magnitude, mask, maximum, minimum, short_loop, splat, where
from eccsim.simd.planes import Array
from eccsim.simd.vector import Lanes


@inline
def _field(first: int, size: int) -> int:
    """The bits of their word that hold so many positions from `first`. A whole word, if they fill one."""
    return -1 if size >= WORD else ((1 << size) - 1) << (WORD - size - first % WORD)


@inline
def _penalty(llr: Lanes, exact: bool) -> Lanes:
    """For deciding on 0: ln(1 + e^−LLR), or its asymptotes."""
    rough = maximum(-llr, 0)
    return rough + log_ratio(odds(magnitude(llr)) + 1, splat(1, llr)) if exact else rough


@inline
def _left(tree: Array, half: int, exact: bool) -> None:
    """`half` counts vectors."""
    for child in range(half, 2 * half):
        short_loop()
        a, b = load_sixteen(tree, child + half), load_sixteen(tree, child + 2 * half)
        store(tree, child, box_plus(a, b, tree) if exact else min_sum(a, b))


@inline
def _right(paths: Paths, level: int, first: int, width: int) -> None:
    tree, half = paths.tree, 1 << level - 1
    for start in range(0, half, WORD):
        for part in range(width):
            origins = load(paths.state, (ORIGINS + level) * width + part)
            word = load(paths.words, (first + start) // WORD * width + part) << first % WORD
            for child in range(half + start, half + min(start + WORD, half)):
                short_loop()
                a, b = (
                    fetch(tree, child + half, width, origins),
                    fetch(tree, child + 2 * half, width, origins),
                )
                store(tree, child * width + part, given(a, b, word < 0))
                word <<= 1


@inline
def _join(paths: Paths, level: int, first: int, width: int) -> None:
    words, half, row = paths.words, 1 << level - 1, first // WORD
    if half < WORD:  # The current word has followed the paths.
        for at in range(row * width, (row + 1) * width):
            short_loop()
            store(words, at, load(words, at) ^ load(words, at) << half & _field(first, half))
        return
    for part in range(width):
        store(paths.state, PARENTS * width + part, load(paths.state, (ORIGINS + level) * width + part))
    inherit(words, row, row + half // WORD, paths.state, width)
    for at in range(row * width, (row + half // WORD) * width):
        store(words, at, load(words, at) ^ load(words, at + half // WORD * width))


@inline
def _zeros(paths: Paths, size: int, first: int, width: int, exact: bool) -> None:
    """No leaf waits for a decision, so their LLRs are made level by level, in place."""
    tree, start, half = paths.tree, size * width, size * width >> 1
    while half >= width:
        for pair in range(start >> 1):
            short_loop()
            left = start + pair + (pair & -half)
            a, b = load_sixteen(tree, left), load_sixteen(tree, left + half)
            store(tree, left, box_plus(a, b, tree) if exact else min_sum(a, b))
            store(tree, left + half, given(a, b, mask(0, a)))
        half >>= 1
    for part in range(width):
        metric = load(paths.scores, part)
        for leaf in range(size, 2 * size):
            short_loop()
            metric += _penalty(as_llr(load_sixteen(tree, leaf * width + part)), exact)
        store(paths.scores, part, metric)
    for at in range(first // WORD * width, ((first + size - 1) // WORD + 1) * width):
        short_loop()
        store(paths.words, at, load(paths.words, at) & ~_field(first, size))


@inline
def _try_signs(paths: Paths, size: int, first: int, shape: Shape) -> bool:
    """With min-sum no leaf is weaker than the node's weakest LLR, so that tells if a rival could survive."""
    tree, width, worst, doubts = paths.tree, shape.width, worst_metric(paths.scores, shape), 0
    for part in range(width):
        weakest = magnitude(load_sixteen(tree, size * width + part))
        for start in range(0, size, WORD):
            at, count = (first + start) // WORD * width + part, min(size, WORD)
            signs = splat(0, paths.words)
            for row in range(size + start, size + start + count):
                short_loop()
                llr = load_sixteen(tree, row * width + part)
                weakest, signs = minimum(weakest, magnitude(llr)), where(llr < 0, signs << 1 | 1, signs << 1)
            others = load(paths.words, at) & ~_field(first, size)
            store(paths.words, at, others | signs << WORD - count - first % WORD)
        doubts |= bits((load(paths.scores, part) + as_llr(weakest) < worst) | (weakest == 0))
    return not doubts


@inline
def _leaf(paths: Paths, first: int, decides: bool, takes: int, feeds: int, shape: Shape, exact: bool) -> None:
    """Each path goes on with its likelier bit, or with the precoder's. Rivals may then replace some."""
    scores, state, words, width = paths.scores, paths.state, paths.words, shape.width
    row, bit = first // WORD, _field(first, 1)
    for part in range(width):
        short_loop()
        llr, register = as_llr(load_sixteen(paths.tree, width + part)), load(state, REGISTER * width + part)
        added = register & takes != 0
        one = llr < 0 if decides else added
        metric = load(scores, part) + _penalty(where(one, -llr, llr), exact)
        store(scores, part, metric)
        store(scores, RIVALS * width + part, metric + magnitude(llr))
        word, register = load(words, row * width + part), register & ~takes
        store(words, row * width + part, where(one, word | bit, word & ~bit))
        store(state, REGISTER * width + part, where(one ^ added, register ^ feeds, register))
    if not decides:
        return
    worst, contested = worst_metric(scores, shape), 0
    for part in range(width):
        short_loop()
        contested |= bits(load(scores, RIVALS * width + part) < worst)
    if not contested:
        return
    admit_rivals(paths, shape)
    inherit(words, row, row + 1, state, width)
    inherit(state, REGISTER, ORIGINS + shape.levels + 1, state, width)
    for part in range(width):
        short_loop()
        is_rival = load(state, PARENTS * width + part) != own_lanes(part)
        word, register = load(words, row * width + part), load(state, REGISTER * width + part)
        store(words, row * width + part, where(is_rival, word ^ bit, word))
        store(state, REGISTER * width + part, where(is_rival, register ^ feeds, register))


@inline
def walk(steps: Array, paths: Paths, shape: Shape, exact: bool) -> None:
    """From the root's LLRs to each path's codeword and metric."""
    step, width = 0, shape.width
    while step < len(steps):
        row, step = step * COLUMNS, step + 1
        kind, level, first = item(steps, row + KIND), item(steps, row + LEVEL), item(steps, row + FIRST)
        if kind in (LEFT, RIGHT):
            if kind == LEFT:
                _left(paths.tree, width << level - 1, exact)
            else:
                _right(paths, level, first, width)
            for part in range(width):
                short_loop()
                store(paths.state, (ORIGINS + level) * width + part, own_lanes(part))
        elif kind == JOIN:
            _join(paths, level, first, width)
        elif kind == ZEROS:
            _zeros(paths, 1 << level, first, width, exact)
        elif kind == TRY_SIGNS:
            if not exact and _try_signs(paths, 1 << level, first, shape):
                step = item(steps, row + AFTER)
        else:
            takes, feeds = item(steps, row + TAKES), item(steps, row + FEEDS)
            _leaf(paths, first, kind == DECIDE, takes, feeds, shape, exact)

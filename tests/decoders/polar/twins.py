"""Successive cancellation with a list, as in the textbook: leaf by leaf, copying paths, with no shortcuts.

Arrays are [frame, path, position]. A list of 1 is plain successive cancellation.
"""

import numpy as np


class Arithmetic:
    """Min-sum is in float32 or in whole steps, like the kernels. The exact rule is in float64."""

    def __init__(self, rule, precision):
        self.exact, self.whole = rule == "exact", precision == "int8"
        self.type, self.step = np.float64 if self.exact else np.float32, 0.25 if self.whole else 1

    def channel(self, llrs):
        llrs = llrs.astype(np.float32).astype(self.type)
        return np.rint(np.clip(4 * llrs, -127, 127)) if self.whole else llrs

    def left(self, a, b):
        size = least = np.minimum(abs(a), abs(b))
        if self.exact:
            one, other = abs(a) * self.step, abs(b) * self.step
            size = (np.logaddexp(0, one + other) - np.logaddexp(one, other)) / self.step
            size = np.minimum(least, np.maximum(np.rint(size), 1)) if self.whole else size
        return np.sign(a) * np.sign(b) * size

    def right(self, a, b, sums):
        total = np.where(sums, b - a, b + a)
        return np.clip(total, -127, 127) if self.whole else total

    def penalty(self, llr, bit):
        against = np.where(bit, llr, -llr) * self.type(self.step)
        return np.logaddexp(0, against) if self.exact else np.maximum(against, 0)


def list_decode(llrs, frozen, precoder, size, rule="min-sum", precision="float32"):
    """Each path's codeword and metric. `precoder` is dense, with u = v + precoder·v."""
    arithmetic, (frames, n) = Arithmetic(rule, precision), llrs.shape
    each = np.arange(frames)[:, None]
    metrics = np.full((frames, size), np.inf, arithmetic.type)
    metrics[:, 0] = 0
    v, held = np.zeros((frames, size, n), np.uint8), []

    def leaf(llr, position):
        nonlocal metrics
        added = (v @ precoder[position] & 1).astype(bool)
        u = added if frozen[position] else llr < 0
        metrics = metrics + arithmetic.penalty(llr, u)
        v[:, :, position] = u ^ added
        if frozen[position]:
            return u
        rivals = metrics + abs(llr) * arithmetic.type(arithmetic.step)
        survivors = np.sort(np.hstack([metrics, rivals]))[:, :size]
        best, worst = np.argsort(rivals, kind="stable"), np.argsort(-metrics, kind="stable")
        replaces = rivals[each, best] < metrics[each, worst]
        parents, flipped = np.empty_like(best), np.empty_like(replaces)
        parents[each, worst], flipped[each, worst] = np.where(replaces, best, worst), replaces
        metrics = np.where(flipped, rivals[each, parents], metrics)
        np.testing.assert_array_equal(np.sort(metrics), survivors)
        for array in v, *held:
            array[:] = array[each, parents]
        v[:, :, position] ^= flipped
        return u[each, parents] ^ flipped

    def node(alpha, first):
        half = alpha.shape[2] // 2
        if not half:
            return leaf(alpha[:, :, 0], first)[:, :, None]
        held.append(alpha)
        left = node(arithmetic.left(alpha[..., :half], alpha[..., half:]), first)
        held[-1] = left
        right = node(arithmetic.right(alpha[..., :half], alpha[..., half:], left), first + half)
        return np.concatenate([held.pop() ^ right, right], axis=2)

    words = node(np.repeat(arithmetic.channel(llrs)[:, None], size, axis=1), 0)
    return words.astype(np.uint8), metrics

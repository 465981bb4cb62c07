"""A decoder of your own: ordered-statistics decoding, for any linear block code. own-decoder.toml runs it."""

from itertools import combinations

import numpy as np


class OrderedStatistics:
    """Trusts the k most reliable independent bits, and tries every way to flip up to `order` of them."""

    input = "soft"  # decode() gets LLRs, positive for 0. With "hard" it gets bits.

    def __init__(self, code, order=1):
        self.n, self.k = code.n, code.k
        messages = np.eye(self.k, dtype=np.uint8)
        # Each row is a codeword followed by its message, and stays so when rows are added.
        self.rows = np.hstack([code.encode(messages), messages])
        places = [flipped for count in range(order + 1) for flipped in combinations(range(self.k), count)]
        self.flips = np.array([np.isin(range(self.k), flipped) for flipped in places], np.uint8)

    def decode(self, received):
        """(frames, n) LLRs to (frames, k) message bits."""
        return np.array([self.decode_frame(llrs) for llrs in received])

    def decode_frame(self, llrs):
        rows, trusted = self.systematic_on(np.argsort(-np.abs(llrs), kind="stable"))
        candidates = (self.flips ^ (llrs[trusted] < 0)) @ rows % 2
        # The likeliest codeword has the least sum of LLRs over its ones.
        costs = (candidates[:, : self.n] * llrs).sum(axis=1, dtype=np.float64)
        return candidates[np.argmin(costs), self.n :]

    def systematic_on(self, columns):
        """Gaussian elimination, with its pivots in the first k independent ones of `columns`."""
        rows, pivots = self.rows.copy(), []
        for column in columns:
            rank = len(pivots)
            if rank == self.k:
                break
            found = rank + rows[rank:, column].argmax()
            if rows[found, column]:
                pivot = rows[found].copy()
                rows[found] = rows[rank]
                rows ^= rows[:, column, None] * pivot
                rows[rank] = pivot
                pivots.append(column)
        return rows, pivots

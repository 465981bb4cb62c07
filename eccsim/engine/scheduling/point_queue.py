"""Which point is next. Points advance together, and a worker keeps its code and decoder if that is free."""

from bisect import bisect_left, insort
from collections import defaultdict

Pair = tuple[str, str]
"""The labels of a code and a decoder. A worker has to prepare each pair that it runs."""

_Rank = tuple[int, float, int]


class PointQueue:
    """Points that wait for a chunk: first those with the fewest chunks out, then with the least time had."""

    def __init__(self) -> None:
        self._all: list[_Rank] = []
        self._by_pair: defaultdict[Pair, list[_Rank]] = defaultdict(list)
        self._entries: dict[int, tuple[_Rank, Pair]] = {}

    def enter(self, point: int, pair: Pair, chunks_out: int, seconds: float) -> None:
        self.leave(point)
        rank = (chunks_out, seconds, point)
        self._entries[point] = rank, pair
        insort(self._all, rank)
        insort(self._by_pair[pair], rank)

    def leave(self, point: int) -> None:
        if point in self._entries:
            rank, pair = self._entries.pop(point)
            for ranks in (self._all, self._by_pair[pair]):
                del ranks[bisect_left(ranks, rank)]

    def next(self, prepared: Pair | None, slack: float) -> int | None:
        """The first in line, or a point of the prepared pair that is at most `slack` seconds ahead of it."""
        if not self._all:
            return None
        chunks_out, seconds, point = self._all[0]
        if prepared is not None and (own := self._by_pair.get(prepared)):
            own_chunks_out, own_seconds, own_point = own[0]
            if own_chunks_out == chunks_out and own_seconds <= seconds + min(seconds, slack):
                return own_point
        return point

"""The order in which belief propagation updates its checks, with frames side by side in the lanes.

Frames need different numbers of iterations, so each leaves its lane as soon as it is finished, and the
next frame takes it. No frame waits for a neighbour, and no result depends on one.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from eccsim.codes.matrix import Matrix
from eccsim.decoders.ldpc.check_nodes import Rule, kept, run_update
from eccsim.decoders.ldpc.lane_pool import Pool, admit, retire, settle_codewords, unmet_checks
from eccsim.simd.compile import Compiled, inline, kernel, named
from eccsim.simd.memory import item, load, store
from eccsim.simd.operations import bits, mask, minus, plus, splat, where
from eccsim.simd.planes import Array
from eccsim.simd.shuffles import load_at, store_at
from eccsim.simd.vector import Lanes


class Graph(NamedTuple):
    ones: Array
    places: Array
    """For each one, where its bit's vector starts."""
    runs: Array
    """The first entry, the end and the degree of each run of checks that have one degree."""
    forced: Array
    """The bits that have a check to themselves, and so are 0."""


class Messages(NamedTuple):
    """One vector a row. With the layered schedule, the last three are one array."""

    replies: Array
    """From each check to each of its bits."""
    scratch: Array
    channel: Array
    earlier: Array
    """The totals that an iteration starts from."""
    totals: Array


@lru_cache(maxsize=8)
def graph_of(checks: Matrix, lanes: int) -> Graph:
    degrees = checks.row_weights
    firsts = np.flatnonzero(np.diff(degrees, prepend=-1))
    runs = np.c_[checks.starts[firsts], checks.starts[np.r_[firsts, checks.rows][1:]], degrees[firsts]]
    places, forced = checks.ones * np.int32(lanes), checks.ones[checks.starts[:-1][degrees == 1]]
    return Graph(checks.ones, places, runs.astype(np.int64, order="C"), forced)


@inline
def _restart_totals(messages: Messages, seasoned: Lanes) -> None:
    for position in range(len(messages.totals)):
        llr, total = load(messages.channel, position), load(messages.totals, position)
        store(messages.earlier, position, where(seasoned, total, llr))
        store(messages.totals, position, llr)


def schedule_kernel(rule: Rule, layered: bool) -> Compiled:
    """Layered: a check's replies reach its bits at once. Flooding: only in the next iteration."""
    name, limit, certain = f"{'layered' if layered else 'flooding'}_{rule.name}", rule.limit, rule.certain

    def read(entry: int, settings: Any, memory: Any) -> Lanes:
        """What a bit tells a check: its total, less that check's last reply."""
        places, replies, earlier, totals, seasoned = memory
        total = load_at(totals if layered else earlier, item(places, entry))
        return limit(where(seasoned, minus(total, load(replies, entry)), total), settings)

    def write(answer: Lanes, value: Lanes, entry: int, settings: Any, memory: Any) -> None:
        places, replies, _, totals, _ = memory
        place = item(places, entry)
        before = value if layered else load_at(totals, place)
        after = limit(plus(before, answer), settings)
        store_at(totals, place, after)
        store(replies, entry, kept(answer, before, after))

    update = run_update(
        name, rule, *(inline(named(step, f"{name}_{step.__name__}")) for step in (read, write))
    )

    def decode(
        frame: int,
        draining: bool,
        most: int,
        settings: Any,
        graph: Graph,
        llrs: Array,
        messages: Messages,
        pool: Pool,
    ) -> None:
        """Iterate until the group of frames in `llrs` has found lanes. When draining, until all are empty."""
        every_lane, busy, (ones, places, runs, _) = bits(splat(0, llrs) == 0), pool.busy, graph
        waiting = 0 if draining else settle_codewords(frame, runs, ones, llrs, pool)
        while busy[0] if draining else waiting:
            if waiting and busy[0] != every_lane:
                waiting = admit(frame, waiting, every_lane & ~busy[0], llrs, messages.channel, pool)
                continue
            seasoned = mask(pool.seasoned[0], splat(0, llrs))
            if not layered:
                _restart_totals(messages, seasoned)
            memory = places, messages.replies, messages.earlier, messages.totals, seasoned
            for run in range(len(runs)):
                update(runs[run, 0], runs[run, 1], runs[run, 2], settings, messages.scratch, memory)
            for position in graph.forced:  # A reply is bounded, so it cannot outweigh every LLR.
                total = load(messages.totals, position)
                store(messages.totals, position, where(total < 0, certain(settings), total))
            retire(unmet_checks(runs, ones, messages.totals, busy[0], pool.decisions), most, llrs, pool)

    return kernel(named(decode, name))

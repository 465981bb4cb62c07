"""The counts against sets of frames, and the test's size against exact sums over all that a run can do."""

from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from eccsim.analysis.comparison.pairs import Outcomes, p_value, pair_up

KEPT = 6
LEVELS = (0.2, 0.1, 0.05, 0.01, 0.001)


def stored(failed):
    numbers = np.flatnonzero(failed)
    kept = np.r_[numbers, np.full(KEPT, -1)][:KEPT]
    return Outcomes(np.array([len(failed)]), np.array([numbers.size]), kept[None].astype(np.int64))


@given(*[st.lists(st.booleans(), max_size=30)] * 2)
def test_the_counts_are_those_of_the_frames_whose_outcome_is_kept(first, second):
    frames = min(
        len(failed) if sum(failed) <= KEPT else np.flatnonzero(failed)[KEPT - 1] + 1
        for failed in (first, second)
    )
    outcomes = list(zip(first[:frames], second[:frames], strict=True))
    expected = frames, *map(outcomes.count, [(True, False), (False, True), (True, True)])
    assert tuple(count.item() for count in pair_up(stored(first), stored(second))) == expected


def test_nothing_is_known_past_a_record_that_was_lost():
    whole = Outcomes(np.array([50, 50]), np.array([1, 1]), np.array([[3, -1, -1], [3, -1, -1]]))
    damaged = Outcomes(np.array([50, 50]), np.array([3, 3]), np.array([[7, -1, 20], [-1, -1, -1]]))
    assert np.array(pair_up(whole, damaged)).T.tolist() == [[8, 1, 1, 0], [0, 0, 0, 0]]


@pytest.mark.parametrize(("a", "b"), [(0, 1), (5, 0), (6, 0), (7, 7), (17, 37), (430, 570), (1000, 0)])
def test_the_p_value_is_the_exact_binomial_one(a, b):
    assert p_value(a, b) == pytest.approx(stats.binomtest(a, a + b).pvalue, rel=1e-9, abs=0)


def test_decoders_that_never_differ_have_a_p_value_of_one():
    assert p_value(0, 0) == 1


def size(stops, both):
    """The probability of p ≤ each level for equal decoders, where the share `both` of failures is shared."""
    going, ends = {(0, 0, 0): 1.0}, defaultdict(float)
    while going:
        after = defaultdict(float)
        for (a, b, c), chance in going.items():
            for state, step in (
                ((a + 1, b, c), (1 - both) / 2),
                ((a, b + 1, c), (1 - both) / 2),
                ((a, b, c + 1), both),
            ):
                if step:
                    (ends if stops(*state) else after)[state] += chance * step
        going = after
    chances, p = np.array(list(ends.values())), p_value(*np.array(list(ends))[:, :2].T)
    assert chances.sum() == pytest.approx(1)
    return np.array([chances[p <= level].sum() for level in LEVELS])


RULES = {
    "frame_errors": lambda a, b, c: max(a, b) + c >= 30,
    "one was run further": lambda a, b, c: a + c >= 15 or b + c >= 45,
    "bit_errors, with longer bursts in one": lambda a, b, c: max(5 * a + 3 * c, 2 * b + 4 * c) >= 100,
    "min_frames and a cap": lambda a, b, c: a + b + c >= 40 or (a + b + c >= 25 and max(a, b) + c >= 22),
}


@pytest.mark.parametrize("both", [0, 0.3, 0.7])
@pytest.mark.parametrize("rule", RULES)
def test_equal_decoders_are_told_apart_at_most_as_often_as_the_level_says(rule, both):
    sizes = size(RULES[rule], both)
    assert (sizes <= LEVELS).all()
    assert sizes[0] > LEVELS[0] / 4


def test_a_rule_that_stops_at_a_small_p_value_would_be_caught():
    assert size(lambda a, b, c: a + b >= 30 or p_value(a, b) <= 0.05, 0)[2] > LEVELS[2]


@pytest.mark.parametrize("errors", [30, 100, 400])
def test_the_level_holds_where_errors_are_looked_at_four_times_a_doubling(errors):
    """As with relative_error. Rare failures that never coincide are the worst case, and are Poisson."""
    rng, runs = np.random.default_rng(errors), 100_000
    looks = np.outer(2.0 ** np.arange(-2, 2), [1, 1.25, 1.5, 1.75]).ravel()
    means = np.diff(looks, prepend=0)[:, None] * errors * 2 ** rng.uniform(-0.5, 0.5, runs)
    a, b = (rng.poisson(means).cumsum(axis=0) for _ in range(2))
    end = (np.maximum(a, b) >= errors).argmax(axis=0), np.arange(runs)
    assert 0.035 < np.mean(p_value(a[end], b[end]) <= 0.05) <= 0.05

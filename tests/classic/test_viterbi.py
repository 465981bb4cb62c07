from collections import Counter

import pytest

from eccsim.classic.viterbi import BLOCK, STRETCH, run_viterbi
from eccsim.plan.counts import Counts
from tests.chain.agreement import expected
from tests.classic import twins


def counts(bits, values, *arguments):
    return [point.counts for point in run_viterbi(bits, values, *arguments) if point.status == "done"]


def twin_counts(bits, *arguments):
    wrong = twins.viterbi_errors(bits, *arguments)
    bursts = Counter(position // STRETCH for position in wrong).values()
    return Counts(-(-bits // STRETCH), len(bursts), bits, len(wrong), sum(size**2 for size in bursts))


@pytest.mark.parametrize("row", expected("viterbi_classic"), ids=lambda row: "-".join(map(str, row.values())))
def test_the_expected_bit_errors(row):
    (found,) = counts(
        row["bits"], [row["ebn0_db"]], row["seed"], row["input"], row["traceback"], row["output"]
    )
    assert (found.bits, found.bit_errors) == (row["bits"], row["bit_errors"])


def test_both_generators_restart_at_each_value():
    assert counts(100_000, [1, 2.5], 2023, "soft", 32, "best")[1].bit_errors == 152


@pytest.mark.parametrize("output", ["best", "fixed", "majority"])
@pytest.mark.parametrize("traceback", [1, 2, 6, 7, 63, 64, 65, 66, 129, 192, 193, 700])
def test_truncation_at_any_length(traceback, output):
    """At these Eb/N0, survivors disagree for hundreds of steps."""
    for input, ebn0_db in ("hard", 0), ("soft", -2):
        arguments = traceback, input, traceback, output
        assert counts(600, [ebn0_db], *arguments) == [twin_counts(600, ebn0_db, *arguments)]


@pytest.mark.parametrize(("bits", "traceback"), [(1, 32), (BLOCK + 1, 40), (300, BLOCK + 2)])
def test_across_blocks(bits, traceback):
    arguments = 9, "hard", traceback, "best"
    assert counts(bits, [1], *arguments) == [twin_counts(bits, 1, *arguments)]


@pytest.mark.parametrize("input", ["hard", "soft"])
def test_extreme_channels(input):
    clean, swamped = counts(20_000, [300, -300], 1, input, 32, "best")
    assert clean.bit_errors == 0
    assert abs(swamped.bit_errors / swamped.bits - 0.5) < 0.02  # the source itself has 32 ones in 63

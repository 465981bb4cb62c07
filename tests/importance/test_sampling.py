"""The parts of the samplers, each against a plain calculation."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from eccsim.importance.allocation import binomial
from eccsim.importance.sampler import DEFENSIVE_SHARE, exact_sum
from eccsim.plan.counts import Counts
from tests.importance.estimates import HARD_ML, K7, RM, estimate
from tests.points import Simulation


@given(st.lists(st.floats(1e-290, 10), min_size=1), st.randoms(), st.sampled_from([1, 2]))
def test_sums_are_the_same_in_any_order_and_pieces(values, random, power):
    whole = exact_sum(np.array(values), power)
    random.shuffle(values)
    cut = random.randrange(len(values) + 1)
    assert exact_sum(np.array(values[:cut]), power) + exact_sum(np.array(values[cut:]), power) == whole
    assert abs(whole / sum(Fraction(value) ** power for value in values) - 1) < 1e-8


@pytest.mark.parametrize(("n", "p"), [(1, 0.5), (32, 1e-9), (1024, 0.003), (10**6, 0.3), (50, 0.999)])
def test_binomial(n, p):
    fewest, masses = binomial(n, p)
    np.testing.assert_allclose(masses, stats.binom.pmf(fewest + np.arange(masses.size), n, p), rtol=1e-8)
    assert stats.binom.cdf(fewest - 1, n, p) + stats.binom.sf(fewest + masses.size - 1, n, p) < 1e-280


def test_errors_fall_on_every_set_of_positions_equally_often():
    simulation = Simulation({"type": "repetition", "n": 5}, HARD_ML, 1e-4, "bsc", estimator="importance")
    frames = [simulation.replay(frame) for frame in range(400)]
    patterns = [tuple(np.flatnonzero(frame.received != frame.codeword)) for frame in frames]
    seen = [patterns.count(three) for three in itertools.combinations(range(5), 3)]
    assert sum(seen) > 300
    assert stats.chisquare(seen).pvalue > 1e-4


@pytest.mark.parametrize(
    ("code", "decoder"),
    [
        ({"type": "hamming", "m": 3}, "ml"),
        ({"type": "convolutional", "generators": ["7", "5"], "message_bits": 6}, "viterbi"),
        (
            {
                "type": "convolutional",
                "generators": ["13", "14"],
                "message_bits": 7,
                "puncture": ["11", "10"],
            },
            "viterbi",
        ),
    ],
)
def test_a_frames_weight_is_the_whole_mixtures_likelihood_ratio(code, decoder):
    simulation = Simulation(code, {"type": decoder}, 9, estimator="importance")
    built = simulation.code
    messages = list(itertools.product([0, 1], repeat=built.k))[1:]
    if decoder == "viterbi":  # one event: no run of zeros inside that is as long as the memory
        messages = [m for m in messages if "0" * built.memory not in "".join(map(str, m)).strip("0")]
    rivals = built.encode(np.array(messages))
    sigma = math.sqrt(1 / (2 * built.rate * 10**0.9))
    shares = np.exp(-rivals.sum(axis=1).astype(float) / (2 * sigma**2))
    failures = simulation.span(60).failures[:, 0].tolist()
    assert len(failures) > 10
    for number in failures:
        frame = simulation.replay(number)
        samples, signal = frame.received * sigma**2 / 2, 1 - 2.0 * frame.codeword
        true = stats.norm.pdf(samples, signal, sigma).prod()
        shifted = stats.norm.pdf(samples, signal * (1 - rivals), sigma).prod(axis=1)
        biased = DEFENSIVE_SHARE * true + (1 - DEFENSIVE_SHARE) * shifted @ shares / shares.sum()
        assert float(simulation.counts(1, number).sums["frames"]) == pytest.approx(
            true / biased, rel=1e-4, abs=0
        )


@pytest.mark.parametrize(
    "point",
    [(RM, HARD_ML, 10), (RM, {"type": "ml"}, 10), ({**K7, "message_bits": 40}, {"type": "viterbi"}, 7)],
)
def test_sums_do_not_depend_on_the_chunks(point):
    simulation = Simulation(*point, estimator="importance")
    edges = [0, 1, 17, 512, 1499, 65_537, 66_000]
    pieces = [simulation.counts(end - first, first) for first, end in itertools.pairwise(edges)]
    assert sum(reversed(pieces), Counts()) == simulation.counts(edges[-1])


@pytest.mark.parametrize(
    ("decoder", "value", "channel", "ber"),
    [
        (HARD_ML, 0.0, "bsc", 0),
        (HARD_ML, 0.5, "bsc", 0.5),
        ({"type": "ml"}, 0.5, "bsc", 0.5),
        ({"type": "ml"}, 1.0, "bec", 0.5),
        (HARD_ML, 100, "awgn", 0),
        ({"type": "ml"}, 100, "awgn", 0),
        ({"type": "ml"}, -60, "awgn", 0.5),
    ],
)
def test_extreme_channels(decoder, value, channel, ber):
    rates = estimate(RM, decoder, value, channel, max_frames=10_000)
    assert np.isfinite(rates[:-1]).all()
    assert abs(rates.ber - ber) <= 2 * (rates.ber - rates.ber_low)
